#include "bifold/dynamics/epidemic/disease_free.hpp"

#include "bifold/core/continuation/newton.hpp"
#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/dynamics/search/equilibria.hpp"
#include "bifold/dynamics/search/polish.hpp"
#include "bifold/dynamics/search/pseudo_transient.hpp"

namespace bifold {

DiseaseFree::DiseaseFree(const Epidemic& epidemic, const VectorField& field) : epidemic_(epidemic) {
  if (epidemic.healthy.equations)
    flow_.emplace(healthy_.emplace(*epidemic.healthy.equations, field.parameters(), field.spans()));
}

std::optional<Vector> DiseaseFree::at(const Vector& y, Remarks& remarks) {
  const auto n = std::ssize(epidemic_.model.states);
  Vector whole = y;
  whole.head(n).setZero();
  if (!healthy_) return whole;
  Vector part = healthy_->start();
  const Index varied = healthy_->unknowns() - healthy_->states();
  part.tail(varied) = y.segment(n, varied);
  if (last_) last_ = follow_last(part);
  if (!last_) last_ = from_init(part, remarks);
  if (!last_) return std::nullopt;
  whole(epidemic_.uninfected) = last_->y.head(healthy_->states());
  return whole;
}

/// Newton's method from the last state, if the new one is near it and as stable.
// NOLINTNEXTLINE(performance-unnecessary-value-param): y is changed, through views and a template
std::optional<Equilibrium> DiseaseFree::follow_last(Vector y) {
  VectorField& field = *healthy_;
  const Index n = field.states();
  y.head(n) = last_->y.head(n);
  const Vector scale = y.cwiseAbs().cwiseMax(field.floor());
  BorderedSolver<double> solver(field.pattern(), 0);
  if (field.linearise(y) && field.backward_error() <= 2 * epsilon && field.pattern().is_large) {
    return Equilibrium{y, last_->spectrum, last_->error};
  }
  Vector step;
  const auto update = [&](const Vector& at, Vector&) {
    if (!field.linearise(at) || !solver.factor(field.jacobian(), scale)) return not_a_number;
    step = -field.residuals();
    solver.solve(step);
    return step.cwiseQuotient(scale.head(n)).cwiseAbs().maxCoeff();
  };
  if (!newton(update, y, step, {.tolerance = tolerance::no_share, .reach = 0.7}).has_converged) return std::nullopt;
  Equilibrium rest{y, {}, last_->error};
  add_spectrum(*flow_, rest);
  const bool is_same = field.contains(y, tolerance::polished) && rest.spectrum.unstable() == last_->spectrum.unstable();
  return is_same ? std::optional(rest) : std::nullopt;
}

std::optional<Equilibrium> DiseaseFree::from_init(Vector y, Remarks& remarks) {
  VectorField& field = *healthy_;
  field.initialise(y);
  std::optional<Equilibrium> rest = pseudo_transient(*flow_, y);
  if (must_stop()) return std::nullopt;
  if (rest) add_spectrum(*flow_, *rest);
  if (rest && rest->spectrum.unstable() == 0) return rest;

  // With no `init`, a population that grows from itself would stay extinct.
  std::vector<double> parameters = field.parameters();
  for (Index k = 0; const std::size_t p : field.equations().varied()) parameters[p] = y[field.states() + k++];
  VectorField here(field.equations(), parameters, field.spans());
  FlowStability flow(here);
  std::vector<Equilibrium> stable = find_equilibria(flow).isolated;
  if (must_stop()) return std::nullopt;
  std::erase_if(stable, [](const Equilibrium& e) { return e.spectrum.stable() != true; });
  if (stable.size() == 1) {
    remarks.note("'init' leads to no stable disease-free state, so R0 is of the only one that was found.");
    return stable.front();
  }
  if (rest) remarks.note("The disease-free state is unstable even without infection, so R0 does not decide its fate.");
  return rest;
}

Matrix DiseaseFree::slopes() {
  const auto count = std::ssize(epidemic_.model.parameters);
  Matrix slopes = Matrix::Zero(std::ssize(epidemic_.model.states), count);
  if (!healthy_) return slopes;
  VectorField field(*epidemic_.healthy_slopes, healthy_->parameters());
  Vector y = field.start(), column(field.states());
  y.head(field.states()) = last_->y;
  // A slope may be undefined for one parameter, such as an exponent of 0, and sound for the others.
  field.linearise(y);
  BorderedSolver<double> solver(field.pattern(), 0);
  const bool is_regular = !last_->spectrum.is_singular() &&
                          solver.factor(field.jacobian(), last_->y.cwiseAbs().cwiseMax(healthy_->floor()));
  for (Index p = 0; p < count; ++p) {
    field.jacobian().parameter_column(p, column);
    if (is_regular) solver.solve(column);
    if (!is_regular && !column.isZero(0)) column.setConstant(not_a_number);
    slopes(epidemic_.uninfected, p) = -column;
  }
  return slopes;
}

}  // namespace bifold
