#include "bifold/dynamics/search/polish.hpp"

#include <cfenv>

#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/search/invariant_face.hpp"

namespace bifold {
namespace {

constexpr int most_polishing_steps = 80;

/// Far out, exp(-x) is 0 only to the computer.
bool only_underflows(VectorField& field, const Vector& y) {
  if (field.magnitudes().minCoeff() > 1e-280) return false;
  std::feclearexcept(FE_UNDERFLOW);
  field.linearise(y);
  if (std::fetestexcept(FE_UNDERFLOW) == 0) return false;
  const Vector rows = field.row_scale(y.cwiseAbs().cwiseMax(field.floor()));
  return ((rows.array() < 1e-280 || rows.array() == 1) && field.magnitudes().array() < 1e-280).any();
}

}  // namespace

std::optional<Equilibrium> polish(VectorField& field, const Vector& y) {
  const Index n = field.states();
  Equilibrium equilibrium{y};
  Vector& x = equilibrium.y;
  BorderedSolver<double> solver(field.pattern(), 0);
  Vector scale = x.cwiseAbs().cwiseMax(field.floor()), step, rates;
  snap_to_edges(field, x, 1e-7);
  const InvariantFace face = face_of(field, x);
  double previous = infinity, remaining = 0;
  bool is_regular = false;
  for (int iteration = 0; iteration < most_polishing_steps; ++iteration) {
    is_regular = field.linearise(x) && solver.factor(field.jacobian(), scale);
    if (!is_regular) break;
    step = -field.residuals();
    solver.solve(step);
    for (const Index i : face) step[i] = 0;
    remaining = step.cwiseQuotient(scale.head(n)).cwiseAbs().maxCoeff();
    // A state far below its floor wants its own digits too.
    const bool is_exact = field.backward_error() <= 2 * epsilon;
    if ((is_exact && remaining > 1e-9) || !(remaining < 0.1) || (remaining >= previous && iteration > 3)) break;
    Vector next = x;
    next.head(n) += step;
    if (!field.residuals(next, rates)) break;
    x = next;
    if (is_exact) break;
    previous = remaining;
  }
  snap_to_edges(field, x, 1e-12 + 10 * std::min(remaining, 1e-6));
  if (!field.residuals().allFinite() || !field.contains(x, 1e-12) || only_underflows(field, x)) return std::nullopt;
  if (field.backward_error() > 1e-12 && !(is_regular && remaining < 1e-12 && field.at_rounding_level()))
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

void add_spectrum(VectorField& field, Equilibrium& equilibrium, bool is_for_show) {
  equilibrium.spectrum.failed = !field.linearise(equilibrium.y);
  if (!equilibrium.spectrum.failed) {
    is_for_show ? field.whole_spectrum(equilibrium.spectrum, 4 * equilibrium.error)
                : field.spectrum(equilibrium.spectrum, 4 * equilibrium.error);
  }
}

}  // namespace bifold
