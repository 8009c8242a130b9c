#pragma once

#include "bifold/dynamics/curves/curve_system.hpp"

namespace bifold {

/// Follows a curve both ways from a point that the corrector gave, and adds its points of codimension two to the
/// diagram's, each once.
[[nodiscard]] Curve follow_curve(CurveSystem& system, const CurvePoint& start, Diagram& diagram);

/// Adds a row wherever the curve passes a value of an unknown, and returns those rows.
std::vector<CurveRow> mark_curve(VectorField& field, Curve& curve, Index unknown, double value, Remarks& remarks);

}  // namespace bifold
