#pragma once

#include <optional>

#include "bifold/dynamics/branches/equilibrium_system.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"

namespace bifold {

/// Follows the branch through the equilibrium y both ways, and adds its special points to the diagram's, each once.
/// Nothing if no single curve goes through y.
[[nodiscard]] std::optional<Branch> follow_branch(VectorField& field, EquilibriumSystem& system, const Vector& y,
                                                  Diagram& diagram);

}  // namespace bifold
