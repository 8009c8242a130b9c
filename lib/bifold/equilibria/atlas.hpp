#pragma once

#include "bifold/equilibria/diagram.hpp"
#include "bifold/model/field.hpp"

namespace bifold {

/// Every branch that can be found in the domain over the span of the field's one parameter.
[[nodiscard]] Diagram full_diagram(Field& field);

/// Only the branch through the equilibrium that the field's start leads to.
[[nodiscard]] Diagram diagram_from_init(Field& field);

}  // namespace bifold
