#pragma once

#include "bifold/dynamics/cycles/multipliers.hpp"
#include "bifold/dynamics/cycles/tolerances.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"

namespace bifold {

/// The orbit at which the system was last factored, with its multipliers.
[[nodiscard]] PathRow cycle_row(Collocation& system, const CurvePoint& point, const MeshError& mesh_error);

/// Not yet corrected, and without a scale.
[[nodiscard]] CurvePoint on_halved_mesh(const Collocation& system, const CurvePoint& point);

/// Takes the multipliers from a mesh twice as fine. A sharp switch in the rates can need that when the orbit does not.
void refine_multipliers(const Collocation& system, PathRow& row);

/// An orbit that was asked for, computed again on a mesh four times as fine: where the period is steep in the
/// parameter, the family's mesh leaves it few digits.
[[nodiscard]] PathRow marked_row(const Collocation& system, PathRow row);

}  // namespace bifold
