#include "bifold/dynamics/simulation/recorder.hpp"

#include <boost/math/tools/toms748_solve.hpp>
#include <numeric>

namespace bifold {
namespace {

/// A time is located to within `located` of its step. Rows are >= same_time of the run apart, to print as different.
constexpr double located = 1e-10, same_time = 1e-12;
/// With more curves than this, a reading is dear, and a peak is taken from the cubic through the ends of its step.
constexpr Index many_curves = 500;
/// Limits on the samples that are chosen.
constexpr Index most_rows = 100'000, most_numbers = 4'000'000;
/// How far a curve may leave its tangent between samples, as a fraction of its range.
constexpr double greatest_bend = 2e-3;

double even_time(double until, std::size_t k, long intervals) {
  return static_cast<long>(k) == intervals ? until : until * static_cast<double>(k) / static_cast<double>(intervals);
}

/// The root of a function that has these values, of opposite signs, at the ends.
template <typename Function>
double root(const Function& function, double a, double b, double at_a, double at_b) {
  std::uintmax_t iterations = 40;
  const auto is_narrow = [width = located * (b - a)](double low, double high) { return high - low <= width; };
  const auto [low, high] = boost::math::tools::toms748_solve(function, a, b, at_a, at_b, is_narrow, iterations);
  return std::midpoint(low, high);
}

}  // namespace

Gauge::Gauge(const Piecewise& piecewise, Stepper& stepper, Index states)
    : tape_(piecewise.readings()), stepper_(stepper), velocity_(Vector::Unit(states + 1, states)) {}

void Gauge::evaluate(Reading& reading) {
  std::ranges::copy(velocity_, std::ranges::copy(reading.y, evaluator_->inputs()).out);
  evaluator_->run();
  const auto count = static_cast<Index>(tape_.outputs() / 2);
  reading.values.resize(count);
  reading.slopes.resize(count);
  evaluator_->read(0, entries(reading.values));
  evaluator_->read(count, entries(reading.slopes));
}

void Gauge::read(double t, Reading& reading) {
  reading.y.resize(velocity_.size());
  reading.y[velocity_.size() - 1] = t;
  stepper_.interpolate(t, reading.y.data(), velocity_.data());
  evaluate(reading);
}

double Gauge::turning_time(Index value, const Reading& from, const Reading& to) {
  if (!(from.time() < to.time()) || !std::isfinite(from.slopes[value] - to.slopes[value])) return to.time();
  const auto slope = [&](double t) {
    read(t, trial_);
    return std::isfinite(trial_.slopes[value]) ? trial_.slopes[value] : 0;
  };
  return root(slope, from.time(), to.time(), from.slopes[value], to.slopes[value]);
}

Recorder::Recorder(Trajectory& trajectory, Gauge& gauge, const Schedule& schedule, Index curves)
    : trajectory_(trajectory), gauge_(gauge), schedule_(schedule), curves_(curves) {
  trajectory.least.resize(curves);
  trajectory.greatest.resize(curves);
}

template <typename PointAt>
void Recorder::add_even_times(double reached, const PointAt& point_at) {
  const auto extend = [&](std::vector<Vector>& points, long intervals) {
    while (std::ssize(points) <= intervals && even_time(schedule_.until, points.size(), intervals) <= reached) {
      points.push_back(point_at(even_time(schedule_.until, points.size(), intervals)));
    }
  };
  if (schedule_.samples) extend(trajectory_.samples, *schedule_.samples);
  extend(trajectory_.checkpoints, least_steps);
  trajectory_.checkpoint_sizes.resize(trajectory_.checkpoints.size(), gauge_.sizes());
}

void Recorder::add_corner(const Reading& reading) {
  add_even_times(reading.time(), [&](double t) {
    Vector y = reading.y;
    y[y.size() - 1] = t;
    return y;
  });
  for (Index k = 0; k < curves_; ++k) add_value(k, reading.values[k], reading.time());
  if (!schedule_.every_step || reading.time() == 0) add_landmark(reading);
}

void Recorder::add_stretch(const Reading& from, const Reading& to) {
  add_even_times(to.time(), [&](double t) {
    gauge_.read(t, between_);
    return between_.y;
  });
  for (Index k = 0; k < curves_; ++k) {
    if (std::signbit(from.slopes[k]) != std::signbit(to.slopes[k])) add_turn(k, from, to);
    add_value(k, to.values[k], to.time());
  }
  if (schedule_.samples || schedule_.every_step) return;
  const double gap = to.time() - kept_.time();
  if (gap >= std::max(least_spacing_, same_time * schedule_.until) &&
      (gap >= 0.99 * schedule_.until / least_steps || has_bent(to))) {
    add_landmark(to);
  }
}

void Recorder::add_landmark(const Reading& reading) {
  std::vector<Vector>& samples = trajectory_.samples;
  if (schedule_.samples) return;
  if (!samples.empty()) {
    const double gap = reading.time() - kept_.time();
    if (gap <= 0 || (gap < least_spacing_ && reading.time() < schedule_.until)) return;
  }
  if (std::ssize(samples) > std::clamp(most_numbers / (curves_ + 1), 2 * least_steps, most_rows)) {
    for (std::size_t k = 1; 2 * k < samples.size(); ++k) samples[k].swap(samples[2 * k]);
    samples.resize((samples.size() + 1) / 2);
    least_spacing_ = 0.99 * reading.time() / static_cast<double>(samples.size());
  }
  samples.push_back(reading.y);
  kept_ = reading;
}

bool Recorder::has_bent(const Reading& reading) const {
  const double gap = reading.time() - kept_.time();
  for (Index k = 0; k < curves_; ++k) {
    const double range = std::max(trajectory_.greatest[k].value - trajectory_.least[k].value,
                                  k + 1 < reading.y.size() ? gauge_.sizes()[k] : std::abs(reading.values[k]));
    if (std::abs(reading.values[k] - kept_.values[k] - gap * kept_.slopes[k]) > greatest_bend * range) return true;
  }
  return false;
}

void Recorder::add_value(Index curve, double value, double time) {
  if (std::isnan(value)) return;
  if (!(trajectory_.least[curve].value <= value)) trajectory_.least[curve] = {value, time};
  if (!(trajectory_.greatest[curve].value >= value)) trajectory_.greatest[curve] = {value, time};
}

void Recorder::add_turn(Index curve, const Reading& from, const Reading& to) {
  const double h = to.time() - from.time(), start = from.values[curve];
  const double first = h * from.slopes[curve], last = h * to.slopes[curve], reach = std::abs(first - last);
  if (first == 0 || last == 0 || !std::isfinite(reach) || reach <= 16 * epsilon * std::abs(start)) return;
  if (first > 0 ? start + reach < trajectory_.greatest[curve].value : start - reach > trajectory_.least[curve].value) {
    return;
  }
  if (curves_ <= many_curves) {
    gauge_.read(gauge_.turning_time(curve, from, to), between_);
    return add_value(curve, between_.values[curve], between_.time());
  }
  const double rise = to.values[curve] - start, square = 3 * rise - 2 * first - last, cube = first + last - 2 * rise;
  const double s = root([&](double u) { return first + u * (2 * square + 3 * u * cube); }, 0, 1, first, last);
  add_value(curve, start + s * (first + s * (square + s * cube)), from.time() + s * h);
}

}  // namespace bifold
