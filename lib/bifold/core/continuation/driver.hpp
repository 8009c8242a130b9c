#pragma once

#include "bifold/core/continuation/corrector.hpp"

namespace bifold {

/// Lengths are arclength in the system's scale.
struct StepLimits {
  double initial = 2e-3;
  double longest = 0.35;
  double forced = tolerance::rough;       ///< A monitor must make do with a step this short.
  double shortest = tolerance::rounding;  ///< A step refused at this length ends the curve.
  double turn_radians = 0.3;              ///< Between the tangents at the two ends of a step.
  double skew_radians = 0.04;             ///< Between the chord and the mean of those tangents.
  int points = 20'000;
};

struct StepVerdict {
  enum class Action { accept, refuse, finish };
  Action action = Action::accept;
  double next_step = infinity;  ///< The longest step that the monitor wants next.

  [[nodiscard]] static StepVerdict refuse(double next_step = infinity) { return {Action::refuse, next_step}; }
  [[nodiscard]] static StepVerdict finish() { return {Action::finish}; }
};

/// Watches a curve for events, keeps its points, and says where it ends. Refusing a step is how it subdivides one.
class Monitor {
 public:
  virtual ~Monitor() = default;
  /// The system is linearised at the end of the step. A `forced` step is too short to be worth refusing.
  virtual StepVerdict review(const Arc& step, bool forced) = 0;
};

enum class Stop { finished, stalled, point_limit };

/// Follows G(y) = 0 from `point` along its tangent, by pseudo-arclength continuation, and leaves `point` at the last
/// point accepted. A step predicts along a parabola and corrects across it. That stays regular at a fold, where
/// stepping in a parameter fails. Sharp turns are refused, as Newton converges just as well to a neighbouring curve.
Stop follow(System& system, CurvePoint& point, Monitor& monitor, const StepLimits& limits = {});

/// The step that ends a little past the zero for which a test function is heading, from its values at the ends of the
/// last step. Steps so limited close in on a pair of zeros, however near, and cannot jump both.
[[nodiscard]] double step_past_zero(double before, double now, double last_step);

}  // namespace bifold
