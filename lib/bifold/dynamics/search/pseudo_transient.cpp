#include "bifold/dynamics/search/pseudo_transient.hpp"

#include <numbers>

#include "bifold/core/continuation/newton.hpp"
#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/search/polish.hpp"

namespace bifold {
namespace {

class PseudoTransient {
 public:
  PseudoTransient(Stability& stability, const Vector& start, InvariantFace held)
      : stability_(stability),
        field_(stability.field),
        held_(std::move(held)),
        solver_(field_.pattern(), 0),
        y_(start),
        // A seed of infection must be followed from its own size, however small.
        floor_((start.array() == 0).select(field_.floor(), field_.floor().cwiseMin(start.cwiseAbs()))),
        is_large_(field_.states() > most_dense_states) {}

  std::optional<Equilibrium> run() {
    if (must_stop()) return std::nullopt;
    const Vector start = y_;
    if (auto near = finish(0.05)) return near;
    const int most_steps = is_large_ ? 400 : 3000;
    Vector mean = y_;
    double time = 0;
    for (int steps = 1; steps <= most_steps && advance(); ++steps) {
      if (must_stop()) return std::nullopt;
      report_progress([&] { return text("settling from 'init': {} steps", steps); });
      note_peak();
      if (2 * steps > most_steps) mean += step_ / (time += step_) * (y_ - mean);
      if (steps % 4 != 0) continue;
      if (auto rest = finish(is_large_ ? 0.1 : 0.02); rest && attracts(*rest)) return rest;
    }
    for (const Vector& guess : {mean, start, Vector(y_)}) {
      y_ = guess;
      if (auto found = finish(infinity)) return found;
    }
    return std::nullopt;
  }

  /// Newton's method from where the last run had the most infection.
  std::optional<Equilibrium> from_peak() {
    if (peak_.size() == 0) return std::nullopt;
    y_ = peak_;
    return finish(infinity);
  }

  InvariantFace infected;

 private:
  void note_peak() {
    double load = 0;
    for (const Index i : infected) load += y_[i] / field_.sizes().typical[i];
    if (!(load > peak_load_)) return;
    peak_load_ = load;
    peak_ = y_;
  }

  void solve(Vector& b) {
    solver_.solve(b);
    for (const Index i : held_) b[i] = 0;
  }

  /// Newton's method, if its first step is no longer than `reach` in any state.
  std::optional<Equilibrium> finish(double reach) {
    const Index n = field_.states();
    Vector y = y_, step;
    bool is_far = false;
    const auto update = [&](const Vector& at, Vector&) {
      if (!field_.linearise(at) || field_.backward_error() <= 4 * epsilon) return 0.0;
      field_.scale(scale_);
      if (!solver_.factor(field_.jacobian(), scale_)) return 0.0;
      const double allowed = step.size() == 0 ? reach : 2 * reach;
      step = -field_.residuals();
      solve(step);
      const double length = step.cwiseQuotient(at.cwiseAbs().cwiseMax(floor_).head(n)).cwiseAbs().maxCoeff();
      step /= std::max(1.0, scaled_norm(step, scale_.cwiseMax(field_.sizes().typical)));
      is_far = !(length <= allowed);
      return is_far ? not_a_number : length;
    };
    newton(update, y, step, {.most_iterations = 40, .tolerance = tolerance::rough});
    if (is_far) return std::nullopt;
    return field_.at_rounding_level() || step.size() > 0 ? polish(field_, y) : std::nullopt;
  }

  /// A trajectory can pass close by a saddle, and can also end at one, within a face or a symmetry.
  bool attracts(Equilibrium& rest) {
    if (!held_.empty() || !face_of(field_, y_).empty() || same_point(rest.y, y_, scale_, tolerance::on_edge))
      return true;
    add_spectrum(stability_, rest);
    return rest.spectrum.unstable() == 0;
  }

  /// One step of the L-stable Rosenbrock method ROS2, with loose error control: only the basin matters.
  bool advance() {
    constexpr double gamma = 1 + 1 / std::numbers::sqrt2;
    constexpr double loose = 3e-3, looser = 0.1;
    const double tolerance = is_large_ ? looser : loose;
    const Index n = field_.states();
    if (!field_.linearise(y_)) return false;
    field_.scale(scale_);
    Vector sizes = (y_.array().abs() < field_.floor().array()).select(y_.cwiseAbs().cwiseMax(floor_), scale_);
    if (is_large_) sizes = scale_;
    if (step_ == 0) step_ = 0.01 / scaled_norm(field_.residuals().cwiseProduct(field_.pattern().mass), sizes);
    Vector first, second, next = y_;
    for (int tries = 0; tries < 40 && std::isnormal(step_); ++tries) {
      const double shift = 1 / (gamma * step_);
      double error = infinity;
      if (solver_.factor(field_.jacobian(), scale_, shift)) {
        first = -field_.residuals() / gamma;
        solve(first);
        next.head(n) = y_.head(n) + first;
        if (field_.residuals(next, second)) {
          second = (2 / step_ * field_.pattern().mass.cwiseProduct(first) - second) / gamma;
          solve(second);
          error = scaled_norm(first + second, sizes) / 2 / tolerance;
        }
      }
      step_ *= std::isfinite(error) ? std::clamp(0.9 / std::sqrt(error), 0.2, 6.0) : 0.2;
      if (!(error <= 1)) continue;
      y_.head(n) += 1.5 * first + 0.5 * second;
      const Box& box = field_.box(y_);
      y_ = y_.cwiseMax(box.lower).cwiseMin(box.upper);
      return y_.cwiseAbs().cwiseQuotient(field_.sizes().greatest).head(n).maxCoeff() < 1e12;
    }
    return false;
  }

  Stability& stability_;
  VectorField& field_;
  InvariantFace held_;
  BorderedSolver<double> solver_;
  Vector y_, floor_, scale_, peak_;
  bool is_large_;
  double step_ = 0, peak_load_ = 0;
};

}  // namespace

std::optional<Equilibrium> pseudo_transient(Stability& stability, const Vector& start, const InvariantFace& held) {
  return PseudoTransient(stability, start, held).run();
}

std::optional<Equilibrium> pseudo_transient_outbreak(Stability& stability, const Vector& start,
                                                     const InvariantFace& infected) {
  PseudoTransient settler(stability, start, {});
  settler.infected = infected;
  std::optional<Equilibrium> rest = settler.run();
  return rest && !rest->y(infected).isZero(0) ? rest : settler.from_peak();
}

}  // namespace bifold
