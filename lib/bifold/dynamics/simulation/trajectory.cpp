#include "bifold/dynamics/simulation/trajectory.hpp"

#include <numeric>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/simulation/recorder.hpp"

namespace bifold {
namespace {

/// No step is limited to < shortest_step of the run. Switches that move the clock by <= progress of it are chattering.
constexpr double shortest_step = 1e-13, progress = 1e-9;
/// So many switches within a billionth of the time so far are taken for endless chatter.
constexpr long most_rapid_switches = 1000;
/// Locating a switch costs about as much as this many steps.
constexpr long steps_per_switch = 20;

class Follower {
 public:
  Follower(VectorField& field, const Piecewise& piecewise, Stepper& stepper, const Schedule& schedule)
      : field_(field),
        piecewise_(piecewise),
        stepper_(stepper),
        schedule_(schedule),
        first_guard_(field.states() + piecewise.quantities()),
        first_feature_(first_guard_ + std::ssize(piecewise.switches())),
        fixed_(field.parameters()),
        true_modes_(piecewise.modes(), fixed_),
        gauge_(piecewise, stepper, field.states()),
        recorder_(trajectory_, gauge_, schedule, first_guard_),
        here_{.y = field.start()} {
    fixed_.resize(fixed_.size() + piecewise.switches().size());
    modes_ = std::span(fixed_).last(piecewise.switches().size());
    trajectory_.events.assign(piecewise.conditions(), Vector::Constant(field.unknowns(), not_a_number));
  }

  Trajectory run() {
    settle_modes();
    stepper_.restart(here_.y, fixed_);
    while (here_.time() < schedule_.until && trajectory_.failure.empty()) step();
    recorder_.add_landmark(here_);
    return std::move(trajectory_);
  }

 private:
  void fail(std::string_view cause) { trajectory_.failure = text("The trajectory stops at {}: {}.", place(), cause); }

  [[nodiscard]] std::string place() const {
    std::string words = text("t = {:.10g}", here_.time());
    for (Index i = 0; i < std::min<Index>(field_.states(), 4); ++i) {
      words += text(", {} = {:.6g}", field_.name(i), here_.y[i]);
    }
    return words;
  }

  void step() {
    if (must_stop()) return fail("it was interrupted");
    report_progress([&] { return text("t = {:.7g} of {:.7g}: {} steps", here_.time(), schedule_.until, work_); });
    if (const Stepper::Outcome outcome = stepper_.advance(horizon()); outcome != Stepper::Outcome::stepped) {
      return explain(outcome);
    }
    // The slopes at the start are those of this step, which differ after a switch and in Euler's polygon.
    if (std::exchange(is_fresh_, false) || schedule_.every_step) refresh_slopes();
    bool goes_on = true;
    while (goes_on && trajectory_.failure.empty()) {
      if (++work_ > schedule_.most_steps) {
        return fail(text("the limit of {} steps is reached; shorten the run, or slow the model's fastest oscillation",
                         schedule_.most_steps));
      }
      gauge_.read(stepper_.time(), there_);
      if (!meets_switch()) {
        recorder_.add_stretch(here_, there_);
        std::swap(here_, there_);
        break;
      }
      goes_on = cross_switch();
    }
    if (schedule_.every_step) recorder_.add_landmark(here_);
  }

  void refresh_slopes() {
    gauge_.read(here_.time(), probe_);
    here_.slopes = probe_.slopes;
  }

  void explain(Stepper::Outcome outcome) {
    for (Index i = 0; i < field_.states(); ++i) {
      if (std::abs(here_.y[i]) > 1e12 * std::max(field_.sizes().typical[i], std::abs(field_.start()[i]))) {
        return fail(text("{} blows up{}", field_.name(i), schedule_.every_step ? ", or the step is too long" : ""));
      }
    }
    fail(outcome == Stepper::Outcome::undefined
             ? "the rates are undefined or infinite from here on; look for a root, a logarithm or a division"
             : "the steps shrink to nothing, as at a singularity of the rates");
  }

  /// How far the next step may go. No feature may change much in it, so that no narrow pulse lies unseen within it.
  double horizon() {
    const std::vector<Feature>& features = piecewise_.features();
    const auto now = here_.values.segment(first_feature_, std::ssize(features));
    const auto slopes = here_.slopes.segment(first_feature_, std::ssize(features));
    const double shortest = shortest_step * schedule_.until, longest = schedule_.until / least_steps;
    const double wanted = std::min(stepper_.proposal(), longest);
    double length = wanted;
    for (; length > shortest && !features.empty(); length /= 2) {
      ahead_ =
          now + length * slopes.binaryExpr(now, [](double slope, double side) { return std::copysign(slope, side); });
      if (feature_change(features, now.data(), ahead_.data()) <= 1) break;
    }
    const double latest = here_.time() + (length < wanted ? length : longest);
    return latest > schedule_.until - shortest ? schedule_.until : latest;
  }

