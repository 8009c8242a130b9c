#pragma once

#include "bifold/core/continuation/tolerances.hpp"

namespace bifold {

namespace tolerance {

/// A step of length < inseparable need not tell apart the events in it: it is their error.
constexpr double inseparable = 1e-5;
/// A Hopf curve is extrapolated to its end from length < near_double_zero, whose square is below the resolution.
constexpr double near_double_zero = 3e-6;
/// A fold curve locates its meeting with a curve of branch points from length < near_meeting, where it is still
/// regular.
constexpr double near_meeting = 2e-3;
/// A curve starts this far from a point that may be singular, or else a hundred or ten thousand times nearer.
constexpr double start_offset = 3.1416e-3;

}  // namespace tolerance

}  // namespace bifold
