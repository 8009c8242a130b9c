#pragma once

#include <optional>

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/dynamics/stability/equilibrium_system.hpp"

// Each point is finished by Newton's method on a system that is regular there, from the given fraction of an arc.
// Nothing is returned unless it converges, and within that arc.

namespace bifold {

/// F = 0, and the tangent has no component along the parameter.
[[nodiscard]] std::optional<SpecialPoint> locate_fold(VectorField& field, EquilibriumSystem& system, const Arc& arc,
                                                      double fraction);

/// F = 0, and F_y loses rank by `multiplicity`.
[[nodiscard]] std::optional<SpecialPoint> locate_branch_point(VectorField& field, const Arc& arc, double fraction,
                                                              Index multiplicity);

/// F = 0, and F_x has the eigenvalue i frequency.
[[nodiscard]] std::optional<SpecialPoint> locate_hopf(VectorField& field, EquilibriumSystem& system, const Arc& arc,
                                                      double fraction, double frequency);

}  // namespace bifold
