#pragma once

#include "bifold/core/continuation/zero.hpp"
#include "bifold/dynamics/curves/reading.hpp"
#include "bifold/dynamics/tracer/solutions.hpp"

namespace bifold {

/// The points of codimension two within a step, in order. Nothing if they cannot be told apart or located, unless the
/// step is `forced`.
[[nodiscard]] std::optional<std::vector<Event>> find_events(CurveSystem& system, PointType type, const Arc& arc,
                                                            const CurveReading& before, const CurveReading& now,
                                                            bool forced);

/// The step that ends a little past the nearest zero for which a test or an eigenvalue is heading.
[[nodiscard]] double step_to_event(const CurveReading& before, const CurveReading& now, double length);

/// The degenerate branch point near y, if there is one.
[[nodiscard]] std::optional<SpecialPoint> degenerate_branch_near(Stability& stability, const Vector& y,
                                                                 const Vector& scale, double reach);

/// A point of the system's curve near y, which need not be regular itself, at about `offset` along it.
[[nodiscard]] std::optional<CurvePoint> point_beside(CurveSystem& system, const Vector& y, double offset, double reach);

}  // namespace bifold
