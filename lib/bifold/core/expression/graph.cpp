#include "bifold/core/expression/graph.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "bifold/support/error.hpp"

namespace bifold {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
constexpr int largest_expanded_power = 16;
constexpr int longest_chain = 6;
/// The readers stop far sooner; this is for derivatives.
constexpr std::size_t most_nodes = 32'000'000;

std::size_t hash(const Node& node) {
  std::uint64_t h = (std::uint64_t{node.a} << 32U | node.b) * 0x9E3779B97F4A7C15U;
  h = (h ^ (h >> 32U) ^ (std::uint64_t{node.c} << 8U) ^ static_cast<std::uint64_t>(node.op)) * 0xD6E8FEB86659FD93U;
  return h >> 32U;
}

bool are_same(const Node& x, const Node& y) { return x.op == y.op && x.a == y.a && x.b == y.b && x.c == y.c; }

/// A constant keeps its bits in the operand fields, so that one comparison serves all nodes.
Node constant_node(double value, bool exact) {
  const auto bits = std::bit_cast<std::uint64_t>(value == 0 ? 0.0 : value);
  return {Op::constant, true, exact, static_cast<Expr>(bits >> 32U), static_cast<Expr>(bits), exact ? 0U : 1U};
}

/// Whether `result` is op(a, b) with no rounding.
bool is_exact(Op op, double a, double b, double result) {
  const Operation::Exact exact = operation(op).exact;
  if (exact == Operation::Exact::always || (exact == Operation::Exact::at_zero && a == 0)) return true;
  if (op == Op::add) return result - a == b && result - b == a;
  if (op == Op::subtract) return a - result == b && result + b == a;
  // The residuals below are themselves exact only away from underflow.
  if (!(std::isfinite(result) && std::abs(result) > 1e-200 && std::abs(a) > 1e-200)) return false;
  if (op == Op::square) return std::fma(a, a, -result) == 0;
  if (op == Op::multiply) return std::fma(a, b, -result) == 0;
  if (op == Op::divide) return std::fma(result, b, -a) == 0;
  return op == Op::sqrt && std::fma(result, result, -a) == 0;
}

}  // namespace

Graph::Graph() : table_(512, 0) {
  (void)constant(0);
  (void)constant(1);
}

Expr Graph::input() { return append({.op = Op::input}, undefined); }

Expr Graph::constant(double value) { return intern_by_hash(constant_node(value, true), value == 0 ? 0.0 : value); }

Expr Graph::rounded(double value) { return intern_by_hash(constant_node(value, false), value); }

Expr Graph::apply(Op op, Expr a, Expr b, Expr c) {
  if (const auto simpler = simplify(op, a, b, c)) return *simpler;
  if ((op == Op::add || op == Op::multiply) && b < a) std::swap(a, b);
  const bool known = nodes_[a].known && nodes_[b].known && nodes_[c].known;
  const double value = known ? compute(op, values_[a], values_[b], values_[c]) : undefined;
  if (nodes_[a].exact && nodes_[b].exact && is_exact(op, values_[a], values_[b], value)) return constant(value);
  return intern({op, known, false, a, b, c}, value);
}

std::optional<Expr> Graph::simplify(Op op, Expr a, Expr b, Expr c) {
  const auto is_minus_one = [&](Expr e) { return nodes_[e].exact && values_[e] == -1; };
  const auto is_unbounded = [&](Expr e) { return nodes_[e].known && !std::isfinite(values_[e]); };
  if (op == Op::negate) {
    if (nodes_[a].op == Op::negate) return nodes_[a].a;
  } else if (op == Op::add) {
    if (a == zero) return b;
    if (b == zero) return a;
    if (nodes_[b].op == Op::negate) return subtract(a, nodes_[b].a);
    if (nodes_[a].op == Op::negate) return subtract(b, nodes_[a].a);
  } else if (op == Op::subtract) {
    if (b == zero) return a;
    if (a == zero) return negate(b);
  } else if (op == Op::multiply) {
    if ((a == zero && !is_unbounded(b)) || (b == zero && !is_unbounded(a))) return zero;
    if (a == one) return b;
    if (b == one) return a;
    if (is_minus_one(a)) return negate(b);
    if (is_minus_one(b)) return negate(a);
    if (a == b) return apply(Op::square, a);
  } else if (op == Op::divide) {
    if (b == one) return a;
    if (a == zero && values_[b] != 0) return zero;
  } else if (op == Op::power && nodes_[b].exact) {
    if (values_[b] == 0.5) return apply(Op::sqrt, a);
    if (values_[b] == std::floor(values_[b]) && std::abs(values_[b]) <= largest_expanded_power) {
      return whole_power(a, static_cast<int>(values_[b]));
    }
  } else if (op == Op::select) {
    if (nodes_[a].exact && !std::isnan(values_[a])) return values_[a] != 0 ? b : c;
    if (b == c) return b;
  }
  return std::nullopt;
}

