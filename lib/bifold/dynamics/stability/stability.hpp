#pragma once

#include <optional>

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/dynamics/stability/equilibrium_system.hpp"

namespace bifold {

/// What the zeros of a field mean for one kind of dynamics; the search and the branches know no more of it than this.
///
/// A spectrum holds characteristic exponents: a perturbation grows like exp(exponent * time), so the real part is the
/// distance from the boundary of stability. An exponent is 0 exactly where F_x is singular, so folds and branch points
/// are the same for all kinds. Any other crossing of the boundary is the policy's to name.
class Stability {
 public:
  explicit Stability(VectorField& field) : field(field) {}
  virtual ~Stability() = default;

  /// Where the field is linearised. `error` is how far that may be from the point meant, relative to its scale.
  virtual void spectrum(Spectrum& spectrum, double error) = 0;
  /// The same with every exponent, if that is affordable for a few points.
  virtual void whole_spectrum(Spectrum& spectrum, double error) { this->spectrum(spectrum, error); }
  /// At a regular zero of the field, replaces the quick allowances for rounding by what rounding really does there.
  /// The point is known to be within `reach` of the true one.
  virtual void measure_noise(Spectrum& /*spectrum*/, double /*reach*/) {}
  [[nodiscard]] virtual PointKind kind_of_crossing(Complex exponent) const = 0;
  /// The point at which an exponent that is not real crosses, from its values at the ends of an arc; nothing unless it
  /// is found within that. As it stands, this brackets the zero of the real part.
  [[nodiscard]] virtual std::optional<SpecialPoint> locate_crossing(EquilibriumSystem& system, const Arc& arc,
                                                                    Complex from, Complex to);

  VectorField& field;
};

}  // namespace bifold
