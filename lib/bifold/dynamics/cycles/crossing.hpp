#pragma once

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/dynamics/cycles/rows.hpp"

namespace bifold {

/// Whether the multipliers are trusted, and none is within its error of the unit circle.
[[nodiscard]] bool is_decided(const Spectrum& logarithms);

struct CycleEvent {
  SpecialPoint point;
  PathRow row;
  Vector on_arc;         ///< The orbit with the intervals of the step that it lies on.
  bool is_sharp = true;  ///< It was found again on a finer mesh.
};

/// What happens between two orbits whose multipliers are decided.
struct Crossing {
  bool is_clear = true;            ///< Else the step must be shortened.
  std::vector<CycleEvent> events;  ///< In the order of the step.
};

/// Judges a step by the multipliers outside the unit circle and by the sign of dp/ds. A `forced` step is its own
/// bracket.
[[nodiscard]] Crossing find_crossing(Collocation& system, const Arc& arc, const Spectrum& before, const Spectrum& now,
                                     bool forced);

/// Where a pair of multipliers meets at 1 or -1, in a family that exists at one value only. One multiplier is then 1
/// throughout, and the others may keep to the unit circle.
[[nodiscard]] Crossing find_collisions(Collocation& system, const Arc& arc, const Spectrum& before,
                                       const Spectrum& now);

/// The step that ends a little past the nearest crossing or turn for which the family is heading.
[[nodiscard]] double step_to_crossing(const Arc& arc, const Spectrum& before, const Spectrum& now);

}  // namespace bifold
