#pragma once

#include <string>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// The families of periodic orbits, and the orbits at the marked values. Empty unless they were asked for.
[[nodiscard]] std::string cycles_sections(const Result& result);

}  // namespace bifold