Expr Graph::whole_power(Expr base, int exponent) {
  Expr product = one;
  for (int rest = std::abs(exponent); rest > 0; rest /= 2) {
    if (rest % 2 == 1) product = multiply(product, base);
    if (rest > 1) base = apply(Op::square, base);
  }
  return exponent < 0 ? divide(one, product) : product;
}

Expr Graph::sum(std::vector<Expr> terms) {
  if (terms.empty()) return zero;
  for (std::size_t count = terms.size(); count > 1; count = (count + 1) / 2) {
    for (std::size_t i = 0; i < count; i += 2) terms[i / 2] = i + 1 < count ? add(terms[i], terms[i + 1]) : terms[i];
  }
  return terms.front();
}

Expr Graph::append(const Node& node, double value) {
  if (nodes_.size() >= most_nodes) {
    throw InputError(
        "the model is too large: with its derivatives it has over 32 million operations; use smaller sizes");
  }
  nodes_.push_back(node);
  values_.push_back(value);
  chains_.emplace_back();
  return static_cast<Expr>(nodes_.size() - 1);
}

// A node is looked for first among the users of its newest operand, which in a large graph are still in the cache.
Expr Graph::intern(const Node& node, double value) {
  const Expr newest = std::max({node.a, node.b, node.c});
  int length = 0;
  for (Expr e = chains_[newest].first_user; e != zero; e = chains_[e].next, ++length) {
    if (are_same(nodes_[e], node)) return e;
  }
  if (length == longest_chain) return intern_by_hash(node, value);
  const Expr fresh = append(node, value);
  chains_[fresh].next = std::exchange(chains_[newest].first_user, fresh);
  return fresh;
}

Expr Graph::intern_by_hash(const Node& node, double value) {
  if (2 * hashed_ >= table_.size()) {
    for (const Expr entry : std::exchange(table_, std::vector<Expr>(2 * table_.size(), 0))) {
      if (entry != 0) slot_of(nodes_[entry - 1]) = entry;
    }
  }
  Expr& slot = slot_of(node);
  if (slot == 0) {
    slot = append(node, value) + 1;
    ++hashed_;
  }
  return slot - 1;
}

Expr& Graph::slot_of(const Node& node) {
  const std::size_t mask = table_.size() - 1;
  std::size_t slot = hash(node) & mask;
  while (table_[slot] != 0 && !are_same(nodes_[table_[slot] - 1], node)) slot = (slot + 1) & mask;
  return table_[slot];
}

std::vector<Expr> Graph::reachable(std::span<const Expr> roots) const {
  if (roots.empty()) return {};
  std::vector<char> used(std::ranges::max(roots) + 1, 0);
  for (const Expr root : roots) used[root] = 1;
  std::vector<Expr> found;
  for (auto e = static_cast<Expr>(used.size()); e-- > 0;) {
    if (used[e] == 0) continue;
    found.push_back(e);
    for_each_operand(nodes_[e], [&](Expr operand) { used[operand] = 1; });
  }
  std::ranges::reverse(found);
  return found;
}

std::vector<bool> Graph::dependence(std::span<const Expr> inputs) const {
  std::vector<bool> depends(nodes_.size(), false);
  for (const Expr input : inputs) depends[input] = true;
  for (Expr e = 0; e < nodes_.size(); ++e) {
    for_each_operand(nodes_[e], [&](Expr operand) {
      if (depends[operand]) depends[e] = true;
    });
  }
  return depends;
}

std::vector<Expr> Graph::substitute(std::span<const Expr> roots, std::span<const Expr> from, std::span<const Expr> to) {
  constexpr Expr unset = std::numeric_limits<Expr>::max();
  std::vector<Expr> image(nodes_.size(), unset);
  for (std::size_t i = 0; i < from.size(); ++i) image[from[i]] = to[i];
  for (const Expr e : reachable(roots)) {
    if (image[e] != unset) continue;
    const Node node = nodes_[e];
    const int count = arity(node.op);
    image[e] = count == 0
                   ? e
                   : apply(node.op, image[node.a], count > 1 ? image[node.b] : zero, count > 2 ? image[node.c] : zero);
  }
  std::vector<Expr> result(roots.size());
  std::ranges::transform(roots, result.begin(), [&](Expr root) { return image[root]; });
  return result;
}

std::vector<double> evaluate_all(const Graph& graph, std::span<const Expr> inputs, std::span<const double> values) {
  std::vector<double> result(graph.size(), undefined);
  for (std::size_t i = 0; i < inputs.size(); ++i) result[inputs[i]] = values[i];
  for (Expr e = 0; e < graph.size(); ++e) {
    const Node& node = graph[e];
    if (node.known) {
      result[e] = *graph.value(e);
    } else if (node.op != Op::input) {
      result[e] = compute(node.op, result[node.a], result[node.b], result[node.c]);
    }
  }
  return result;
}

}  // namespace bifold
