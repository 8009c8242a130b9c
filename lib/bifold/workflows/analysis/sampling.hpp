#pragma once

#include "bifold/workflows/analysis/criterion.hpp"
#include "bifold/workflows/analysis/trial.hpp"

namespace bifold::analysis {

struct SampledOutcome {
  ClaimOutcome outcome;
  BoxPoint counterexample;  ///< If it is refuted.
};

/// The set values if they are in the box, and then points of a Latin hypercube, up to `count` that meet the premise.
[[nodiscard]] std::vector<BoxPoint> admitted_points(Trial& trial, std::size_t count);

/// The claim at one point of its box.
[[nodiscard]] ClaimOutcome judge_at(Trial& trial, const Criterion& criterion, const BoxPoint& point);

/// Tries to refute a claim over its box: at the set values, the corners and a Latin hypercube; on both sides of each
/// threshold that lies between those; and downhill in the margin from the worst of them.
[[nodiscard]] SampledOutcome sample(Trial& trial, const Criterion& criterion);

}  // namespace bifold::analysis
