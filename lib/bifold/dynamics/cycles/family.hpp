#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Follows the family of periodic orbits of each Hopf point of a diagram in one parameter, each once, and adds their
/// special points to the diagram's. Each family gets a marked row wherever it passes one of the sections.
void add_cycles(VectorField& field, Diagram& diagram, std::span<const Section> sections);

}  // namespace bifold
