#pragma once

#include <string>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// The formulas of a derivation, as LaTeX that needs only amsmath. Names stay text, whatever they hold.
[[nodiscard]] std::string latex_report(const Result& result);

}  // namespace bifold
