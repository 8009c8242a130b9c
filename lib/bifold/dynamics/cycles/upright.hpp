#pragma once

#include "bifold/dynamics/cycles/crossing.hpp"

namespace bifold {

// An upright family exists at one value of the parameter only, as the orbits of a system with no friction do. The
// scheme damps each orbit a little, and the parameter drifts to make up for that.

/// Whether the parameter's distance from `value` is only that drift, which a mesh twice as fine all but removes.
[[nodiscard]] bool is_upright(const Collocation& system, const CurvePoint& point, double value);

/// The drift changes sign, through infinity, where the parameter has no effect on an orbit's energy. A family that is
/// not upright crosses there: the limit cycles that the centre leaves behind (Poincare, Pontryagin and Melnikov).
[[nodiscard]] std::optional<CurvePoint> find_fork(Collocation& system, const Arc& arc, double value);

/// The orbit of that family at another value, with its tangent away from the fork. The system is left factored there.
[[nodiscard]] std::optional<CurvePoint> orbit_beside(Collocation& system, const CurvePoint& fork, double value);

}  // namespace bifold
