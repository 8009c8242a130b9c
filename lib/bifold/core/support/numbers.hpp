#pragma once

#include <limits>

namespace bifold {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
/// A size <= all_but_zero has no reciprocal that could be multiplied by anything.
constexpr double all_but_zero = 1e-300;
/// A size between 1/safe_range and safe_range can be cubed.
constexpr double safe_range = 1e100;

}  // namespace bifold
