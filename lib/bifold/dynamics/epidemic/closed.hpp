#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/dynamics/epidemic/epidemic.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// In a closed population every state without infection is at rest. If a diagram has found only that continuum, adds
/// the branch of the one member that R0 is of, with its thresholds, and returns true.
bool add_disease_free_branch(VectorField& field, const Epidemic& epidemic, std::span<const Section> sections,
                             Diagram& diagram);

}  // namespace bifold
