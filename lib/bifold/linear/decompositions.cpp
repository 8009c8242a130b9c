#include "bifold/linear/decompositions.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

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
  const Eigen::EigenSolver<Matrix> solver(a, false);
  if (solver.info() != Eigen::Success) return std::nullopt;
  return solver.eigenvalues();
}

}  // namespace bifold
