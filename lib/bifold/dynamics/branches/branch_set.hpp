#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Every branch that can be found in the domain over the span of the field's one parameter.
[[nodiscard]] Diagram full_diagram(VectorField& field);

/// Only the branch through the equilibrium that the field's start leads to.
[[nodiscard]] Diagram diagram_from_init(VectorField& field);

}  // namespace bifold
