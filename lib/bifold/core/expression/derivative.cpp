#include "bifold/core/expression/derivative.hpp"

#include <numbers>
#include <queue>
#include <utility>

#include "bifold/support/error.hpp"

namespace bifold {
namespace {

/// `factor` times the derivative of node `e` by its operand number `operand`.
Expr chain(Graph& g, Expr e, int operand, Expr factor) {
  if (factor == Graph::zero) return factor;
  const Node node = g[e];
  const Expr a = node.a, b = node.b;
  const bool first = operand == 0;
  const auto times = [&](Expr slope) { return g.multiply(factor, slope); };
  const auto square = [&](Expr x) { return g.apply(Op::square, x); };
  const auto reciprocal = [&](Expr x) { return g.divide(Graph::one, x); };
  const auto only_if = [&](Expr condition, bool truth) {
    return g.apply(Op::select, condition, truth ? factor : Graph::zero, truth ? Graph::zero : factor);
  };
  switch (node.op) {
    case Op::negate: return g.negate(factor);
    case Op::square: return times(g.multiply(g.constant(2), a));
    case Op::sqrt: return times(g.divide(g.constant(0.5), e));
    case Op::exp: return times(e);
    case Op::expm1: return times(g.apply(Op::exp, a));
    case Op::log: return times(reciprocal(a));
    case Op::abs: return times(g.apply(Op::select, g.apply(Op::less, a, Graph::zero), g.constant(-1), Graph::one));
    case Op::sin: return times(g.apply(Op::cos, a));
    case Op::cos: return times(g.negate(g.apply(Op::sin, a)));
    case Op::tan: return times(g.add(Graph::one, square(e)));
    case Op::asin: return times(reciprocal(g.apply(Op::sqrt, g.subtract(Graph::one, square(a)))));
    case Op::acos: return times(g.negate(reciprocal(g.apply(Op::sqrt, g.subtract(Graph::one, square(a))))));
    case Op::atan: return times(reciprocal(g.add(Graph::one, square(a))));
    case Op::sinh: return times(g.apply(Op::cosh, a));
    case Op::cosh: return times(g.apply(Op::sinh, a));
    case Op::tanh: return times(square(reciprocal(g.apply(Op::cosh, a))));  // 1 - tanh^2 would cancel
    case Op::erf:
      return times(g.multiply(g.rounded(2 * std::numbers::inv_sqrtpi), g.apply(Op::exp, g.negate(square(a)))));
    case Op::add: return factor;
    case Op::subtract: return first ? factor : g.negate(factor);
    case Op::multiply: return times(first ? b : a);
    case Op::divide: return first ? g.divide(factor, b) : g.negate(g.multiply(g.divide(factor, b), e));
    case Op::power:
      return times(first ? g.multiply(b, g.apply(Op::power, a, g.subtract(b, Graph::one)))
                         : g.multiply(e, g.apply(Op::log, a)));
    case Op::min: return only_if(g.apply(Op::less_equal, a, b), first);
    case Op::max: return only_if(g.apply(Op::less_equal, b, a), first);
    case Op::atan2: {
      const Expr part = times(g.divide(first ? b : a, g.add(square(a), square(b))));
      return first ? part : g.negate(part);
    }
    case Op::exprel:
    case Op::sinc: return first ? times(g.apply(node.op, a, g.add(b, Graph::one))) : Graph::zero;
    case Op::select: return first ? Graph::zero : only_if(a, operand == 1);
    case Op::constant:
    case Op::input:
    case Op::sign:
    case Op::floor:
    case Op::less:
    case Op::less_equal:
    case Op::equal: break;  // piecewise constant
  }
  return Graph::zero;
}

}  // namespace

std::vector<Expr> directional_derivative(Graph& graph, std::span<const Expr> roots, std::span<const Expr> variables,
                                         std::span<const Expr> direction) {
  std::vector<Expr> derivative(graph.size(), Graph::zero);
  for (std::size_t i = 0; i < variables.size(); ++i) derivative[variables[i]] = direction[i];
  for (const Expr e : graph.reachable(roots)) {
    const Node node = graph[e];
    int position = 0;
    for_each_operand(node, [&](Expr operand) {
      derivative[e] = graph.add(derivative[e], chain(graph, e, position++, derivative[operand]));
    });
  }
  std::vector<Expr> result;
  result.reserve(roots.size());
  for (const Expr root : roots) result.push_back(derivative[root]);
  return result;
}

std::vector<PartialDerivative> sparse_jacobian(Graph& graph, std::span<const Expr> roots,
                                               std::span<const Expr> variables, std::size_t definitions) {
  const std::vector<bool> depends = graph.dependence(variables);
  std::vector<int> column(graph.size(), -1);
  for (std::size_t j = 0; j < variables.size(); ++j) column[variables[j]] = static_cast<int>(j);

  // One reverse sweep for each row, over the nodes of that row alone.
  std::vector<PartialDerivative> entries;
  std::vector<Expr> adjoint(graph.size(), Graph::zero);
  std::priority_queue<Expr> pending;
  // Rows that share long chains make the work quadratic in the size of the graph.
  const std::size_t most_steps = 3'000'000 + 8 * graph.size();
  std::size_t steps = 0;
  for (std::size_t row = 0; row < roots.size(); ++row) {
    adjoint[roots[row]] = Graph::one;
    pending.push(roots[row]);
    while (!pending.empty()) {
      if (++steps > most_steps) {
        throw InputError("the model is too large: its Jacobian would take too many operations; use smaller sizes");
      }
      const Expr e = pending.top();
      pending.pop();
      const Expr weight = std::exchange(adjoint[e], Graph::zero);
      if (weight == Graph::zero) continue;
      if (column[e] >= 0 && (row >= definitions || e != roots[row])) {
        entries.push_back({static_cast<int>(row), column[e], weight});
        continue;
      }
      const Node node = graph[e];
      int position = -1;
      for_each_operand(node, [&](Expr operand) {
        ++position;
        if (!depends[operand]) return;
        if (adjoint[operand] == Graph::zero) pending.push(operand);
        adjoint[operand] = graph.add(adjoint[operand], chain(graph, e, position, weight));
      });
    }
  }
  return entries;
}

}  // namespace bifold
