#include "bifold/dynamics/search/global_newton.hpp"

#include "bifold/core/linear/decompositions.hpp"
#include "bifold/dynamics/search/tolerances.hpp"

namespace bifold {
namespace {

constexpr int iterations_from_afar = 35;
constexpr int most_iterations = 150;  // a multiple root is approached only linearly
constexpr int most_collisions = 16;

}  // namespace

GlobalNewton::GlobalNewton(VectorField& field)
    : field_(field), step_(field.unknowns()), tangent_(field.unknowns()), trial_step_(field.unknowns()) {
  if (field.states() > most_dense_states) sparse_.emplace(field.pattern(), 0);
}

bool GlobalNewton::factor(const Strategy& strategy) {
  const Index n = field_.states();
  const Jacobian& jacobian = field_.jacobian();
  if (sparse_) return sparse_->factor(jacobian, scale_);
  const auto assemble = [&](auto& matrix) {
    matrix.setZero(n, n);
    jacobian.for_each(n, [&](Index i, Index j, Index k) { matrix(i, j) = jacobian.values[k]; });
    if (strategy.face == nullptr) return;
    for (const Index i : *strategy.face) {
      matrix.row(i).setZero();
      matrix.col(i).setZero();
      matrix(i, i) = 1;
    }
  };
  assemble(lu_.matrix);
  is_singular_ = !lu_.factor(scale_) || lu_.least_pivot() < 4 * epsilon;
  if (!is_singular_) return true;
  assemble(singular_);
  singular_ *= scale_.head(n).asDiagonal();
  row_weights_ = singular_.cwiseAbs().rowwise().sum().unaryExpr(
      [](double sum) { return sum > tolerance::underflowing ? 1 / sum : 0; });
  singular_ = row_weights_.asDiagonal() * singular_;
  return singular_.allFinite();
}

void GlobalNewton::solve(const Vector& residuals, const Strategy& strategy, Vector& step) {
  const Index n = field_.states();
  step.setZero();
  step.head(n) = -residuals;
  if (sparse_) {
    Vector b = -residuals;
    sparse_->solve(b);
    step.head(n) = b;
  } else if (is_singular_) {
    step.head(n) = least_squares(singular_, step.head(n).cwiseProduct(row_weights_)).cwiseProduct(scale_.head(n));
  } else {
    lu_.solve(step.data());
  }
  if (strategy.face != nullptr) {
    for (const Index i : *strategy.face) step[i] = 0;
  }
  if (strategy.parameter_moves && &step != &tangent_) {
    // An array counts as one state, or a long chain that follows the parameter would hold it still.
    Vector metric = scale_;
    if (sparse_) metric.head(n).array() *= field_.scales().weight.head(n).array();
    step -= scaled_dot(step, tangent_, metric) / scaled_dot(tangent_, tangent_, metric) * tangent_;
  }
}

// Newton's step for m(x) F(x), with m the product of 1 + 1/|x - root|^2, is a multiple of the step for F.
double GlobalNewton::deflation_factor(const Vector& y, std::span<const Vector> roots) const {
  double slope = 0;
  for (const Vector& root : roots) {
    double squared = 0, along = 0;
    for (Index i = 0; i < field_.states(); ++i) {
      const double weight =
          1 / (std::max(std::abs(root[i]), field_.floor()[i]) * (sparse_ ? field_.scales().weight[i] : 1));
      const double offset = (y[i] - root[i]) * weight;
      squared += offset * offset;
      along += offset * step_[i] * weight;
    }
    slope -= 2 * along / (squared * (1 + squared));
  }
  return 1 / (1 - slope);
}

/// Sets the trial point, each unknown stopping short of its edge. Returns whether one had to.
bool GlobalNewton::move(const Vector& y, double length) {
  const Box& box = field_.box(y);
  trial_ = y + length * step_;
  bool collided = false;
  for (Index i = 0; i < y.size(); ++i) {
    const double edge = std::clamp(trial_[i], box.lower[i], box.upper[i]);
    if (std::abs(edge - trial_[i]) <= 4 * epsilon * std::abs(edge)) continue;
    trial_[i] = edge + 0.06 * (y[i] - edge);
    collided = true;
  }
  return collided;
}

bool GlobalNewton::converge(Vector& y, const Strategy& strategy) {
  const Index n = field_.states();
  double previous = infinity, least = infinity;
  int collisions = 0, stagnant = 0;
  for (int iteration = 0; iteration < most_iterations && collisions < most_collisions; ++iteration) {
    if (y.cwiseAbs().cwiseQuotient(field_.sizes().greatest).head(n).maxCoeff() > tolerance::lost) return false;
    if (!field_.linearise(y)) return field_.residuals().isZero(0);
    scale_ = y.cwiseAbs().cwiseMax(field_.floor());
    if (!factor(strategy)) return false;
    if (strategy.parameter_moves) {
      trial_residuals_.resize(n);
      field_.jacobian().parameter_column(0, trial_residuals_);
      solve(trial_residuals_, strategy, tangent_);
      tangent_[n] = 1;
    }
    solve(field_.residuals(), strategy, step_);
    const double size = scaled_norm(step_, scale_);
    if (size <= tolerance::found) {
      move(y, 1);
      y = trial_;
      return !is_singular_ || field_.at_rounding_level();
    }
    if (size < tolerance::nearby && size > 0.9 * previous && field_.backward_error() < 8 * epsilon) return true;
    // With the parameter free, steps zigzag down a narrow valley, and shrink only over several.
    stagnant = size < (strategy.parameter_moves ? least : 1.001 * previous) ? 0 : stagnant + 1;
    least = std::min(least, size);
    if (!std::isfinite(size) || (iteration > iterations_from_afar && stagnant > (strategy.parameter_moves ? 20 : 0))) {
      return false;
    }
    previous = size;

    double length = strategy.deflated.empty() ? 1 : deflation_factor(y, strategy.deflated);
    const double stride = step_.cwiseAbs().cwiseQuotient(y.cwiseAbs() + field_.sizes().typical).maxCoeff();
    length /= std::max(1.0, std::abs(length) * stride / (strategy.cautious ? 100 : 5));
    for (int shortenings = 0;; ++shortenings, length *= 0.3) {
      if (shortenings == 6) return false;
      const bool collided = move(y, length);
      if (!field_.residuals(trial_, trial_residuals_)) continue;
      if (strategy.cautious && size > tolerance::nearby) {
        solve(trial_residuals_, strategy, trial_step_);
        const auto both = scale_.cwiseMax(trial_.cwiseAbs());
        if (!(trial_step_.cwiseQuotient(both).norm() <= 1.2 * step_.cwiseQuotient(both).norm())) continue;
      }
      collisions = collided ? collisions + 1 : 0;
      break;
    }
    y.swap(trial_);
  }
  return false;
}

}  // namespace bifold
