#pragma once

#include "bifold/dynamics/proof/interval.hpp"
#include "bifold/dynamics/proof/rigorous_model.hpp"

namespace bifold {

/// One diagram, as its proofs see it.
struct DiagramProblem {
  const Model* model = nullptr;
  std::span<const Assignment> assignments;
  std::size_t varied = 0;
  RigorousModel rigorous;  ///< Its unknowns are the states, and that parameter.
  double lower = 0, upper = 0;
  std::vector<double> scales;  ///< For each unknown, a size below which nothing new is expected.
  /// For each branch point, a box in which no other equilibrium has a singular Jacobian, where one is known.
  std::vector<Intervals> crossings;
};

/// The equilibria in the domain and the range that have an eigenvalue on the imaginary axis, or rates that are not
/// smooth.
struct CriticalPoints {
  /// Near those that were found. Outside the `open` part of the range there are no more of them than these.
  std::vector<std::vector<double>> points;
  Interval open = Interval::entire();
  std::string obstacle;  ///< Why a part is open, as a clause.
};

/// Face by face, with the states eliminated and the conditions factored. This knows crossing branches, and any scales.
[[nodiscard]] CriticalPoints critical_by_algebra(const DiagramProblem& problem, std::size_t work);

/// By branch-and-prune on the equations with one for the eigenvalue. This knows all functions, and branch
/// points by their boxes alone. `known` are special points, each followed by its frequency.
[[nodiscard]] CriticalPoints critical_by_intervals(const DiagramProblem& problem,
                                                   const std::vector<std::vector<double>>& known);

}  // namespace bifold
