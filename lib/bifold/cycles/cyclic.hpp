#pragma once

#include <vector>

#include "bifold/cycles/scheme.hpp"
#include "bifold/linear/dense_lu.hpp"

namespace bifold {

/// Solves z[j + 1] = links[j] (z[j], u, c) round a cycle, with two further unknowns u and two border equations. The
/// z[j] are eliminated in turn by Householder reflections (Wright, 1992), which stays stable however much the links
/// expand, at a cost that is linear in their number.
class CyclicSolver {
 public:
  std::vector<RowMatrix> links;  ///< Each n by n + 3.
  RowMatrix borders;             ///< 2 rows, over each z[j] and then (u, c).

  bool factor();
  /// That of the determinant, up to a factor that depends only on the sizes.
  [[nodiscard]] int sign() const;
  /// Gives each z[j] and then (u, c), for this c and with the borders equal to 0 and `gap`.
  void solve(double c, double gap, Vector& solution) const;

 private:
  std::vector<RowMatrix> pivots_;  ///< For each z[j] but the first: rows over z[j], z[j + 1], z[0], u, c.
  DenseLu<double> last_;
  Vector constants_;
};

}  // namespace bifold
