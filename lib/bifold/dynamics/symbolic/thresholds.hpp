#pragma once

#include "bifold/dynamics/algebra/evaluation.hpp"
#include "bifold/dynamics/symbolic/triangular.hpp"

namespace bifold::algebra {

/// An irreducible polynomial in the parameters at whose zeros some equilibria may have a special point.
struct Threshold {
  std::string kind;
  Poly condition;
  Rational test;        ///< In the equilibria's roots: it is 0 at the one that has the point,
  Rational square = 1;  ///< and this is positive there.
};

/// Those that depend on p, if that is given. The roots in `named` are not eliminated unless they depend on p. Adds to
/// `unfinished` the kinds whose conditions take too much work.
[[nodiscard]] std::vector<Threshold> thresholds_on(const ExactModel& model, const Triangular& equilibria,
                                                   std::optional<Variable> p, const std::set<Variable>& named,
                                                   std::set<std::string>& unfinished);

/// The formulas for the real p at which the polynomial is 0, if it is of degree 2 or less in a power of p.
[[nodiscard]] Rationals solved_for(const Poly& condition, Variable p);

/// The point with values for the roots, for each real choice of them.
[[nodiscard]] std::vector<WidePoint> with_roots(const Triangular& equilibria, const WidePoint& parameters);

/// Whether the states lie in the domain, but for rounding.
[[nodiscard]] bool seems_in_domain(const ExactModel& model, const Rationals& states, WidePoint& point);

/// Whether the threshold is met in the domain, at parameters for which its condition is 0.
[[nodiscard]] bool seems_met(const ExactModel& model, const Triangular& equilibria, const Threshold& threshold,
                             const WidePoint& parameters);

}  // namespace bifold::algebra
