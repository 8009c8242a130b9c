#include "bifold/dynamics/search/polish.hpp"

#include <cfenv>

#include "bifold/core/continuation/newton.hpp"
#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/search/tolerances.hpp"
#include "bifold/model/invariant_face.hpp"

namespace bifold {
namespace {

constexpr int most_polishing_steps = 80;

/// Far out, exp(-x) is 0 only to the computer.
bool only_underflows(VectorField& field, const Vector& y) {
  if (field.magnitudes().minCoeff() > tolerance::underflowing) return false;
  std::feclearexcept(FE_UNDERFLOW);
  field.linearise(y);
  if (std::fetestexcept(FE_UNDERFLOW) == 0) return false;
  const Vector rows = field.row_scale(y.cwiseAbs().cwiseMax(field.floor()));
  return ((rows.array() < tolerance::underflowing || rows.array() == 1) &&
          field.magnitudes().array() < tolerance::underflowing)
      .any();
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
  if (!field.residuals().allFinite() || !field.contains(x, tolerance::polished) || only_underflows(field, x))
    return std::nullopt;
  if (field.backward_error() > tolerance::polished &&
      !(is_regular && remaining < tolerance::polished && field.at_rounding_level()))
    return std::nullopt;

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
  }
}

}  // namespace bifold
