#include "bifold/model/readers/builtins.hpp"

#include <array>
#include <limits>
#include <numbers>

namespace bifold {
namespace {

using Arguments = std::span<const Expr>;

template <Op op>
Expr unary(Graph& graph, Arguments x) {
  return graph.apply(op, x[0]);
}

template <Op op>
Expr folded(Graph& graph, Arguments x) {
  Expr result = x[0];
  for (const Expr next : x.subspan(1)) result = graph.apply(op, result, next);
  return result;
}

Expr pi(Graph& graph, Arguments /*none*/) { return graph.rounded(std::numbers::pi); }
Expr unbounded(Graph& graph, Arguments /*none*/) { return graph.constant(std::numeric_limits<double>::infinity()); }

Expr decimal_logarithm(Graph& graph, Arguments x) {
  const Expr log_ten = graph.apply(Op::log, graph.constant(10));
  return graph.divide(graph.apply(Op::log, x[0]), log_ten);
}

Expr ceiling(Graph& graph, Arguments x) { return graph.negate(graph.apply(Op::floor, graph.negate(x[0]))); }

/// With the sign of the divisor.
Expr modulo(Graph& graph, Arguments x) {
  return graph.subtract(x[0], graph.multiply(x[1], graph.apply(Op::floor, graph.divide(x[0], x[1]))));
}

/// log(x + sqrt(x^2 + 1)), reflected where the sum would cancel.
Expr area_sine(Graph& graph, Arguments x) {
  const Expr root = graph.apply(Op::sqrt, graph.add(graph.apply(Op::square, x[0]), Graph::one));
  const Expr left = graph.negate(graph.apply(Op::log, graph.subtract(root, x[0])));
  const Expr right = graph.apply(Op::log, graph.add(root, x[0]));
  return graph.apply(Op::select, graph.apply(Op::less, x[0], graph.constant(-1)), left, right);
}

Expr area_cosine(Graph& graph, Arguments x) {
  const Expr below = graph.apply(Op::sqrt, graph.subtract(x[0], Graph::one));
  const Expr above = graph.apply(Op::sqrt, graph.add(x[0], Graph::one));
  return graph.apply(Op::log, graph.add(x[0], graph.multiply(below, above)));
}

Expr area_tangent(Graph& graph, Arguments x) {
  const Expr above = graph.add(Graph::one, x[0]), below = graph.subtract(Graph::one, x[0]);
  return graph.divide(graph.apply(Op::log, graph.divide(above, below)), graph.constant(2));
}

constexpr auto table = std::to_array<Builtin>({
    {"pi", 0, pi},
    {"π", 0, pi},
    {"inf", 0, unbounded},
    {"∞", 0, unbounded},
    {"exp", 1, unary<Op::exp>},
    {"log", 1, unary<Op::log>},
    {"ln", 1, unary<Op::log>},
    {"log10", 1, decimal_logarithm},
    {"sqrt", 1, unary<Op::sqrt>},
    {"abs", 1, unary<Op::abs>},
    {"sign", 1, unary<Op::sign>},
    {"floor", 1, unary<Op::floor>},
    {"ceil", 1, ceiling},
    {"mod", 2, modulo},
    {"min", 2, folded<Op::min>, true},
    {"max", 2, folded<Op::max>, true},
    {"sin", 1, unary<Op::sin>},
    {"cos", 1, unary<Op::cos>},
    {"tan", 1, unary<Op::tan>},
    {"asin", 1, unary<Op::asin>},
    {"acos", 1, unary<Op::acos>},
    {"atan", 1, unary<Op::atan>},
    {"atan2", 2, folded<Op::atan2>},
    {"sinh", 1, unary<Op::sinh>},
    {"cosh", 1, unary<Op::cosh>},
    {"tanh", 1, unary<Op::tanh>},
    {"asinh", 1, area_sine},
    {"acosh", 1, area_cosine},
    {"atanh", 1, area_tangent},
    {"erf", 1, unary<Op::erf>},
});

Expr unequal(Graph& graph, Expr a, Expr b) { return graph.subtract(Graph::one, graph.apply(Op::equal, a, b)); }

Expr truth(Graph& graph, Expr e) { return is_comparison(graph[e].op) ? e : unequal(graph, e, Graph::zero); }

}  // namespace

std::span<const Builtin> builtins() { return table; }

Expr apply_joint(Graph& graph, Joint joint, Expr a, Expr b) {
  switch (joint) {
    case Joint::add: return graph.add(a, b);
    case Joint::subtract: return graph.subtract(a, b);
    case Joint::multiply: return graph.multiply(a, b);
    case Joint::divide: return graph.divide(a, b);
    case Joint::power: return graph.apply(Op::power, a, b);
    case Joint::less: return graph.apply(Op::less, a, b);
    case Joint::less_equal: return graph.apply(Op::less_equal, a, b);
    case Joint::greater: return graph.apply(Op::less, b, a);
    case Joint::greater_equal: return graph.apply(Op::less_equal, b, a);
    case Joint::equal: return graph.apply(Op::equal, a, b);
    case Joint::unequal: return unequal(graph, a, b);
    case Joint::conjunction: return graph.apply(Op::select, a, truth(graph, b), Graph::zero);
    case Joint::disjunction: break;
  }
  return graph.apply(Op::select, a, Graph::one, truth(graph, b));
}

}  // namespace bifold
