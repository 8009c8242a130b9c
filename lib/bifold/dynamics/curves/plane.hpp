#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Takes a diagram in the first of the field's two parameters, at the second's value in the field's start. Adds the
/// curve of each of its special points, the points of codimension two, and the other curves that meet there.
void extend_to_plane(VectorField& field, Diagram& diagram, std::span<const Section> sections = {});

}  // namespace bifold
