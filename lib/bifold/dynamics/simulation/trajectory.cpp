#include "bifold/dynamics/simulation/trajectory.hpp"

#include <numeric>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/simulation/agenda.hpp"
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
        agenda_(piecewise, fixed_, shortest_step * schedule.until),
        gauge_(piecewise, stepper, field.states()),
        recorder_(trajectory_, gauge_, schedule, first_guard_),
        here_{.y = field.start()} {
    fixed_.resize(fixed_.size() + piecewise.switches().size());
    modes_ = std::span(fixed_).last(piecewise.switches().size());
    trajectory_.events.assign(piecewise.conditions(), Vector::Constant(field.unknowns(), not_a_number));
  }

  Trajectory run() {
    settle();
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
        trajectory_.is_out_of_steps = true;
        return fail(text("the limit of {} steps is reached; shorten the run, or slow the model's fastest oscillation",
                         schedule_.most_steps));
      }
      const double due = agenda_.next_time();
      gauge_.read(std::min(stepper_.time(), due), there_);
      if (meets_switch()) {
        goes_on = pass(before_switch());
      } else if (due <= stepper_.time()) {
        gauge_.read(std::max(here_.time(), std::nextafter(due, 0)), probe_);
        goes_on = pass(probe_);
      } else {
        recorder_.add_stretch(here_, there_);
        std::swap(here_, there_);
        break;
      }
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

  /// The reading just before the first switch. It brings `there_` to just beyond it.
  Reading before_switch() {
    Reading before = here_;
    const double mesh_error = epsilon * (there_.time() - here_.time());
    while (there_.time() - before.time() > mesh_error) {
      const double middle = std::midpoint(before.time(), there_.time());
      if (middle == before.time() || middle == there_.time()) break;
      gauge_.read(middle, probe_);
      std::swap(has_switched(probe_) ? there_ : before, probe_);
    }
    return before;
  }

  /// Moves to `there_`, where modes change or events are due. Returns whether the rest of the step still holds.
  bool pass(const Reading& before) {
    recorder_.add_stretch(here_, before);
    if (!schedule_.every_step) recorder_.add_landmark(before);
    std::swap(here_, there_);
    const auto [drives, has_jumped] = settle();
    work_ += steps_per_switch;
    is_fresh_ = (drives || has_jumped) && (stepper_.restart(here_.y, fixed_) || has_jumped);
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

  struct Change {
    bool drives = false;  ///< The rates feel the change of modes.
    bool has_jumped = false;
  };

  /// Takes the modes that hold here, and makes the resets that are due.
  Change settle() {
    const std::vector<double> old(modes_.begin(), modes_.end());
    if (piecewise_.conditions() + std::ssize(piecewise_.events()) > 0 && here_.time() > 0) pass_through_zeros(old);
    take_modes();
    look_at_conditions(false);
    Change change;
    while (const std::optional<std::size_t> event = agenda_.fire(here_.y)) {
      change.has_jumped = true;
      trajectory_.firings.push_back({*event, here_.time()});
      take_modes();
      look_at_conditions(true);
    }
    if (!agenda_.failure().empty()) fail(agenda_.failure());
    if (change.has_jumped) stepper_.jump(here_.y);
    for (Vector& met : trajectory_.events) {
      if (met[field_.states()] == here_.time()) met = here_.y;
    }
    recorder_.add_corner(here_);
    for (std::size_t k = 0; k < old.size(); ++k)
      change.drives |= piecewise_.switches()[k].drives && old[k] != modes_[k];
    return change;
  }

  void take_modes() {
    std::ranges::copy(here_.y, true_modes_.inputs());
    true_modes_.run();
    true_modes_.read(0, modes_);
  }

  /// A guard that has changed sign was 0 on the way, which is when an equality is met; but one that another switch has
  /// made jump is 0 only if it lands there, as mod(t, 24) does.
  void pass_through_zeros(std::span<const double> old) {
    const Vector earlier = here_.values.segment(first_guard_, std::ssize(old));
    take_modes();
    gauge_.hold(fixed_);
    gauge_.evaluate(here_);
    for (Index k = 0; k < earlier.size(); ++k) {
      const Piecewise::Switch& one = piecewise_.switches()[k];
      if (one.op != Op::sign || one.is_inner || old[k] == 0) continue;
      const double guard = here_.values[first_guard_ + k],
                   rounding = 8 * epsilon * here_.time() * std::abs(here_.slopes[first_guard_ + k]);
      if (guard == earlier[k] ? old[k] * modes_[k] < 0 : std::abs(guard) <= rounding) modes_[k] = 0;
    }
    look_at_conditions(false);
  }

  void look_at_conditions(bool after_reset) {
    gauge_.hold(fixed_);
    gauge_.evaluate(here_);
    const std::span<const double> truths =
        entries(here_.values).last(piecewise_.conditions() + piecewise_.events().size());
    for (Index k = 0; k < piecewise_.conditions(); ++k) {
      if (std::abs(truths[k]) > 0 && trajectory_.events[k].hasNaN()) trajectory_.events[k] = here_.y;
    }
    agenda_.notice(truths.last(piecewise_.events().size()), here_.y, after_reset);
  }

  VectorField& field_;
  const Piecewise& piecewise_;
  Stepper& stepper_;
  Schedule schedule_;
  Index first_guard_, first_feature_;
  std::vector<double> fixed_;  ///< The parameters, then the modes.
  std::span<double> modes_;
  Evaluator true_modes_;
  Agenda agenda_;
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
