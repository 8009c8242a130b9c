#pragma once

#include "bifold/dynamics/stability/stability.hpp"

namespace bifold {

/// Follows the branch through the equilibrium y both ways, and adds to the diagram its special points and those of its
/// arcs that are not held there already. Returns how many branches that made; nothing if no single curve goes through
/// y.
[[nodiscard]] std::optional<int> add_branch(Stability& stability, EquilibriumSystem& system, const Vector& y,
                                            std::span<const Section> sections, Diagram& diagram);

/// Whether one of the branches goes through y.
[[nodiscard]] bool is_on_branches(Corrector& corrector, std::span<const Branch> branches, const Vector& y);

}  // namespace bifold
