#pragma once

#include "bifold/workflows/analysis/outcome.hpp"
#include "bifold/workflows/analysis/trial.hpp"
#include "bifold/workflows/claims/state_formula.hpp"

namespace bifold::analysis {

/// A claim on all trajectories: `invariant`, or `attracts` with its `within` and `lyapunov`.
struct FlowClaim {
  /// Throws InputError.
  explicit FlowClaim(const Trial& trial);

  std::optional<claims::StateFormula> region, function;
  std::vector<Query> rest;  ///< Each state at the equilibrium, if the claim is of one.
};

/// A point at which the given Lyapunov function rises, in words; empty if none was found.
[[nodiscard]] std::string find_rise(Trial& trial, const FlowClaim& claim);

/// Looks for a place where the flow leaves the region; or for another equilibrium or attractor, by simulating.
[[nodiscard]] ClaimOutcome sample_flow(Trial& trial, const FlowClaim& claim);

}  // namespace bifold::analysis
