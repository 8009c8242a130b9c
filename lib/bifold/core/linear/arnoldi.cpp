#include "bifold/core/linear/arnoldi.hpp"

#include <Spectra/GenEigsSolver.h>

#include "bifold/core/linear/spectra_support.hpp"

namespace bifold {
namespace {

constexpr Index most_restarts = 300;
/// Of a pair's true residual. Spectra's own is an estimate, which holds only while its basis is orthogonal.
constexpr double greatest_residual = 1e-6;

struct Solver : Spectra::GenEigsSolver<spectra::Operator> {
  using GenEigsSolver::GenEigsSolver;

  void start(const bifold::Vector& vector) {
    init(vector.data());
    spectra::FirstStep::orthogonalise(m_fac);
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
  spectra::Operator matrix{nullptr, start.normalized()};
  // Spectra would go on with NaN, and sort by it.
  matrix.map = [&](Vector& v) {
    map(v);
    if (!v.allFinite() || (matrix.unit == 0 && v.norm() == 0)) throw std::range_error("no usable image");
  };
  const auto rule = wanted == Wanted::largest_modulus ? Spectra::SortRule::LargestMagn : Spectra::SortRule::LargestReal;
  Eigenpairs pairs;
  try {
    Solver solver(matrix, count, std::min(start.size(), 2 * count + 12));
    solver.start(start.normalized());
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
