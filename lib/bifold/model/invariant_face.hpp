#pragma once

#include <vector>

#include "bifold/model/vector_field.hpp"

namespace bifold {

/// States that stay 0 once all of them are, whatever the others do: the infected, or an absent species.
using InvariantFace = std::vector<Index>;

/// For each equation, whether it is constant near y by its form, while the `held` states stay as they are there. An
/// exponential that has underflowed is not.
[[nodiscard]] std::vector<bool> constant_by_form(const VectorField& field, const InvariantFace& held, const Vector& y);

/// The largest face within a set of states, tested near y.
[[nodiscard]] InvariantFace largest_face(VectorField& field, InvariantFace states, const Vector& y);

/// The largest face on which y lies.
[[nodiscard]] InvariantFace face_of(VectorField& field, const Vector& y);

/// The faces that meet the domain, from the largest down, and no more than `limit` of them.
[[nodiscard]] std::vector<InvariantFace> invariant_faces(VectorField& field, std::size_t limit);

/// Puts the states of an equilibrium that are within `tolerance` of 0 or of the domain's edge exactly there, as far
/// as it then still is an equilibrium. Leaves the field linearised at y, if it can be.
void snap_to_edges(VectorField& field, Vector& y, double tolerance);

}  // namespace bifold
