#pragma once

#include "bifold/core/continuation/tolerances.hpp"

namespace bifold {

/// Lengths are as the problem measures its updates.
struct NewtonOptions {
  int most_iterations = 12;
  double tolerance = tolerance::resolution;  ///< It has converged at length <= tolerance,
  double stall = 0;            ///< or at length <= stall, if the updates have stopped shrinking and are rounding.
  double reach = infinity;     ///< It fails once the lengths add up to more.
  double longest = infinity;   ///< An update is cut to this length.
  bool must_contract = false;  ///< It fails if an update after the second is longer than the last.
};

struct NewtonReport {
  bool has_converged = false;
  int iterations = 0;
  double last_length = infinity;  ///< Which bounds the error that is left.
};

/// Newton's method near a solution. `update(y, step)` finds the step for the first unknowns of y and returns its
/// length: NaN if there is none, and 0 if y is to stay as it is. `is_rounding()` says whether the residual is.
template <typename Update, typename IsRounding = bool (*)()>
NewtonReport newton(
    const Update& update, Vector& y, Vector& step, const NewtonOptions& options,
    const IsRounding& is_rounding = [] { return true; }) {
  // Quadratic convergence does far better, and a double root gives 1/2.
  constexpr double contraction = 0.3;
  NewtonReport report;
  for (double travelled = 0; !report.has_converged && report.iterations < options.most_iterations;) {
    const double length = update(y, step), previous = std::exchange(report.last_length, length);
    ++report.iterations;
    travelled += length;
    if (!std::isfinite(length) || travelled > options.reach) break;
    report.has_converged =
        length <= options.tolerance || (length > contraction * previous && length <= options.stall && is_rounding());
    if (!report.has_converged && options.must_contract && length > previous && report.iterations > 2) break;
    if (length > 0) y.head(step.size()) += std::min(1.0, options.longest / length) * step;
  }
  return report;
}

}  // namespace bifold
