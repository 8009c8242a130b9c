#pragma once

#include "bifold/dynamics/symbolic/triangular.hpp"

namespace bifold::algebra {

/// One solution, for the parameters at which it exists.
struct SingleSolution {
  Rationals values;
  Condition exists;
};

/// Any number of solutions, of which only the equations are known.
struct SolutionCrowd {
  Rationals values;
  std::vector<Variable> unknowns;
  Condition holds;                        ///< Of those unknowns.
  std::optional<std::size_t> most;        ///< From the degrees.
  std::optional<SingleSolution> witness;  ///< One of them, where a change of sign shows it.
};

/// All the solutions of a system, each once. A root that has no formula is an unknown of its own, which the axioms
/// describe. Whatever the parameters are, those unknowns have values for which the axioms hold.
struct SolutionList {
  std::vector<SingleSolution> singles;
  std::vector<SolutionCrowd> crowds;
  Condition axioms;
};

/// Solves quadratics by radicals, and makes a single solution of a root that is proved to be the only one.
void add_solutions(const Triangular& part, const Condition& context, SolutionList& list);
[[nodiscard]] SolutionList solutions_of(const PolynomialSystem& system);

/// Descartes's rule, if the signs of the coefficients are known to change once at most: the condition for the one
/// positive root. The leading coefficient must not be 0.
[[nodiscard]] std::optional<Condition> one_positive_root(const Poly& p, Variable x, const Condition& context);

}  // namespace bifold::algebra
