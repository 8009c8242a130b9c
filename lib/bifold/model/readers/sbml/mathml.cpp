#include "bifold/model/readers/sbml/mathml.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "bifold/model/readers/builtins.hpp"
#include "bifold/model/readers/data_file.hpp"

namespace bifold::sbml {
namespace {

using Operands = std::span<const Expr>;

constexpr std::size_t any = std::numeric_limits<std::size_t>::max();
/// As SBML Level 3 fixes it.
constexpr double avogadro = 6.02214179e23;
constexpr int largest_factorial = 170;

Expr undefined(Graph& graph) { return graph.divide(Graph::zero, Graph::zero); }
Expr reciprocal(Graph& graph, Expr x) { return graph.divide(Graph::one, x); }
Expr is_false(Graph& graph, Expr x) { return graph.apply(Op::equal, x, Graph::zero); }
Expr is_negative(Graph& graph, Expr x) { return graph.apply(Op::less, x, Graph::zero); }

Expr native(Graph& graph, std::string_view name, Operands x) {
  return std::ranges::find(builtins(), name, &Builtin::name)->build(graph, x);
}

template <Joint joint, Expr neutral>
Expr folded(Graph& graph, Operands x) {
  Expr result = neutral;
  for (const Expr next : x) result = apply_joint(graph, joint, result, next);
  return result;
}

/// a < b < c means a < b and b < c.
template <Joint joint>
Expr relation(Graph& graph, Operands x) {
  std::vector<Expr> pairs;
  for (std::size_t k = 1; k < x.size(); ++k) pairs.push_back(apply_joint(graph, joint, x[k - 1], x[k]));
  return folded<Joint::conjunction, Graph::one>(graph, pairs);
}

Expr parity(Graph& graph, Operands x) {
  Expr is_odd = Graph::zero;
  for (const Expr next : x) is_odd = graph.apply(Op::equal, is_odd, is_false(graph, next));
  return is_odd;
}

/// Values and their conditions in turn, and then perhaps the value otherwise.
Expr piecewise(Graph& graph, Operands x) {
  Expr result = x.size() % 2 == 1 ? x.back() : undefined(graph);
  for (std::size_t k = x.size() / 2; k-- > 0;) result = graph.apply(Op::select, x[2 * k + 1], x[2 * k], result);
  return result;
}

/// The degree, if any, comes first. An odd root of a negative number is real.
Expr root(Graph& graph, Operands x) {
  if (x.size() == 1) return graph.apply(Op::sqrt, x[0]);
  const auto of = [&](Expr radicand) { return graph.apply(Op::power, radicand, reciprocal(graph, x[0])); };
  if (x[0] == Graph::one || std::fmod(graph.value(x[0]).value_or(0), 2) != 1) return of(x[1]);
  return graph.multiply(graph.apply(Op::sign, x[1]), of(graph.apply(Op::abs, x[1])));
}

/// The base, if any, comes first.
Expr logarithm(Graph& graph, Operands x) {
  const Expr base = graph.apply(Op::log, x.size() == 1 ? graph.constant(10) : x[0]);
  return graph.divide(graph.apply(Op::log, x.back()), base);
}

/// Rounded towards 0.
Expr quotient(Graph& graph, Operands x) {
  const Expr ratio = graph.divide(x[0], x[1]);
  const Expr up = native(graph, "ceil", {&ratio, 1}), down = graph.apply(Op::floor, ratio);
  return graph.apply(Op::select, is_negative(graph, ratio), up, down);
}

Expr remainder(Graph& graph, Operands x) { return graph.subtract(x[0], graph.multiply(x[1], quotient(graph, x))); }

/// A table, as the graph has no gamma function. It is undefined but for whole numbers from 0 up.
Expr factorial(Graph& graph, Operands x) {
  const std::optional<double> known = graph.value(x[0]);
  Expr result = undefined(graph);
  double product = 1;
  for (int n = 0; n <= largest_factorial; product *= ++n) {
    if (known == n) return decimal(graph, product);
    if (known) continue;
    const Expr is_here = graph.apply(Op::equal, x[0], graph.constant(n));
    result = graph.apply(Op::select, is_here, decimal(graph, product), result);
  }
  return result;
}

struct Operator {
  std::string_view name;
  std::size_t least = 0, most = 0;
  Expr (*build)(Graph&, Operands) = nullptr;
};

constexpr auto operators = std::to_array<Operator>({
    {"true", 0, 0, [](Graph&, Operands) { return Graph::one; }},
    {"false", 0, 0, [](Graph&, Operands) { return Graph::zero; }},
    {"exponentiale", 0, 0, [](Graph& g, Operands) { return g.apply(Op::exp, Graph::one); }},
    {"avogadro", 0, 0, [](Graph& g, Operands) { return g.rounded(avogadro); }},
    {"plus", 0, any, folded<Joint::add, Graph::zero>},
    {"times", 0, any, folded<Joint::multiply, Graph::one>},
    {"minus", 1, 2, [](Graph& g, Operands x) { return g.subtract(x.size() == 1 ? Graph::zero : x[0], x.back()); }},
    {"divide", 2, 2, [](Graph& g, Operands x) { return g.divide(x[0], x[1]); }},
    {"power", 2, 2, [](Graph& g, Operands x) { return g.apply(Op::power, x[0], x[1]); }},
    {"root", 1, 2, root},
    {"log", 1, 2, logarithm},
    {"quotient", 2, 2, quotient},
    {"rem", 2, 2, remainder},
    {"factorial", 1, 1, factorial},
    {"min", 1, any, [](Graph& g, Operands x) { return native(g, "min", x); }},
    {"max", 1, any, [](Graph& g, Operands x) { return native(g, "max", x); }},
    {"eq", 0, any, relation<Joint::equal>},
    {"neq", 2, 2, relation<Joint::unequal>},
    {"lt", 0, any, relation<Joint::less>},
    {"leq", 0, any, relation<Joint::less_equal>},
    {"gt", 0, any, relation<Joint::greater>},
    {"geq", 0, any, relation<Joint::greater_equal>},
    {"and", 0, any, folded<Joint::conjunction, Graph::one>},
    {"or", 0, any, folded<Joint::disjunction, Graph::zero>},
    {"xor", 0, any, parity},
    {"not", 1, 1, [](Graph& g, Operands x) { return is_false(g, x[0]); }},
    {"implies", 2, 2, [](Graph& g, Operands x) { return apply_joint(g, Joint::disjunction, is_false(g, x[0]), x[1]); }},
    {"piecewise", 0, any, piecewise},
});

/// A function of one operand that is a built-in, perhaps with a reciprocal before or after it.
struct Relative {
  enum Reciprocal { none, before, after };
  std::string_view name, builtin;
  Reciprocal reciprocal = none;
};

constexpr auto relatives = std::to_array<Relative>({
    {"abs", "abs"},
    {"exp", "exp"},
    {"ln", "ln"},
    {"floor", "floor"},
    {"ceiling", "ceil"},
    {"sin", "sin"},
    {"cos", "cos"},
    {"tan", "tan"},
    {"sinh", "sinh"},
    {"cosh", "cosh"},
    {"tanh", "tanh"},
    {"arcsin", "asin"},
    {"arccos", "acos"},
    {"arctan", "atan"},
    {"arcsinh", "asinh"},
    {"arccosh", "acosh"},
    {"arctanh", "atanh"},
    {"csc", "sin", Relative::after},
    {"sec", "cos", Relative::after},
    {"cot", "tan", Relative::after},
    {"csch", "sinh", Relative::after},
    {"sech", "cosh", Relative::after},
    {"coth", "tanh", Relative::after},
    {"arccsc", "asin", Relative::before},
    {"arcsec", "acos", Relative::before},
    {"arccot", "atan", Relative::before},
    {"arccsch", "asinh", Relative::before},
    {"arcsech", "acosh", Relative::before},
    {"arccoth", "atanh", Relative::before},
});

}  // namespace

std::optional<Expr> apply_mathml(Graph& graph, std::string_view name, Operands operands) {
  if (name == "pi" && operands.empty()) return native(graph, name, {});
  if (const auto* found = std::ranges::find(operators, name, &Operator::name); found != operators.end()) {
    if (operands.size() < found->least || operands.size() > found->most) return std::nullopt;
    return found->build(graph, operands);
  }
  const auto* relative = std::ranges::find(relatives, name, &Relative::name);
  if (relative == relatives.end() || operands.size() != 1) return std::nullopt;
  const Expr inner = relative->reciprocal == Relative::before ? reciprocal(graph, operands[0]) : operands[0];
  const Expr value = native(graph, relative->builtin, {&inner, 1});
  return relative->reciprocal == Relative::after ? reciprocal(graph, value) : value;
}

}  // namespace bifold::sbml
