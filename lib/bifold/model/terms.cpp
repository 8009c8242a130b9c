#include "bifold/model/terms.hpp"

#include <algorithm>
#include <bit>

#include "bifold/core/support/random.hpp"

namespace bifold {
namespace {

constexpr std::size_t longest_shared_sum = 64;
constexpr std::size_t longest_product = 256;
constexpr Coefficient unit{1, 1, Graph::one};

using Sum = std::vector<Summand>;

Sum factor(std::uint64_t name) { return {{scramble(name + 1), unit}}; }

/// Sorts, adds like terms, and drops those that cancel.
void collect(Sum& sum, CoefficientAlgebra algebra) {
  std::ranges::sort(sum, {}, &Summand::product);
  std::size_t kept = 0;
  for (std::size_t i = 0; i < sum.size();) {
    Summand term = sum[i];
    for (++i; i < sum.size() && sum[i].product == term.product; ++i) {
      term.coefficient = algebra.add(term.coefficient, sum[i].coefficient);
    }
    if (!term.coefficient.is_zero()) sum[kept++] = term;
  }
  sum.resize(kept);
}

/// The same for equal sums, in whatever order they were written.
std::uint64_t name_of(const Sum& sum) {
  std::uint64_t name = 0;
  for (const Summand& term : sum) name += scramble(term.product ^ std::bit_cast<std::uint64_t>(term.coefficient.value));
  return name;
}

Sum combine(Expr e, Op op, const Sum& a, const Sum& b, CoefficientAlgebra algebra) {
  Sum result;
  if (op == Op::add || op == Op::subtract || op == Op::negate) {
    result.reserve(a.size() + b.size());
    if (op != Op::negate) result = a;
    for (const Summand& term : op == Op::negate ? a : b) {
      result.push_back({term.product, op == Op::add ? term.coefficient : algebra.negate(term.coefficient)});
    }
  } else if (op == Op::divide && !b.empty()) {
    const Summand divisor = b.size() == 1 ? b[0] : factor(name_of(b))[0];
    result.reserve(a.size());
    for (const Summand& term : a) {
      result.push_back({term.product - divisor.product, algebra.divide(term.coefficient, divisor.coefficient)});
    }
  } else if (op == Op::multiply && (std::min(a.size(), b.size()) <= 2 || a.size() * b.size() <= longest_product)) {
    result.reserve(a.size() * b.size());
    for (const Summand& x : a) {
      for (const Summand& y : b)
        result.push_back({x.product + y.product, algebra.multiply(x.coefficient, y.coefficient)});
    }
  } else {
    return factor(e);
  }
  collect(result, algebra);
  return result;
}

}  // namespace

Expansion expand(const Graph& graph, std::span<const Expr> roots, const std::vector<bool>& variable,
                 std::span<const double> values, CoefficientAlgebra algebra) {
  const std::vector<Expr> nodes = graph.reachable(roots);
  std::vector<int> uses(variable.size(), 0);
  for (const Expr root : roots) ++uses[root];
  for (const Expr e : nodes) for_each_operand(graph[e], [&](Expr operand) { ++uses[operand]; });

  Expansion expansion{.rows = static_cast<int>(roots.size())};
  const auto add_row = [&](const Sum& sum, int row) {
    for (const Summand& term : sum) expansion.terms.push_back({term.product, term.coefficient, row});
  };
  std::vector<Sum> sums(variable.size());
  for (const Expr e : nodes) {
    const Node node = graph[e];
    if (!variable[e]) {
      if (values[e] != 0) sums[e] = {{0, {values[e], std::abs(values[e]), e}}};
    } else if (node.op == Op::square) {
      sums[e] = combine(e, Op::multiply, sums[node.a], sums[node.a], algebra);
    } else {
      sums[e] = combine(e, node.op, sums[node.a], sums[node.b], algebra);
    }
    const bool multiplied_out = node.op == Op::multiply && std::min(sums[node.a].size(), sums[node.b].size()) > 1;
    if (sums[e].size() > longest_shared_sum && (uses[e] > 1 || multiplied_out)) {
      sums[e].push_back({factor(e)[0].product, algebra.negate(unit)});
      add_row(sums[e], expansion.rows++);
      sums[e] = factor(e);
    }
    for_each_operand(node, [&](Expr operand) {
      if (--uses[operand] == 0) Sum().swap(sums[operand]);
    });
  }
  for (std::size_t row = 0; row < roots.size(); ++row) add_row(sums[roots[row]], static_cast<int>(row));
  std::ranges::stable_sort(expansion.terms, {}, &Summand::product);
  return expansion;
}

}  // namespace bifold
