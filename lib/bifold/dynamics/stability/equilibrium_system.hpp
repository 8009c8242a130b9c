#pragma once

#include "bifold/core/continuation/system.hpp"
#include "bifold/core/linear/bordered.hpp"
#include "bifold/model/invariant_face.hpp"

namespace bifold {

/// F(x, p) = 0 in one parameter.
class EquilibriumSystem final : public System {
 public:
  explicit EquilibriumSystem(VectorField& field) : field_(field), solver_(field.pattern(), 1) {}

  /// Keeps these states exactly 0, which rounding would not.
  void hold(InvariantFace face) { face_ = std::move(face); }

  bool linearise(const Vector& y) override { return field_.linearise(y); }
  bool factor(const Vector& normal, const Vector& scale) override {
    field_.jacobian().parameter_column(0, solver_.columns.col(0));
    solver_.rows.row(0) = normal.head(field_.states() + 1);
    return solver_.factor(field_.jacobian(), scale) || factor_without_flat_rows(scale);
  }
  void newton_step(double gap, Vector& step) override {
    step.resize(field_.states() + 1);
    step << -field_.residuals(), gap;
    solve(step);
    // On a line of equilibria at p = 0, a trace of p would lend a sign to an eigenvalue that is 0.
    const Index p = field_.states();
    if (std::abs(field_.point()[p] + step[p]) < tolerance::polished * std::abs(step[p])) step[p] = -field_.point()[p];
  }
  void null_direction(Vector& direction) override {
    direction = Vector::Unit(field_.states() + 1, field_.states());
    solve(direction);
  }
  void scale(Vector& scale) override { field_.scale(scale); }
  bool at_rounding_level() override { return field_.at_rounding_level(); }
  /// Folds are read from the sign of dp/ds, however small it is.
  [[nodiscard]] bool is_tangent_doubtful(const Vector& update, const Vector& tangent) const override {
    constexpr double harmless = 1e-5;
    return std::abs(update[field_.states()]) > harmless * std::abs(tangent[field_.states()]);
  }
  [[nodiscard]] bool is_exact() override { return field_.backward_error() <= 4 * epsilon; }
  const Box& box(const Vector& y) override { return field_.box(y); }
  int orientation() override { return solver_.sign(); }

  /// What rounding in the rates does to the point at which this was factored, as a length.
  [[nodiscard]] double rounding_error(const Vector& scale);

  [[nodiscard]] BorderedSolver<double>& solver() { return solver_; }

 private:
  bool factor_without_flat_rows(const Vector& scale);
  void solve(Vector& b) {
    solver_.solve(b);
    for (const Index i : face_) b[i] = 0;
  }

  VectorField& field_;
  BorderedSolver<double> solver_;
  Jacobian regular_;
  InvariantFace face_;
};

}  // namespace bifold
