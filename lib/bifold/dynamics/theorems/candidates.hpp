#pragma once

#include "bifold/dynamics/theorems/region.hpp"

namespace bifold::algebra {

struct LyapunovCandidate {
  Rational function;
  std::string written;
  Substitution view;  ///< On the level of the totals: states in terms of the others, which keeps its derivative simple.
};

/// The ways to leave out one state of each total, starting with leaving out none.
[[nodiscard]] std::vector<Substitution> level_views(const ExactModel& model, const Rationals& rest);

/// Sums of Volterra's x - X - X log(x/X), of squares and of vanishing states, in the block and the states that it
/// depends on. The weights are those for which terms of the derivative cancel. `sample` has values of the parameters
/// and of `rest`; `is_positive` tells which of those are positive.
[[nodiscard]] std::vector<LyapunovCandidate> lyapunov_candidates(ExactModel& model, const Rationals& rest,
                                                                 const std::vector<bool>& is_positive,
                                                                 const Places& block, WidePoint sample);

}  // namespace bifold::algebra
