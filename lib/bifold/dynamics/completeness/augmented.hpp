#pragma once

#include "bifold/dynamics/completeness/critical_points.hpp"
#include "bifold/dynamics/proof/census.hpp"

namespace bifold {

/// The equilibria of a diagram that meet further equations, as the equilibria of a model with the parameter for a
/// state. `graph` extends the problem's. Each of `extra` is a further unknown >= 0. With too few equations, a census
/// can still show that there is no solution.
[[nodiscard]] RigorousModel augmented(const DiagramProblem& problem, Graph graph, std::span<const Expr> equations,
                                      std::span<const Expr> extra = {});

}  // namespace bifold
