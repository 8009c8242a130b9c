#pragma once

#include <vector>

#include "bifold/model/field.hpp"

namespace bifold {

/// States that stay 0 once all of them are, whatever the others do: the infected, or an absent species.
using Face = std::vector<Index>;

/// The largest face within a set of states, tested near y.
[[nodiscard]] Face largest_face(Field& field, Face states, const Vector& y);

/// The largest face on which y lies.
[[nodiscard]] Face face_of(Field& field, const Vector& y);

/// The faces that meet the domain, from the largest down, and no more than `limit` of them.
[[nodiscard]] std::vector<Face> invariant_faces(Field& field, std::size_t limit);

/// Puts the states of an equilibrium that are within `tolerance` of 0 or of the domain's edge exactly there, as far
/// as it then still is an equilibrium. Leaves the field linearised at y, if it can be.
void snap_to_edges(Field& field, Vector& y, double tolerance);

}  // namespace bifold
