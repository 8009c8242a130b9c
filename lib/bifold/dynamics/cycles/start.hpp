#pragma once

#include "bifold/dynamics/cycles/collocation.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"

namespace bifold {

/// A Hopf point as an orbit of no size, with the multipliers that its eigenvalues give.
[[nodiscard]] PathRow resting_row(const ReducedField& reduced, const std::vector<SpecialPoint>& points, int hopf);

/// The relative amplitude up to which the normal form tells all about the orbits of a Hopf point.
[[nodiscard]] double small_amplitude(const ReducedField& reduced, const std::vector<SpecialPoint>& points, int hopf);

/// The change of the parameter that would make the Hopf point's pair grow by a factor e in a radian.
[[nodiscard]] double damping_unit(const SpecialPoint& hopf);

/// By how much meshes must be refined where the parameter has little effect on the damping.
[[nodiscard]] double fineness_for(const VectorField& field, const SpecialPoint& hopf);

/// The states, numbered as the motion's, that are 0 at a Hopf point and stay so on its orbits.
[[nodiscard]] InvariantFace resting_face(ReducedField& reduced, const SpecialPoint& hopf);

/// A small orbit of a Hopf point, with its tangent towards the larger ones. The system is left factored there.
[[nodiscard]] std::optional<CurvePoint> first_orbit(Collocation& system, const std::vector<SpecialPoint>& points,
                                                    int hopf);

}  // namespace bifold
