#pragma once

#include <vector>

#include "bifold/core/linear/vector.hpp"

namespace bifold {

/// Gaussian elimination that picks each pivot by its size within its own row, so that the units of the equations do
/// not matter. It skips zeros and allocates nothing, which makes it several times faster than a general routine on the
/// small, half-empty matrices of most models.
template <typename Scalar>
class DenseLu {
 public:
  Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> matrix;  ///< Overwritten by factor().

  /// `scale` is the size of each unknown. False if the matrix is singular or not finite.
  bool factor(const Vector& scale);
  void solve(Scalar* b) const;
  /// With the transpose, not conjugated.
  void solve_transposed(Scalar* b) const;

  /// The sign of the determinant of a real matrix.
  [[nodiscard]] int sign() const;
  /// The least pivot, relative to its row: near epsilon if the matrix is singular to rounding.
  [[nodiscard]] double least_pivot() const { return least_pivot_; }

 private:
  std::vector<Index> swaps_;
  Vector row_weight_;
  double least_pivot_ = 0;
};

extern template class DenseLu<double>;
extern template class DenseLu<Complex>;

}  // namespace bifold
