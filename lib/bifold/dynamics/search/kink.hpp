#pragma once

#include "bifold/dynamics/stability/stability.hpp"

// Where the rates are not smooth, the slopes of one side do not tell what happens.

namespace bifold {

/// Leaves an equilibrium's stability undecided, with a note, if it lies on a kink or a jump of the rates and is stable
/// only from one side.
void doubt_on_kink(Stability& stability, const Vector& y, Spectrum& spectrum, Remarks& remarks);

/// The same for each stretch of a branch that runs along a kink; and a Hopf point on a kink loses its normal form.
void doubt_on_kinks(Stability& stability, Diagram& diagram);

}  // namespace bifold
