#include "bifold/dynamics/simulation/fate.hpp"

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/simulation/trajectory.hpp"

namespace bifold {
namespace {

/// Errors are relative down to `negligible` of a state's size.
constexpr double fate_tolerance = 1e-10, negligible = 1e-8;
/// A state is at rest if it moves by <= at_rest of its greatest size while the time doubles.
constexpr double at_rest = 1e-9;
/// Each run is so many times longer than the one before, from the shortest time scale on.
constexpr double lengthening = 1000;
constexpr int most_runs = 7;
constexpr std::size_t fewest_checkpoints = 24;
/// Of one run. They take a decay through all its decades several times over, so only an oscillation uses them up.
constexpr long most_fate_steps = 20'000;

double shortest_time_scale(VectorField& field) {
  double fastest = 0;
  field.linearise(field.start());
  for (Index i = 0; i < field.states(); ++i) {
    fastest =
        std::fmax(fastest, field.magnitudes()[i] / std::max(field.sizes().typical[i], std::abs(field.start()[i])));
  }
  return std::isnormal(fastest) ? 1 / fastest : 1;
}

/// The first checkpoint that is as the one at half its time. What is still fading away by then is 0.
std::optional<Vector> point_of_rest(const std::vector<Vector>& points, Vector sizes, std::size_t first) {
  const Index n = sizes.size();
  for (std::size_t k = 0; k < points.size(); ++k) {
    sizes = sizes.cwiseMax(points[k].head(n).cwiseAbs());
    if (k < first || k % 2 == 1) continue;
    const Eigen::ArrayXd x = points[k].head(n), change = (x - points[k / 2].head(n).array()).abs();
    if ((change > at_rest * sizes.array()).any()) continue;
    return (x.abs() < negligible * sizes.array() && change > doubtful_error * x.abs()).select(0.0, x).matrix();
  }
  return std::nullopt;
}

/// Those that move only outwards in the second half of the run, and end well beyond all that they reached before it.
std::vector<Index> growing_states(const std::vector<Vector>& points, const Vector& earlier) {
  constexpr double growth = 1.01;
  std::vector<Index> growing;
  for (Index i = 0; i < earlier.size(); ++i) {
    double reached = earlier[i];
    for (std::size_t k = 0; 2 * k < points.size(); ++k) reached = std::max(reached, std::abs(points[k][i]));
    const auto size = [i](const Vector& y) { return std::abs(y[i]); };
    const bool is_steady = std::ranges::is_sorted(std::span(points).subspan(points.size() / 2), {}, size);
    if (is_steady && size(points.back()) > growth * reached) growing.push_back(i);
  }
  return growing;
}

}  // namespace

Fate fate_of(Model model, const std::vector<double>& parameters) {
  model.events.clear();
  model.quantities.clear();
  const Equations equations(model, parameters, {.in_time = true});
  VectorField field(equations, parameters);
  const Piecewise piecewise(model, {}, parameters);
  const Index n = field.states();

  Fate fate{.kind = Fate::Kind::drift, .least = field.start().head(n), .greatest = field.start().head(n)};
  Schedule schedule{.until = shortest_time_scale(field), .samples = 1, .most_steps = most_fate_steps};
  for (int run = 0; run < most_runs && !must_stop(); ++run) {
    schedule.until *= lengthening;
    const Trajectory trajectory =
        follow(field, piecewise, *cvode_stepper(field, piecewise.equations(), fate_tolerance, negligible), schedule);
    const std::vector<Vector>& points = trajectory.checkpoints;
    const Vector earlier = fate.least.cwiseAbs().cwiseMax(fate.greatest.cwiseAbs());
    for (Index i = 0; i < n; ++i) {
      fate.least[i] = std::fmin(fate.least[i], trajectory.least[i].value);
      fate.greatest[i] = std::fmax(fate.greatest[i], trajectory.greatest[i].value);
    }
    if (std::optional<Vector> rest = point_of_rest(points, earlier, run == 0 ? points.size() / 2 + 2 : 2)) {
      return {Fate::Kind::rest, std::move(*rest), fate.least, fate.greatest};
    }
    // A run that ends early says less than the one before.
    if (points.size() > fewest_checkpoints || run == 0) {
      fate.state = points.back().head(n);
      fate.drifting = growing_states(points, earlier);
    }
    if (trajectory.failure.empty()) continue;
    fate.kind = trajectory.is_out_of_steps ? Fate::Kind::oscillation : Fate::Kind::failure;
    fate.failure = trajectory.failure;
    for (Index i = 0; i < n; ++i) {
      const Extreme& farthest =
          trajectory.greatest[i].value > -trajectory.least[i].value ? trajectory.greatest[i] : trajectory.least[i];
      const double before = std::max({earlier[i], std::abs(points.back()[i]), field.sizes().typical[i]});
      if (!(std::abs(farthest.value) * negligible > before) || farthest.time < points.back()[n]) continue;
      return {Fate::Kind::failure,
              fate.state,
              fate.least,
              fate.greatest,
              {},
              text("From 'init', {} blows up near t = {:.4g}.", field.name(i), farthest.time)};
    }
    break;
  }
  return fate;
}

}  // namespace bifold
