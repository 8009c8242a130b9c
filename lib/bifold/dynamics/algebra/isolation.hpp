#pragma once

#include "bifold/dynamics/algebra/decision.hpp"

namespace bifold::algebra {

/// Adds a point near each solution of a condition, and perhaps a few that are near none. There are then no more
/// solutions than points. Throws an Obstacle if that cannot be shown, as of a curve of solutions.
void isolate(const Condition& condition, std::span<const Variable> unknowns, std::vector<ExactPoint>& points);

}  // namespace bifold::algebra
