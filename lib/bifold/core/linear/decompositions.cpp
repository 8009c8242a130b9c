#include "bifold/core/linear/decompositions.hpp"

#include <Eigen/QR>

#include "bifold/core/linear/hessenberg.hpp"

namespace bifold {

Vector least_squares(const Matrix& a, const Vector& b, double threshold) {
  Eigen::CompleteOrthogonalDecomposition<Matrix> decomposition(a.rows(), a.cols());
  decomposition.setThreshold(threshold);
  decomposition.compute(a);
  return decomposition.solve(b);
}

Matrix null_space(const Matrix& a, double threshold) {
  const Eigen::ColPivHouseholderQR<Matrix> decomposition(Matrix(a.transpose()));
  const Index rank = (decomposition.matrixR().diagonal().array().abs() > threshold).count();
  const Matrix q = decomposition.householderQ();
  return q.rightCols(a.cols() - rank);
}

std::optional<ComplexVector> eigenvalues_of(const Matrix& a) {
  // Squares of the entries must neither overflow nor vanish.
  const double size = a.cwiseAbs().maxCoeff(), unit = std::isnormal(size) ? std::ldexp(1.0, std::ilogb(size)) : 1;
  Matrix h = a / unit;
  reduce_to_hessenberg(h);
  std::optional<ComplexVector> values = hessenberg_eigenvalues(h);
  if (values) *values *= unit;
  return values;
}

}  // namespace bifold
