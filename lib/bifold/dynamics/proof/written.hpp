#pragma once

#include <string>

#include "bifold/dynamics/proof/interval.hpp"

namespace bifold {

/// "[0.333, 0.334]", rounded outwards to that many digits; one number if that is exact.
[[nodiscard]] std::string written_outwards(Interval x, int digits = 14);

}  // namespace bifold
