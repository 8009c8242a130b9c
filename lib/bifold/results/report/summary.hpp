#pragma once

#include <string>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// The result as tables for a person to read. Large models are abridged.
[[nodiscard]] std::string text_report(const Result& result);

}  // namespace bifold
