#pragma once

#include "bifold/core/support/random.hpp"
#include "bifold/model/vector_field.hpp"
#include "bifold/results/schema/result.hpp"
#include "bifold/workflows/claims/state_formula.hpp"

namespace bifold::analysis {

/// Draws states of a model at given parameters: inside its domain and a region, and on the level of its totals.
class StateSampler {
 public:
  /// `values` is the table of a result. The model and the region must outlive this.
  StateSampler(const Model& model, const Table& values, double r0, const claims::StateFormula* region);

  /// Around these sizes from now on, which are also the values at rest.
  void centre_on(const Vector& rest) { rest_ = rest; }
  /// In the region or, if not `inside`, outside it. Nothing if none was found.
  [[nodiscard]] std::optional<Vector> draw(bool inside = true);
  /// A state near another, if it is in the region.
  [[nodiscard]] std::optional<Vector> near(const Vector& x, double reach);
  [[nodiscard]] bool is_in_region(const Vector& x) const;
  [[nodiscard]] bool is_interior(const Vector& x);

  /// The value of each node of a formula's graph, or of an extension of it.
  [[nodiscard]] std::vector<double> evaluate(const claims::StateFormula& formula, const Graph& graph,
                                             const Vector& x) const;
  /// The rate of change of a function with this gradient, as a share of its terms; 0 if it is lost in rounding.
  [[nodiscard]] double relative_change(const Vector& gradient, const Vector& x);
  /// Of an expression of the region.
  [[nodiscard]] Vector gradient(Expr g, const Vector& x) const;
  [[nodiscard]] std::string written(const Vector& x) const;

  const Model& model;
  const std::vector<double> parameters;

 private:
  /// Onto the totals' level and the region's equations, by changes in proportion to the states.
  void project(Vector& x) const;

  double r0_;
  const claims::StateFormula* region_;
  Equations equations_;
  VectorField field_;
  Vector start_, rest_;
  std::vector<Vector> totals_;
  std::vector<Expr> level_surfaces_;
  Random random_;
};

}  // namespace bifold::analysis