  [[nodiscard]] bool has_switched(const Reading& reading) const {
    for (Index k = 0; k < std::ssize(modes_); ++k) {
      const double mode = compute(piecewise_.switches()[k].op, reading.values[first_guard_ + k], 0, 0);
      if (mode != modes_[k] && !(std::isnan(mode) && std::isnan(modes_[k]))) return true;
    }
    return false;
  }

  /// Whether a mode changes between here and there. A guard may cross and come back, so each is also read where it
  /// turns, and `there_` is brought forward to such a turn.
  bool meets_switch() {
    for (Index k = first_guard_; k < first_feature_; ++k) {
      if (!(std::min(here_.slopes[k], there_.slopes[k]) < 0 && std::max(here_.slopes[k], there_.slopes[k]) > 0))
        continue;
      gauge_.read(gauge_.turning_time(k, here_, there_), probe_);
      if (has_switched(probe_)) std::swap(there_, probe_);
    }
    return has_switched(there_);
  }

  /// Moves to just beyond the first switch. Returns whether the rest of the step still holds.
  bool cross_switch() {
    Reading before = here_;
    const double mesh_error = epsilon * (there_.time() - here_.time());
    while (there_.time() - before.time() > mesh_error) {
      const double middle = std::midpoint(before.time(), there_.time());
      if (middle == before.time() || middle == there_.time()) break;
      gauge_.read(middle, probe_);
      std::swap(has_switched(probe_) ? there_ : before, probe_);
    }
    recorder_.add_stretch(here_, before);
    if (!schedule_.every_step) recorder_.add_landmark(before);
    std::swap(here_, there_);
    const bool drives = settle_modes();
    work_ += steps_per_switch;
    is_fresh_ = drives && stepper_.restart(here_.y, fixed_);
    if (is_fresh_) watch_for_chatter();
    return !is_fresh_;
  }

  void watch_for_chatter() {
    if (++switches_ % most_rapid_switches != 0) return;
    if (here_.time() - std::exchange(counted_at_, here_.time()) > progress * here_.time()) return;
    fail(
        "the rates switch back and forth without end, as the flow on both sides leads into the jump; smooth it with "
        "tanh, or use --method rk4");
  }

  /// Takes the modes that hold here, and returns whether the rates feel the change.
  bool settle_modes() {
    const std::vector<double> old(modes_.begin(), modes_.end());
    std::ranges::copy(here_.y, true_modes_.inputs());
    true_modes_.run();
    if (piecewise_.conditions() > 0 && here_.time() > 0) {
      // A guard that changed sign was 0 on the way, which is when an equality is met.
      true_modes_.read(0, modes_);
      for (std::size_t k = 0; k < old.size(); ++k) {
        if (piecewise_.switches()[k].op == Op::sign && old[k] * modes_[k] < 0) modes_[k] = 0;
      }
      look_for_events();
    }
    true_modes_.read(0, modes_);
    look_for_events();
    recorder_.add_corner(here_);
    for (std::size_t k = 0; k < old.size(); ++k) {
      if (piecewise_.switches()[k].drives && old[k] != modes_[k]) return true;
    }
    return false;
  }

  void look_for_events() {
    gauge_.hold(fixed_);
    gauge_.evaluate(here_);
    const auto truths = here_.values.tail(piecewise_.conditions());
    for (Index k = 0; k < truths.size(); ++k) {
      if (std::abs(truths[k]) > 0 && trajectory_.events[k].hasNaN()) trajectory_.events[k] = here_.y;
    }
  }

  VectorField& field_;
  const Piecewise& piecewise_;
  Stepper& stepper_;
  Schedule schedule_;
  Index first_guard_, first_feature_;
  std::vector<double> fixed_;  ///< The parameters, then the modes.
  std::span<double> modes_;
  Evaluator true_modes_;
  Trajectory trajectory_;
  Gauge gauge_;
  Recorder recorder_;
  Reading here_, there_, probe_;
  Vector ahead_;
  long work_ = 0, switches_ = 0;
  double counted_at_ = -infinity;
  bool is_fresh_ = true;
};

}  // namespace

Trajectory follow(VectorField& field, const Piecewise& piecewise, Stepper& stepper, const Schedule& schedule) {
  return Follower(field, piecewise, stepper, schedule).run();
}

}  // namespace bifold
