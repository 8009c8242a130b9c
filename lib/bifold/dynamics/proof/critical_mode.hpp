#pragma once

#include "bifold/core/expression/derivative.hpp"
#include "bifold/dynamics/proof/interval_matrix.hpp"
#include "bifold/dynamics/proof/interval_tape.hpp"
#include "bifold/dynamics/proof/level_set.hpp"

namespace bifold {

struct ComplexIntervals {
  Intervals real, imag;
};

/// The point, and an eigenvector of its Jacobian for the eigenvalue i `frequency`, whose entry `pivot` is 1.
struct CriticalMode {
  Intervals point;
  ComplexIntervals vector;
  std::size_t pivot = 0;
  Interval frequency;
};

/// The real matrix that acts as a - shift does on (real parts, imaginary parts).
[[nodiscard]] IntervalMatrix shifted(const IntervalMatrix& a, Interval real_shift, Interval imag_shift);

/// A matrix with all the eigenvalues of the Jacobian, less one copy of the critical one and of its conjugate.
[[nodiscard]] IntervalMatrix deflated(const IntervalMatrix& jacobian, const CriticalMode& mode);

/// Encloses coefficients on the centre manifold, up to positive factors. One that cannot be enclosed is the whole line.
class NormalForms {
 public:
  explicit NormalForms(LevelSet& system);

  [[nodiscard]] Interval quadratic(const IntervalMatrix& jacobian, const CriticalMode& mode);
  /// Where the quadratic one is 0.
  [[nodiscard]] Interval cubic(const IntervalMatrix& jacobian, const CriticalMode& mode);
  [[nodiscard]] Interval first_lyapunov(const IntervalMatrix& jacobian, const CriticalMode& mode);

 private:
  /// f_xx[u, v] or f_xxx[u, v, w]
  [[nodiscard]] ComplexIntervals form(const Intervals& point, const std::vector<ComplexIntervals>& directions);

  std::vector<IntervalTape> tapes_;  ///< Of those two.
};

}  // namespace bifold
