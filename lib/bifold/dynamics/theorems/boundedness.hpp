#pragma once

#include <algorithm>

#include "bifold/dynamics/theorems/region.hpp"

namespace bifold::algebra {

/// What is known of every trajectory from the interior of an invariant region, for all later times.
struct OrbitBounds {
  std::vector<bool> is_bounded;  ///< For each state.
  Rationals populations;         ///< The sums of states that were found to be bounded.
  Condition away;                ///< Functions that stay above some positive number, if all states are bounded.
  std::string obstacle;          ///< Why trajectories may come near a point where the rates are not smooth.

  [[nodiscard]] bool is_whole() const { return obstacle.empty() && std::ranges::count(is_bounded, false) == 0; }
};

/// `given` holds the parameters' premise and the closed region.
[[nodiscard]] OrbitBounds bound_orbits(ExactModel& model, const Condition& given);

/// Adds what follows from the function's not rising along trajectories that start where `interior` holds: its
/// logarithms keep their arguments from 0, and its growth bounds its states. False if it may not be continuous where
/// they go.
[[nodiscard]] bool bound_by_function(ExactModel& model, const Condition& given, const Condition& interior,
                                     const Rational& function, OrbitBounds& bounds);

}  // namespace bifold::algebra
