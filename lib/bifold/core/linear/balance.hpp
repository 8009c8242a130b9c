#pragma once

#include "bifold/core/linear/jacobian.hpp"
#include "bifold/core/linear/spectrum.hpp"

// A change of units keeps the eigenvalues, but in ill-chosen units rounding moves them without bound.

namespace bifold {

/// Transport along a chain makes its modes grow by a fixed factor from cell to cell, which only units that grow alike
/// undo. Rewrites the entries in whichever units leave the least Frobenius norm, and so the least departure from
/// normality: the model's own, `scale`, or those that make the strongest couplings symmetric. Returns whether steep
/// transport remains, so that rounding may move eigenvalues far to the right.
bool undo_transport(Jacobian& jacobian, const Vector& scale);

/// Whether two computations have found the same unstable eigenvalues. Those that rounding has made do not repeat.
[[nodiscard]] bool agree_on_unstable(const Spectrum& first, const Spectrum& second);

/// Changes `units` until each state's row and column are of like weight. A unit of 0 stays 0.
void balance(const Jacobian& jacobian, Vector& units);

}  // namespace bifold
