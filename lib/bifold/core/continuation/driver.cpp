#include "bifold/core/continuation/driver.hpp"

#include "bifold/core/support/progress.hpp"

namespace bifold {
namespace {

/// The first step is short only to show the monitors a trend, and the second may make up for it.
constexpr double fastest_growth = 4, first_growth = 25;

/// The step that ends just outside the box.
double step_past_edge(const CurvePoint& point, const Box& box) {
  double distance = infinity;
  for (Index i = 0; i < box.lower.size(); ++i) {
    const double speed = point.tangent[i];
    if (std::abs(speed) < tolerance::singular * point.scale[i]) continue;
    distance = std::min(distance, std::abs(((speed > 0 ? box.upper[i] : box.lower[i]) - point.y[i]) / speed));
  }
  return 1.2 * distance + 0.02;
}

}  // namespace

Stop follow(System& system, CurvePoint& point, Monitor& monitor, const StepLimits& limits) {
  Corrector corrector(system);
  CurvePoint next;
  Vector direction, curvature = Vector::Zero(point.y.size());
  double step = limits.initial, growth = first_growth;
  for (int accepted = 0; accepted < limits.points && !must_stop();) {
    if (step < limits.shortest) return Stop::stalled;
    step = std::min({step, limits.longest, step_past_edge(point, system.box(point.y))});
    next.y = point.y + step * point.tangent + 0.5 * step * step * curvature;
    next.scale = point.scale;
    direction = point.tangent + step * curvature;

    StepVerdict verdict = StepVerdict::refuse();
    double turn = 0, speed = 1;
    if (corrector.correct(next, direction, 0.4 * step)) {
      speed = scaled_norm(next.tangent, point.scale);
      turn = scaled_norm(next.tangent / speed - point.tangent, point.scale);
      // On one smooth curve the chord lies between the tangents, to third order. It does not if the step has hopped.
      const Vector chord = next.y - point.y, mean = next.tangent / speed + point.tangent;
      const double length = scaled_norm(chord, point.scale);
      const double skew = scaled_norm(chord - length / scaled_norm(mean, point.scale) * mean, point.scale);
      const bool is_smooth = skew <= limits.skew_radians * length + 10 * next.error + tolerance::singular;
      if (turn <= limits.turn_radians && is_smooth) verdict = monitor.review(Arc(point, next), step <= limits.forced);
    }
    if (verdict.action == StepVerdict::Action::finish) return Stop::finished;
    if (verdict.action == StepVerdict::Action::refuse) {
      step = std::min(0.45 * step, verdict.next_step);
      growth = 1;
      continue;
    }

    // The second derivative by arclength, taken over into the new point's scale.
    curvature = (next.tangent / speed - point.tangent) * (speed * speed / step);
    curvature -= scaled_dot(curvature, next.tangent, next.scale) * next.tangent;
    std::swap(point, next);
    system.adapt(point, curvature);
    ++accepted;
    const double wanted = std::max(verdict.next_step, 0.99 * limits.forced);
    step = std::min(step * std::min(growth, 0.7 * limits.turn_radians / turn), wanted);
    growth = std::min(2 * growth, fastest_growth);
  }
  return Stop::point_limit;
}

double step_past_zero(double before, double now, double last_step) {
  const bool is_heading_for_zero = before * now > 0 && std::abs(now) < std::abs(before);
  return is_heading_for_zero ? 1.45 * last_step * now / (before - now) : infinity;
}

}  // namespace bifold
