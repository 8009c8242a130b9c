#pragma once

#include "bifold/core/linear/jacobian.hpp"

// A change of units keeps the eigenvalues, but in ill-chosen units rounding moves them without bound.

namespace bifold {

/// Transport along an array makes its modes grow by a fixed factor from cell to cell.
enum class Transport {
  mild,
  undone,
  remains,  ///< So steep that rounding may move eigenvalues far to the right, and no one profile suits all equations.
};

/// Multiplies `units` by the profile of that growth, if it can be undone.
Transport undo_transport(const Jacobian& jacobian, Vector& units);

/// Changes `units` until each state's row and column are of like weight. A unit of 0 stays 0.
void balance(const Jacobian& jacobian, Vector& units);

}  // namespace bifold
