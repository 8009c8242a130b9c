#pragma once

#include "bifold/dynamics/proof/critical_mode.hpp"

namespace bifold {

/// A box around a proved branch point in which no other equilibrium has a singular Jacobian; empty if none is found.
/// The point lies on an invariant `face`, and a pitchfork has a mirror. `sizes` only guide the search.
[[nodiscard]] Intervals crossing_box(LevelSet& system, const Holding& face, const CriticalMode& mode, bool is_pitchfork,
                                     std::span<const double> sizes);

}  // namespace bifold
