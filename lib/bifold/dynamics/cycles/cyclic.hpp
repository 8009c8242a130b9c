#pragma once

#include <vector>

#include "bifold/dynamics/cycles/reflections.hpp"

namespace bifold {

/// Finds the shortest solution of z[j + 1] = links[j] (z[j], u + freedom w[j], p, c) round a cycle, with two border
/// equations. Each link has an unknown w[j] of its own, and all share u and p. The equations' transpose is made
/// triangular link by link, by Householder reflections, which stays stable however much the links expand, at a cost
/// that is linear in their number.
class CyclicSolver {
 public:
  std::vector<RowMatrix> links;  ///< Each n by n + 3.
  RowMatrix borders;             ///< 2 rows, over each (z[j], w[j]), and then (u, p, c).
  double freedom = 1;

  bool factor();
  /// Gives each (z[j], w[j]) and then (u, p, c), for this c and with the borders equal to 0 and `gap`.
  void solve(double c, double gap, Vector& solution) const;

 private:
  [[nodiscard]] Index size() const { return links[0].rows(); }
  void triangulate_links();
  void forward(Index column);

  // The equations, and so the columns of the transpose, are the links in order and then the borders.
  RowMatrix pivots_;  ///< n rows for each link but the last: over that link, the next, and the last with the borders.
  RowMatrix corner_;  ///< Over the last link and the borders. Its first n + 2 rows end up triangular.
  Reflections link_reflections_, corner_reflections_;
  Eigen::Matrix<double, Eigen::Dynamic, 3> shared_;  ///< The columns of u, p and c, after forward().
  Eigen::Matrix2d whitening_;  ///< Takes (u, p) to unknowns whose length is that of all that they move.
  Eigen::Vector2d resting_;    ///< The (u, p) that would make the solution for c = 1 shortest, but for the corner.
};

}  // namespace bifold
