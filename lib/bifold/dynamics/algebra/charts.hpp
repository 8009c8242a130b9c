#pragma once

#include <functional>

#include "bifold/dynamics/algebra/evaluation.hpp"

namespace bifold::algebra {

/// A condition in other variables, in which equations and inequalities of it have become the signs of single ones. With
/// R0 = 1 + s solved for beta, a polynomial that is positive for R0 > 1 often shows it in its coefficients. Each
/// solution of the first condition is one of this.
struct Reparametrised {
  Condition condition;
  std::vector<Substitution> steps;

  /// A function of the first variables in the present ones.
  [[nodiscard]] Rational operator()(Rational f) const;
  /// The first variables at a point of the present ones. Throws an Obstacle if one is not defined.
  [[nodiscard]] ExactPoint back(ExactPoint point) const;
};

/// In a step that replaces x by a function of x, that x stands for a new variable >= 0.
/// The ways to go one step on, the most promising first. Each solves a literal for a variable in which it is linear. An
/// equation is solved before any inequality. The `kept` variables are not replaced.
[[nodiscard]] std::vector<Substitution> chart_steps(const Condition& condition, const std::set<Variable>& kept = {});
[[nodiscard]] Reparametrised stepped(const Reparametrised& chart, const Substitution& step);

/// Goes depth first through the most promising ways, and calls `visit` with each chart and whether it leads no further,
/// until that returns true. Returns whether it did.
bool search_charts(const Reparametrised& from, const std::set<Variable>& kept,
                   const std::function<bool(const Reparametrised&, bool)>& visit);

}  // namespace bifold::algebra
