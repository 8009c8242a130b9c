#include "bifold/dynamics/stability/stability.hpp"

#include "bifold/core/continuation/zero.hpp"
#include "bifold/dynamics/stability/matching.hpp"

namespace bifold {

std::optional<SpecialPoint> Stability::locate_crossing(EquilibriumSystem& system, const Arc& arc, Complex from,
                                                       Complex to) {
  Spectrum here;
  const auto tracked = [&](const CurvePoint& point) {
    spectrum(here, 0);
    return nearest(here, from + arc.fraction_of(point.y) * (to - from));
  };
  Corrector corrector(system);
  const std::optional<TestZero> zero =
      find_zero(corrector, arc, {0, from.real()}, {1, to.real()}, epsilon * std::abs(to),
                [&](const CurvePoint& point) { return tracked(point).real(); });
  if (!zero || !field.linearise(zero->point.y)) return std::nullopt;
  const Complex exponent = tracked(zero->point);
  return SpecialPoint{.kind = kind_of_crossing(exponent),
                      .y = zero->point.y,
                      .scale = zero->point.scale,
                      .error = zero->error * zero->point.scale[field.states()],
                      .position_error = zero->error,
                      .frequency = std::abs(exponent.imag())};
}

}  // namespace bifold
