#pragma once

#include <span>
#include <vector>

#include "bifold/core/expression/graph.hpp"

namespace bifold {

/// The derivative of each root along `direction`, which has an entry for each variable. Applied again, it gives
/// higher derivatives. At a kink it is the derivative of the side that the function itself takes.
[[nodiscard]] std::vector<Expr> directional_derivative(Graph& graph, std::span<const Expr> roots,
                                                       std::span<const Expr> variables,
                                                       std::span<const Expr> direction);

struct PartialDerivative {
  int row = 0;
  int column = 0;
  Expr value = Graph::zero;
};

/// The entries of d roots / d variables that are not identically zero, row by row. A variable may be any node: the
/// chain rule stops there, save at the first `definitions` roots themselves.
[[nodiscard]] std::vector<PartialDerivative> sparse_jacobian(Graph& graph, std::span<const Expr> roots,
                                                             std::span<const Expr> variables,
                                                             std::size_t definitions = 0);

}  // namespace bifold
