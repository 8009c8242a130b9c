#include "bifold/dynamics/stability/null_space.hpp"

#include "bifold/core/support/random.hpp"

namespace bifold {
namespace {

constexpr int inverse_iterations = 2;

/// The columns, with their entries measured in `scale`, made orthonormal.
Matrix orthonormal(const Matrix& columns, const Vector& scale) {
  Matrix basis = scale.head(columns.rows()).cwiseInverse().asDiagonal() * columns;
  for (Index j = 0; j < basis.cols(); ++j) {
    for (Index i = 0; i < j; ++i) basis.col(j) -= basis.col(i).dot(basis.col(j)) * basis.col(i);
    basis.col(j).stableNormalize();
  }
  return basis;
}

/// Columns in no special direction, with entries of the sizes in `scale`. They lean towards all ones, which is near
/// the principal eigenvector of a large diffusion or epidemic model, where a purely random vector is not.
Matrix general_columns(const Vector& scale, Index count, Random& random) {
  return scale.asDiagonal() * Matrix(Matrix::NullaryExpr(scale.size(), count, [&] { return random.uniform(-0.6, 1); }));
}

}  // namespace

BorderedNullSpace::BorderedNullSpace(VectorField& field, Index parameters, Index defect)
    : right(field.states() + parameters, parameters + defect),
      left(field.states(), defect),
      test(defect, parameters + defect),
      field_(field),
      parameters_(parameters),
      defect_(defect),
      solver_(field.pattern(), parameters + defect) {}

bool BorderedNullSpace::aim(const Vector& scale) {
  Random random;
  right = general_columns(scale.head(right.rows()), right.cols(), random);
  left = general_columns(field_.row_scale(scale).cwiseInverse(), defect_, random);
  for (int iteration = 0; iteration < inverse_iterations; ++iteration) {
    renew_borders(scale);
    if (!update(scale)) return false;
  }
  return true;
}

void BorderedNullSpace::renew_borders(const Vector& scale) {
  const Vector rows = field_.row_scale(scale);
  solver_.columns.rightCols(defect_) = rows.asDiagonal() * orthonormal(left, rows.cwiseInverse());
  solver_.rows.leftCols(right.rows()) =
      (scale.head(right.rows()).cwiseInverse().asDiagonal() * orthonormal(right, scale)).transpose();
}

bool BorderedNullSpace::update(const Vector& scale) {
  const Index n = field_.states(), size = n + parameters_ + defect_;
  for (Index k = 0; k < parameters_; ++k) field_.jacobian().parameter_column(k, solver_.columns.col(k));
  if (!solver_.factor(field_.jacobian(), scale.head(n + parameters_))) return false;
  Vector b;
  for (Index j = 0; j < right.cols(); ++j) {
    b = Vector::Unit(size, n + j);
    solver_.solve(b);
    right.col(j) = b.head(n + parameters_);
    test.col(j) = b.tail(defect_);
  }
  for (Index i = 0; i < defect_; ++i) {
    b = Vector::Unit(size, n + parameters_ + i);
    solver_.solve_transposed(b);
    left.col(i) = b.head(n);
  }
  return right.allFinite() && left.allFinite();
}

Vector BorderedNullSpace::solve(const Vector& b, Vector* remainder) {
  Vector padded = Vector::Zero(right.rows() + defect_);
  padded.head(b.size()) = b;
  solver_.solve(padded);
  if (remainder != nullptr) *remainder = padded.tail(defect_);
  return padded.head(right.rows());
}

bool HopfSystem::aim(double frequency, const Vector& scale) {
  Random random;
  const auto general = [&](const Vector& sizes) {
    const Matrix parts = general_columns(sizes, 2, random);
    return ComplexVector(parts.col(0) + Complex(0, 1) * parts.col(1));
  };
  right = general(scale.head(field_.states()));
  left = general(field_.row_scale(scale).cwiseInverse());
  for (int iteration = 0; iteration < inverse_iterations; ++iteration) {
    renew_borders(scale);
    if (!update(frequency, scale)) return false;
  }
  return true;
}

void HopfSystem::renew_borders(const Vector& scale) {
  const Index n = field_.states();
  const Vector rows = field_.row_scale(scale), inverse_scale = scale.head(n).cwiseInverse();
  const ComplexVector column = left.conjugate().cwiseProduct(rows), row = right.conjugate().cwiseProduct(inverse_scale);
  solver_.columns.col(0) = column.cwiseProduct(rows) / column.norm();
  solver_.rows.row(0).head(n) = row.cwiseProduct(inverse_scale) / row.norm();
}

bool HopfSystem::update(double frequency, const Vector& scale) {
  const Index n = field_.states();
  if (!solver_.factor(field_.jacobian(), scale.head(n), Complex(0, frequency))) return false;
  ComplexVector b = ComplexVector::Unit(n + 1, n);
  solver_.solve(b);
  right = b.head(n);
  test = b[n];
  b = ComplexVector::Unit(n + 1, n);
  solver_.solve_transposed(b);
  left = b.head(n);
  return right.allFinite() && left.allFinite();
}

Complex HopfSystem::along(const Vector& direction) {
  return -left.cwiseProduct(field_.second(right, ComplexVector(direction.cast<Complex>()))).sum();
}

Complex HopfSystem::by_frequency() const {
  return Complex(0, 1) * left.cwiseProduct(field_.pattern().mass).cwiseProduct(right).sum();
}

}  // namespace bifold
