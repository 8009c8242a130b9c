#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bifold/core/expression/graph.hpp"

namespace bifold {

/// A function through tabulated points, with a polynomial between each two.
class Interpolant {
 public:
  enum class Rule : std::uint8_t {
    step,  ///< The value at the knot to the left.
    linear,
    monotone,    ///< Cubics with a continuous slope, which overshoot no value (Fritsch and Butland).
    four_point,  ///< The cubic through the four nearest of evenly spaced points, and lines in the outer intervals.
  };
  /// Beyond the first and the last knot.
  enum class Ends : std::uint8_t { level, extended };

  /// The knots are two or more constants that ascend. For `monotone` the values are constants too.
  Interpolant(Graph& graph, std::vector<Expr> knots, std::span<const Expr> values, Rule rule, Ends ends);

  /// The piece is found by bisection, so that a trajectory has log2(n) switches to watch, and not n.
  [[nodiscard]] Expr at(Graph& graph, Expr x) const;

 private:
  /// A polynomial in x - origin, from the constant term up.
  struct Piece {
    Expr origin = Graph::zero;
    std::array<Expr, 4> terms{};
  };

  std::vector<Expr> knots_;
  std::vector<Piece> pieces_;  ///< Piece k ends at knot k.
};

/// Each use of a table costs a few operations for each point.
constexpr std::size_t most_table_points = 100'000;

}  // namespace bifold
