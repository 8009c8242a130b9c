#pragma once

#include "bifold/dynamics/stability/stability.hpp"

namespace bifold {

/// Every branch that can be found in the domain over the span of the field's one parameter. Those near the `seeds` are
/// followed first, and from there.
[[nodiscard]] Diagram full_diagram(Stability& stability, std::span<const Section> sections = {},
                                   std::span<const Vector> seeds = {});

/// Only the branch through the equilibrium that the field's start leads to.
[[nodiscard]] Diagram diagram_from_init(Stability& stability, std::span<const Section> sections = {});

}  // namespace bifold
