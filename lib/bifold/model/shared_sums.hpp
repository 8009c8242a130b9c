#pragma once

#include <span>
#include <vector>

#include "bifold/core/expression/graph.hpp"

namespace bifold {

/// The parts of the rates that depend on many states and are used by many rates, such as a force of infection, in an
/// order of evaluation. Taken as unknowns of their own, they leave the Jacobian sparse.
[[nodiscard]] std::vector<Expr> shared_sums(const Graph& graph, std::span<const Expr> rates,
                                            std::span<const Expr> states);

}  // namespace bifold
