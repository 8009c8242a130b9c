#pragma once

#include "bifold/core/continuation/tolerances.hpp"

namespace bifold {

namespace tolerance {

/// |update| <= orbit ends Newton's method along a family. The orbit errs by about its square, but the multipliers are
/// those from before it.
constexpr double orbit = 1e-5;
/// The same where a special point is found again on a finer mesh, and for an orbit that was asked for.
constexpr double sharp_orbit = 1e-8, marked_orbit = 1e-9;
/// An orbit on another mesh, or a zero of its test, is found again within remeshed.
constexpr double remeshed = 1e-2;
/// |dp/ds| <= flat, as in a canard explosion or near a homoclinic orbit, has the sign that the mesh gives it.
constexpr double flat = 1e-6;
/// A multiplier is real if its argument is within real_angle of 0 or pi.
constexpr double real_angle = 1e-6;
/// Crossings within a step of length < one_crossing are one: the error of a mesh moves them as far.
constexpr double one_crossing = 2e-3;
/// An orbit of relative amplitude < no_amplitude is an equilibrium, to the accuracy of a mesh.
constexpr double no_amplitude = 3e-6;
/// An orbit that passes an equilibrium at a distance < at_saddle of its own extent lingers there.
constexpr double at_saddle = 1e-2;

}  // namespace tolerance

}  // namespace bifold
