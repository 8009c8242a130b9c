#include "bifold/dynamics/search/polish.hpp"

#include "bifold/core/continuation/newton.hpp"
#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/search/tolerances.hpp"
#include "bifold/dynamics/stability/poles.hpp"
#include "bifold/model/invariant_face.hpp"

namespace bifold {
namespace {

constexpr int most_polishing_steps = 80;

/// Far out, exp(-x) is 0 only to the computer. That does no harm to a state which its own decay then holds at 0.
bool only_underflows(VectorField& field, const Vector& y) {
  const Vector magnitudes = field.magnitudes();
  if (magnitudes.minCoeff() > tolerance::underflowing) return false;
  InvariantFace zeros;
  for (Index i = 0; i < field.states(); ++i) {
    if (y[i] == 0) zeros.push_back(i);
  }
  const std::vector<bool> is_constant = constant_by_form(field, zeros, y);
  const Jacobian& jacobian = field.jacobian();
  Vector own_slopes = Vector::Zero(field.states());
  jacobian.for_each(field.states(),
                    [&](Index i, Index j, Index k) { own_slopes[i] += i == j ? std::abs(jacobian.values[k]) : 0; });
  for (Index i = 0; i < field.states(); ++i) {
    if (magnitudes[i] <= tolerance::underflowing && !is_constant[i] &&
        !(y[i] == 0 || own_slopes[i] > tolerance::underflowing))
      return true;
  }
  return false;
}

}  // namespace

std::optional<Equilibrium> polish(VectorField& field, const Vector& y) {
  const Index n = field.states();
  Equilibrium equilibrium{y};
  Vector& x = equilibrium.y;
  BorderedSolver<double> solver(field.pattern(), 0);
  Vector scale = x.cwiseAbs().cwiseMax(field.floor()), step, rates;
  snap_to_edges(field, x, tolerance::rough);
  const InvariantFace face = face_of(field, x);
  double previous = infinity, remaining = 0;
  bool is_regular = false;
  int iteration = 0;
  bool was_exact = false;
  const auto update = [&](const Vector& at, Vector&) {
    if (was_exact) return 0.0;
    is_regular = field.linearise(at) && solver.factor(field.jacobian(), scale);
    if (!is_regular) return 0.0;
    step = -field.residuals();
    solver.solve(step);
    for (const Index i : face) step[i] = 0;
    remaining = step.cwiseQuotient(scale.head(n)).cwiseAbs().maxCoeff();
    // A state far below its floor wants its own digits too, so only an exact residual ends this.
    was_exact = field.backward_error() <= 2 * epsilon;
    const bool has_stalled = remaining >= std::exchange(previous, remaining) && iteration > 3;
    ++iteration;
    if ((was_exact && remaining > tolerance::no_share) || !(remaining < 0.1) || has_stalled) return 0.0;
    Vector next = at;
    next.head(n) += step;
    return field.residuals(next, rates) ? remaining : 0.0;
  };
  newton(update, x, step, {.most_iterations = most_polishing_steps, .tolerance = 0});
  snap_to_edges(field, x, tolerance::polished + 10 * std::min(remaining, tolerance::singular));
  if (!field.contains(x, tolerance::polished)) return std::nullopt;
  // Just outside the domain the rates may be switched off.
  if (const Box& box = field.box(x); !field.contains(x)) field.linearise(x = x.cwiseMax(box.lower).cwiseMin(box.upper));
  if (!field.residuals().allFinite() || only_underflows(field, x)) return std::nullopt;
  const bool has_own_digits = field.backward_error() <= tolerance::polished;
  if (!has_own_digits && !(is_regular && remaining < tolerance::polished && field.at_rounding_level()))
    return std::nullopt;
  // Beside 0/0 the rates are small, and may even cancel, without there being an equilibrium.
  const Vector doubt = has_own_digits ? Vector(tolerance::polished * x.cwiseAbs()) : Vector(tolerance::on_edge * scale);
  if ((!has_own_digits || (x.array() != 0 && x.array().abs() < tolerance::underflowing).any()) &&
      has_pole_near(field, x, doubt.cwiseMax(tolerance::underflowing))) {
    return std::nullopt;
  }
  // What rounding in the rates does to the states, with two patterns of signs.
  equilibrium.error = epsilon;
  if (!field.linearise(x)) return equilibrium;
  field.scale(scale);
  if (!solver.factor(field.jacobian(), scale)) return equilibrium;
  Random random;
  for (const double lowest : {1.0, -1.0}) {
    step = field.magnitudes().unaryExpr([&](double m) { return epsilon * m * random.uniform(lowest, 1); });
    step += field.residuals().cwiseAbs();
    solver.solve(step);
    equilibrium.error = std::max(equilibrium.error, step.cwiseQuotient(scale.head(n)).cwiseAbs().maxCoeff());
  }
  return equilibrium;
}

void add_spectrum(Stability& stability, Equilibrium& equilibrium, bool is_for_show) {
  equilibrium.spectrum.failed = !stability.field.linearise(equilibrium.y);
  if (!equilibrium.spectrum.failed) {
    is_for_show ? stability.whole_spectrum(equilibrium.spectrum, 4 * equilibrium.error)
                : stability.spectrum(equilibrium.spectrum, 4 * equilibrium.error);
    // At a singular point the error is no longer linear in the rounding, but goes as a root of it.
    if (is_for_show) stability.measure_noise(equilibrium.spectrum, tolerance::negligible);
  }
}

}  // namespace bifold
