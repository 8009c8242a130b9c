#pragma once

#include "bifold/workflows/analysis/outcome.hpp"
#include "bifold/workflows/analysis/runs.hpp"

namespace bifold::analysis {

/// Judges one of single_claims(). Throws InputError.
[[nodiscard]] ClaimOutcome judge(const Entry& claim, Runs& runs);

}  // namespace bifold::analysis
