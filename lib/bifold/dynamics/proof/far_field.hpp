#pragma once

#include "bifold/dynamics/proof/elimination.hpp"

namespace bifold {

/// Bounds the free states of a case, where the terms of the highest degree show that there is no solution far away.
/// `scale` is a size of the states, which guides the attempt. Adds its cost to `work`.
void bound_far_field(Alternative& given, ExactAlgebra& algebra, std::span<const Expr> unknowns, double scale,
                     std::size_t& work);

}  // namespace bifold
