#pragma once

#include <span>
#include <vector>

#include "bifold/core/expression/graph.hpp"

namespace bifold {

/// Rewrites quotients such as (V + 40)/(1 - exp(-(V + 40)/10)) and sin(x)/x so that they and their derivatives are
/// accurate at and near the point where they read 0/0.
[[nodiscard]] std::vector<Expr> remove_singularities(Graph& graph, std::span<const Expr> roots);

}  // namespace bifold
