#pragma once

#include "bifold/core/linear/dense_lu.hpp"
#include "bifold/core/linear/jacobian.hpp"

namespace bifold {

template <typename Scalar>
class SparseBordered;

/// Solves with a Jacobian that is shifted and bordered by k columns and rows:
///
///     [ J - shift M   columns ]
///     [         rows          ]
///
/// This stays accurate where J itself is singular, as at folds and branch points.
template <typename Scalar>
class BorderedSolver {
 public:
  BorderedSolver(const Pattern& pattern, Index borders);
  ~BorderedSolver();

  MatrixOf<Scalar> columns;  ///< n by k.
  MatrixOf<Scalar> rows;     ///< k by n + k.

  /// `scale` holds the sizes of the first unknowns; the rest have size 1. False if the matrix is singular.
  bool factor(const Jacobian& jacobian, const Vector& scale, Scalar shift = 0);
  void solve(VectorOf<Scalar>& b);
  /// With the transpose, not conjugated.
  void solve_transposed(VectorOf<Scalar>& b);
  /// The sign of the determinant.
  [[nodiscard]] int sign() const;

 private:
  DenseLu<Scalar> dense_;
  std::unique_ptr<SparseBordered<Scalar>> sparse_;
  Vector scale_;
};

extern template class BorderedSolver<double>;
extern template class BorderedSolver<Complex>;

}  // namespace bifold
