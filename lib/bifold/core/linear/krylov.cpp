#include "bifold/core/linear/krylov.hpp"

#include "bifold/core/linear/hessenberg.hpp"

namespace bifold {

// From the image of the vector, which is within the range of the map.
void Krylov::start(const Vector& vector) {
  basis_.resize(vector.size(), most_ + 1);
  hessenberg_.setZero(most_ + 1, most_);
  dimension_ = 0;
  Vector image = vector.normalized();
  map_(image);
  unit_ = image.norm();
  basis_.col(0) = image / unit_;
}

/// Gram-Schmidt, again while it cancels most of v (Daniel, Gragg, Kaufman and Stewart). Returns the length that is
/// left, or 0 if v lies in the space.
double Krylov::orthogonalise(Vector& v, Index columns, Eigen::Ref<Vector> along) const {
  const auto basis = basis_.leftCols(columns);
  const double first = v.norm();
  double length = first;
  for (int pass = 0; pass < 3 && length > epsilon * first; ++pass) {
    const Vector parts = basis.transpose() * v;
    v.noalias() -= basis * parts;
    along += parts;
    if (const double before = std::exchange(length, v.norm()); 2 * length * length > before * before) return length;
  }
  return std::isfinite(length) ? 0 : length;
}

bool Krylov::grow(Index dimension) {
  Vector v;
  for (Index& j = dimension_; j < dimension; ++j) {
    v = basis_.col(j);
    map_(v);
    double length = hessenberg_(j + 1, j) = orthogonalise(v, j + 1, hessenberg_.col(j).head(j + 1));
    if (length == 0) {  // The space is invariant, so any new direction goes on.
      v = Vector::NullaryExpr(v.size(), [&] { return random_.uniform(-1, 1); });
      Vector unused = Vector::Zero(j + 1);
      length = orthogonalise(v, j + 1, unused);
    }
    if (!std::isfinite(length)) return false;
    basis_.col(j + 1) = v * (length > 0 ? 1 / length : 0);
  }
  Matrix h = hessenberg_.topLeftCorner(dimension, dimension);
  const std::optional<ComplexVector> values = hessenberg_eigenvalues(h);
  if (!values) return false;
  values_ = *values;
  if (is_symmetric_) values_.imag().setZero();
  return true;
}

Krylov::RitzPair Krylov::pair(Complex value) const {
  const Index m = values_.size();
  ComplexVector coordinates = hessenberg_eigenvector(hessenberg_.topLeftCorner(m, m), value);
  const double residual = hessenberg_(m, m - 1) * std::abs(coordinates[m - 1]) / std::abs(value);
  return {value, std::move(coordinates), residual};
}

// The next unit basis vector is A p(A) start over the product of H's subdiagonal, with p the characteristic
// polynomial of H. Along a left eigenvector it has no more than 1.
double Krylov::gain(Complex point) const {
  constexpr double same_value = 1e-12;
  double square = std::norm(point / unit_);
  int exponent = 0;
  for (Index j = 0; j < values_.size(); ++j) {
    const double below = hessenberg_(j + 1, j);
    if (below == 0) return (values_.array() - point).abs().minCoeff() > same_value * std::abs(point) ? infinity : 0;
    square *= std::norm(point - values_[j]) / (below * below);
    if (square * safe_range > 1 && square < safe_range) continue;
    int power = 0;
    square = std::frexp(square, &power);
    exponent += power;
  }
  return std::sqrt(std::ldexp(square, exponent));
}

}  // namespace bifold
