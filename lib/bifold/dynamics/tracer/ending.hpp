#pragma once

#include <optional>

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

// Why a curve ends, in the model's own names. A point's first unknowns are the field's.

namespace bifold {

[[nodiscard]] Ending edge_ending(const VectorField& field, Index unknown, double value);

/// If the point is heading out of the box, and within `distance` of its edge.
[[nodiscard]] std::optional<Ending> edge_ahead(VectorField& field, const CurvePoint& point, double distance);

/// If a state has grown far beyond every size in the model while the parameters have come to rest.
[[nodiscard]] std::optional<Ending> has_escaped(VectorField& field, const CurvePoint& point);

/// For a point from which no step could be taken.
[[nodiscard]] Ending ending_of_stall(VectorField& field, const CurvePoint& point);

}  // namespace bifold
