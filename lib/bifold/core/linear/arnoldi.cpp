#include "bifold/core/linear/arnoldi.hpp"

#include <Spectra/GenEigsSolver.h>

namespace bifold {
namespace {

constexpr Index most_restarts = 300;
/// Of a pair's true residual. Spectra's own is an estimate, which holds only while its basis is orthogonal.
constexpr double greatest_residual = 1e-6;

/// The map divided by the length of its first image, since Spectra compares with absolute thresholds.
struct Operator {
  using Scalar = double;
  const LinearMap& map;
  mutable Vector work;
  mutable double unit = 0;

  [[nodiscard]] Index rows() const { return work.size(); }
  [[nodiscard]] Index cols() const { return work.size(); }
  void perform_op(const double* in, double* out) const {
    std::copy_n(in, work.size(), work.data());
    map(work);
    if (unit == 0) unit = work.norm();
    // Spectra would go on with NaN, and sort by it.
    if (!work.allFinite() || unit == 0) throw std::range_error("no usable image");
    Eigen::Map<Vector>(out, work.size()) = work * (1 / unit);
  }
};

bool holds(const LinearMap& map, Complex value, const ComplexVector& vector) {
  Vector real = vector.real(), imaginary = vector.imag();
  map(real);
  if (value.imag() != 0) map(imaginary);
  const ComplexVector wanted = value * vector;
  return std::hypot((real - wanted.real()).norm(), (imaginary - wanted.imag()).norm()) <=
         greatest_residual * wanted.norm();
}

}  // namespace

Eigenpairs arnoldi(const LinearMap& map, const Vector& start, Index count, Wanted wanted, double tolerance) {
  if (!(start.norm() > 0)) return {};
  // Spectra starts from the image of the start, and orthogonalises only once. If that is an eigenvector, as for any
  // map of rank 1, its basis is singular and false values converge.
  Vector image = start.normalized();
  map(image);
  Vector again = image.normalized();
  map(again);
  const double quotient = again.dot(image.normalized());
  if (count == 1 && (again - quotient * image.normalized()).norm() < tolerance * std::abs(quotient)) {
    return {ComplexVector::Constant(1, quotient), image.normalized().cast<Complex>()};
  }
  Operator matrix{map, start};
  const auto rule = wanted == Wanted::largest_modulus ? Spectra::SortRule::LargestMagn : Spectra::SortRule::LargestReal;
  Eigenpairs pairs;
  try {
    Spectra::GenEigsSolver<Operator> solver(matrix, count, std::min(start.size(), 2 * count + 12));
    solver.init(Vector(start.normalized()).data());
    solver.compute(rule, most_restarts, tolerance, rule);
    // Otherwise its marks of convergence are those from before the last restart.
    if (solver.info() != Spectra::CompInfo::Successful) return {};
    pairs = {matrix.unit * solver.eigenvalues(), solver.eigenvectors()};
  } catch (const std::runtime_error&) {
    return {};  // Also where its inner QR iteration does not converge.
  }
  for (Index k = 0; k < pairs.values.size(); ++k) {
    if (!holds(map, pairs.values[k], pairs.vectors.col(k))) return {};
  }
  return pairs;
}

}  // namespace bifold
