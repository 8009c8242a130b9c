#include "bifold/dynamics/simulation/trajectory.hpp"

#include "bifold/core/support/progress.hpp"

namespace bifold {
namespace {

constexpr double usual_tolerance = 1e-12, tolerance_ratio = 30, wanted_error = 1e-8;
/// BDF of order 5 gains about 30^(5/6) = 17 from one tolerance to the next; less is counted on.
constexpr double assured_gain = 5;

/// Where a condition is only approached, as x <= 0 is by a decay, rounding decides if and when it is met.
void compare_events(Trajectory& fine, const Trajectory& coarse) {
  const Index n = fine.checkpoints.front().size() - 1;
  const double instant = usual_tolerance * fine.checkpoints.back()[n];
  for (std::size_t k = 0; k < fine.events.size(); ++k) {
    const double one = fine.events[k][n], other = coarse.events[k][n];
    if (std::isnan(one) != std::isnan(other) || std::abs(one - other) > doubtful_error * one + instant) {
      fine.doubtful_events.push_back(k);
    }
  }
}

/// Whether an event fires so near this time that two good runs may have it on different sides.
bool fires_near(const Trajectory& trajectory, double time, double window) {
  const auto next = std::ranges::lower_bound(trajectory.firings, time - window, {}, &Firing::time);
  return next != trajectory.firings.end() && next->time <= time + window;
}

void estimate_error(Trajectory& fine, const Trajectory& coarse) {
  compare_events(fine, coarse);
  const std::vector<Vector>& points = fine.checkpoints;
  const std::size_t count = std::min(points.size(), coarse.checkpoints.size());
  fine.error = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const Index n = points[k].size() - 1;
    const double time = points[k][n], window = count > 1 ? doubtful_error * points[1][n] : 0;
    if (fires_near(fine, time, window) && fires_near(coarse, time, window)) continue;
    for (Index i = 0; i < n; ++i) {
      // A state that is passing through 0 has the size of its neighbours.
      const double around = std::min(std::abs(points[k > 0 ? k - 1 : k][i]),
                                     std::abs(points[k + 1 < count || k < 2 ? std::min(k + 1, count - 1) : k - 2][i]));
      const double size = std::max({std::abs(points[k][i]), around, fine.checkpoint_sizes[k][i]});
      const double gap = std::abs(points[k][i] - coarse.checkpoints[k][i]) / size;
      fine.error = std::max(fine.error, gap / assured_gain);
    }
    if (fine.error > doubtful_error) fine.doubtful_from = std::min(fine.doubtful_from, points[k][n]);
  }
  if (count == points.size()) return;
  fine.error = not_a_number;
  fine.doubtful_from = std::min(fine.doubtful_from, points[count][points[count].size() - 1]);
}

}  // namespace

Trajectory follow_accurately(VectorField& field, const Piecewise& piecewise, const Schedule& schedule) {
  const auto attempt = [&](double tolerance, const Schedule& times) {
    return follow(field, piecewise, *cvode_stepper(field, piecewise.equations(), tolerance), times);
  };
  Trajectory usual = attempt(usual_tolerance, schedule);
  if (!usual.failure.empty()) return usual;
  Schedule ends_only = schedule;
  ends_only.samples = 1;
  const Trajectory coarse = attempt(usual_tolerance * tolerance_ratio, ends_only);
  if (must_stop()) return usual;
  estimate_error(usual, coarse);
  if (usual.error <= wanted_error && usual.doubtful_events.empty()) return usual;
  Trajectory finest = attempt(usual_tolerance / tolerance_ratio, schedule);
  if (!finest.failure.empty()) return usual;
  estimate_error(finest, usual);
  return finest;
}

}  // namespace bifold
