#pragma once

#include "bifold/workflows/analysis/outcome.hpp"
#include "bifold/workflows/analysis/runs.hpp"

namespace bifold::analysis {

/// Adds a `[figures.NAME]` to the outcome, which has the named runs already, with any further runs that it draws.
/// Throws InputError.
void add_figure(const Entry& figure, Runs& runs, AnalysisOutcome& outcome);

}  // namespace bifold::analysis
