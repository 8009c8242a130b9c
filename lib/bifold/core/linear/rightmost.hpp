#pragma once

#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/linear/krylov.hpp"
#include "bifold/core/linear/spectrum.hpp"
#include "bifold/core/support/random.hpp"

namespace bifold {

/// The part of a Jacobian whose eigenvalues are sought, and where the unstable ones can be.
struct SpectralBounds {
  Vector units;          ///< Of each state; 0 for one that is left out.
  double radius = 0;     ///< They are no larger than this,
  double real = 0;       ///< with no larger real part,
  double imaginary = 0;  ///< and no larger imaginary part.
  double norm = 0;       ///< Of the matrix.
  bool is_symmetric = false;
};

/// Finds every unstable eigenvalue of a large Jacobian, and a few of the stable ones nearest to the axis.
///
/// The Krylov space of (J - shift M)^-1 M, which is that of a Cayley transform, sees the whole axis at distances from
/// the origin like the shift's. A ladder of real shifts therefore descends from the territory's radius. On each rung,
/// eigenvalues are locked and projected out, first from last time's vectors and then from random ones, until the gain
/// of a random start rules out any other in the right half-plane. A multiple eigenvalue is so found once for each copy.
class Rightmost {
 public:
  explicit Rightmost(const Pattern& pattern) : solver_(pattern, 0) {}

  /// Appends the eigenvalues, or marks the spectrum as failed.
  void compute(const Jacobian& jacobian, const SpectralBounds& bounds, double error, Spectrum& spectrum);

 private:
  struct Locked {
    Complex value;  ///< Of a pair, the upper one.
    double error = 0;
    Index column = 0;
    int rung = 0;
  };
  struct WarmStart {
    int rung = 0;
    Vector vector;
    std::vector<Complex> values;
  };
  struct Candidates {
    std::vector<Krylov::RitzPair> converged;
    Index dimension = 0;        ///< Of the converged.
    bool has_critical = false;  ///< One of them is unstable, or all but.
    bool awaits_critical = false;
    bool awaits_stable = false;
  };

  bool descend();
  Krylov& start_space(const Vector& start, Index most);
  void resume(const WarmStart& start);
  [[nodiscard]] std::optional<double> explore();
  [[nodiscard]] double uncovered(const Krylov& space, double least_gain) const;
  [[nodiscard]] Candidates examine(const Krylov& space, bool wants_leading) const;
  Index lock(const Krylov& space, const Candidates& candidates);
  void deflate(Vector& v) const;
  void apply(Vector& v);
  void keep_and_report(double error, Spectrum& spectrum);
  [[nodiscard]] Complex eigenvalue(Complex ritz) const { return shift_ + 1.0 / ritz; }

  BorderedSolver<double> solver_;
  std::optional<Krylov> space_;
  Index largest_space_ = 0;
  std::vector<WarmStart> warm_starts_;
  std::vector<Index> first_dimensions_;  ///< For each rung, about what it took last time.
  const Jacobian* jacobian_ = nullptr;
  const SpectralBounds* bounds_ = nullptr;
  Vector inward_, outward_;  ///< From the Krylov space's units to the solver's, and back.
  Index dimension_ = 0;
  Random random_;
  int rung_ = 0;
  double shift_ = 0, reach_ = 0;  ///< Beyond `reach_` from the origin, all is known.
  Matrix basis_;                  ///< Orthonormal, of the locked eigenvalues' invariant space.
  Index columns_ = 0;
  std::vector<Locked> locked_;
};

}  // namespace bifold
