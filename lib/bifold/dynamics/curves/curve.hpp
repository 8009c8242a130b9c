#pragma once

#include "bifold/dynamics/curves/curve_system.hpp"

namespace bifold {

/// Follows a curve both ways from a point that the corrector gave, and adds its points of codimension two to the
/// diagram's, each once.
[[nodiscard]] Curve follow_curve(CurveSystem& system, const CurvePoint& start, std::span<const Section> sections,
                                 Diagram& diagram);

}  // namespace bifold
