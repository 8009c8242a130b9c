#include "bifold/linear/arnoldi.hpp"

#include <Spectra/GenEigsSolver.h>

namespace bifold {
namespace {

constexpr Index most_restarts = 300;

struct Operator {
  using Scalar = double;
  const LinearMap& map;
  mutable Vector work;

  [[nodiscard]] Index rows() const { return work.size(); }
  [[nodiscard]] Index cols() const { return work.size(); }
  void perform_op(const double* in, double* out) const {
    std::copy_n(in, work.size(), work.data());
    map(work);
    std::copy_n(work.data(), work.size(), out);
  }
};

}  // namespace

Eigenpairs arnoldi(const LinearMap& map, const Vector& start, Index count, Wanted wanted, double tolerance) {
  Operator matrix{map, start};
  const auto rule = wanted == Wanted::largest_modulus ? Spectra::SortRule::LargestMagn : Spectra::SortRule::LargestReal;
  try {
    Spectra::GenEigsSolver<Operator> solver(matrix, count, std::min(start.size(), 2 * count + 12));
    solver.init(start.data());
    solver.compute(rule, most_restarts, tolerance, rule);
    return {solver.eigenvalues(), solver.eigenvectors()};
  } catch (const std::runtime_error&) {
    return {};  // Its inner QR iteration did not converge.
  }
}

}  // namespace bifold
