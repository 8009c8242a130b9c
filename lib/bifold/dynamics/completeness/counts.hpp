#pragma once

#include <optional>

#include "bifold/dynamics/completeness/critical_points.hpp"

namespace bifold {

/// A closed part of the range, in which no equilibrium has an eigenvalue on the axis.
struct CountedStretch {
  Interval range;
  double reach = 0;  ///< Some way beyond the largest state on the branches there.
  /// For each parameter value in it, if that is proved.
  std::optional<int> equilibria, stable;
};

/// The counts change only where a branch meets an edge of the domain, a pole or infinity. Where it is shown that none
/// does, they are those of a census at one value.
void prove_counts(const DiagramProblem& problem, std::span<CountedStretch> stretches);

}  // namespace bifold
