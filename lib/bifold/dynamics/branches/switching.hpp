#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/dynamics/stability/equilibrium_system.hpp"

namespace bifold {

/// Equilibria in the box close to a branch point, on each branch that could be found to leave it.
[[nodiscard]] std::vector<Vector> seeds_near(VectorField& field, EquilibriumSystem& system, const SpecialPoint& point);

}  // namespace bifold
