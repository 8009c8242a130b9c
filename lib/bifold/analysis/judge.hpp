#pragma once

#include "bifold/analysis/outcome.hpp"
#include "bifold/analysis/runs.hpp"

namespace bifold::analysis {

/// Judges one of single_claims(). Throws InputError.
[[nodiscard]] ClaimOutcome judge(const Entry& claim, Runs& runs);

}  // namespace bifold::analysis
