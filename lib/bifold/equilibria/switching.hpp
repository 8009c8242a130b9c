#pragma once

#include "bifold/equilibria/diagram.hpp"
#include "bifold/equilibria/equilibrium_system.hpp"

namespace bifold {

/// Equilibria in the box close to a branch point, on each branch that could be found to leave it.
[[nodiscard]] std::vector<Vector> seeds_near(Field& field, EquilibriumSystem& system, const SpecialPoint& point);

}  // namespace bifold
