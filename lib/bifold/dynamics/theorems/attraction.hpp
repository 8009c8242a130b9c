#pragma once

#include <functional>

#include "bifold/dynamics/theorems/region.hpp"

namespace bifold::algebra {

struct AttractionClaim {
  Condition premise;        ///< On the parameters; it must imply that the equilibrium exists.
  StateRegion within;       ///< Beside the domain.
  std::vector<Signs> rest;  ///< What is known of the equilibrium's states.
  /// The given Lyapunov function, for the values at rest. If there is none, the usual ones are tried.
  std::function<Rational(const Rationals&)> function;
};

/// That every trajectory from the interior tends to the equilibrium: the region is invariant, trajectories are bounded,
/// and their limit sets are that point, by LaSalle's principle and by comparison. It never refutes.
[[nodiscard]] ProofAttempt prove_attraction(ExactModel& model, const AttractionClaim& claim);

}  // namespace bifold::algebra
