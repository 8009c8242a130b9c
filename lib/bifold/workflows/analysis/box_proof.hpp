#pragma once

#include "bifold/dynamics/theorems/region.hpp"
#include "bifold/workflows/analysis/criterion.hpp"
#include "bifold/workflows/analysis/flow_claim.hpp"

namespace bifold::analysis {

/// The work of one claim, which takes about 10 s if it is all spent.
constexpr std::size_t claim_work = 7'000'000;

struct ExactVerdict {
  /// `inconclusive` if nothing was proved, and `words` then say why.
  Verdict verdict = Verdict::inconclusive;
  std::string words;
  std::string counterexample;
  BoxPoint point;  ///< The doubles of a counterexample or, if nothing was proved, perhaps of a point to look at.
  std::string function;
  bool is_vacuous = false;  ///< No parameters meet the premise.
};

/// Decides a claim for all the parameters of its box that meet its premise.
[[nodiscard]] ExactVerdict decide_exactly(Trial& trial, const Criterion& criterion, std::size_t work);
/// `may_prove` is false if only a counterexample is to be sought.
[[nodiscard]] ExactVerdict decide_exactly(Trial& trial, const FlowClaim& claim, bool may_prove);

/// Whether the decimals of the point are proved to be in the box and to meet the premise.
[[nodiscard]] bool is_surely_admitted(Trial& trial, const BoxPoint& point);

}  // namespace bifold::analysis
