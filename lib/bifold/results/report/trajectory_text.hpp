#pragma once

#include <string>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// The samples if they are few, each curve's ends and extremes, the events and the error.
[[nodiscard]] std::string trajectory_sections(const Result& result);

}  // namespace bifold
