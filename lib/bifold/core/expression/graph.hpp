#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bifold/core/expression/operation.hpp"

namespace bifold {

/// A node of a Graph. Operands always precede their users, so ascending order is an order of evaluation.
using Expr = std::uint32_t;

struct Node {
  Op op = Op::constant;
  bool known = false;  ///< Depends on no input.
  bool exact = false;  ///< A constant whose double is the very number meant, not a rounding of it.
  Expr a = 0, b = 0, c = 0;
};

/// Expressions with every common subexpression shared. Nothing here or in its users recurses, so depth is no limit.
/// Constants are folded only where no rounding occurs: the graph still means what was written.
class Graph {
 public:
  static constexpr Expr zero = 0;
  static constexpr Expr one = 1;

  Graph();

  /// A new independent variable.
  [[nodiscard]] Expr input();
  /// Exactly this double.
  [[nodiscard]] Expr constant(double value);
  /// A number whose nearest double is `value`, such as 0.1 or pi.
  [[nodiscard]] Expr rounded(double value);
  /// Simplifies identities (x + 0, x*1, x*0), and writes small whole powers as products.
  [[nodiscard]] Expr apply(Op op, Expr a, Expr b = zero, Expr c = zero);

  [[nodiscard]] Expr add(Expr a, Expr b) { return apply(Op::add, a, b); }
  [[nodiscard]] Expr subtract(Expr a, Expr b) { return apply(Op::subtract, a, b); }
  [[nodiscard]] Expr multiply(Expr a, Expr b) { return apply(Op::multiply, a, b); }
  [[nodiscard]] Expr divide(Expr a, Expr b) { return apply(Op::divide, a, b); }
  [[nodiscard]] Expr negate(Expr a) { return apply(Op::negate, a); }
  /// Added in pairs, so that rounding grows with the logarithm of the count.
  [[nodiscard]] Expr sum(std::vector<Expr> terms);

  [[nodiscard]] const Node& operator[](Expr e) const { return nodes_[e]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  /// The value of an expression that depends on no input.
  [[nodiscard]] std::optional<double> value(Expr e) const {
    return nodes_[e].known ? std::optional(values_[e]) : std::nullopt;
  }

  /// Every node that the roots use, themselves included, in ascending order.
  [[nodiscard]] std::vector<Expr> reachable(std::span<const Expr> roots) const;
  /// For each node, whether it uses one of these inputs.
  [[nodiscard]] std::vector<bool> dependence(std::span<const Expr> inputs) const;
  /// The roots with each `from` replaced by its `to`.
  [[nodiscard]] std::vector<Expr> substitute(std::span<const Expr> roots, std::span<const Expr> from,
                                             std::span<const Expr> to);

 private:
  [[nodiscard]] std::optional<Expr> simplify(Op op, Expr a, Expr b, Expr c);
  [[nodiscard]] Expr whole_power(Expr base, int exponent);
  [[nodiscard]] Expr intern(const Node& node, double value);
  [[nodiscard]] Expr intern_by_hash(const Node& node, double value);
  [[nodiscard]] Expr append(const Node& node, double value);
  [[nodiscard]] Expr& slot_of(const Node& node);

  /// Links the first few nodes that have the same newest operand. `zero` ends a chain.
  struct Chain {
    Expr first_user = zero, next = zero;
  };

  std::vector<Node> nodes_;
  std::vector<double> values_;
  std::vector<Chain> chains_;
  std::vector<Expr> table_;  ///< Of the other nodes, by open addressing; holds node + 1, and 0 where empty.
  std::size_t hashed_ = 0;
};

/// Calls `visit` with each operand of a node.
template <typename Visit>
void for_each_operand(const Node& node, Visit&& visit) {
  const int count = arity(node.op);
  if (count > 0) visit(node.a);
  if (count > 1) visit(node.b);
  if (count > 2) visit(node.c);
}

/// The value of every node, given the inputs' (the others count as NaN). For one evaluation; a Tape is for many.
[[nodiscard]] std::vector<double> evaluate_all(const Graph& graph, std::span<const Expr> inputs,
                                               std::span<const double> values);

}  // namespace bifold
