#pragma once

#include <functional>

#include "bifold/core/continuation/corrector.hpp"

namespace bifold {

/// A test function's value at a fraction of an arc.
struct Sample {
  double fraction = 0;
  double value = 0;
};

struct TestZero {
  CurvePoint point;
  double fraction = 0;
  double error = 0;  ///< A length, in the arc's scale.
};

/// Where a test function vanishes on the curve between two samples of opposite sign. `test` is called with the system
/// linearised at its point, and `noise` is its rounding error. Nothing if the sign changes by a pole or a jump.
[[nodiscard]] std::optional<TestZero> find_zero(Corrector& corrector, const Arc& arc, Sample low, Sample high,
                                                double noise, const std::function<double(const CurvePoint&)>& test);

}  // namespace bifold
