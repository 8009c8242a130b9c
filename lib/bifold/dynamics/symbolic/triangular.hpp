#pragma once

#include "bifold/dynamics/symbolic/exact_model.hpp"

namespace bifold::algebra {

/// Some solutions of a system, in triangular form.
struct Triangular {
  /// An unknown that stays, with its equation in itself and the roots before it. The leading coefficient is not 0.
  struct Root {
    Variable unknown = 0;
    Poly equation;
  };

  Rationals values;  ///< Of all the unknowns, in those that stay.
  std::vector<Root> roots;
  std::vector<Variable> loose;  ///< They stay too, and meet no equation but those in the guard.
  Condition guard;              ///< On the parameters and the unknowns that stay.
};

struct PolynomialSystem {
  Rationals equations;
  std::vector<Variable> unknowns;
  Condition guard;          ///< What a solution must meet.
  Condition context;        ///< What is known of the parameters.
  std::set<Variable> kept;  ///< The unknowns that had best stay.
  /// Leaves out what happens only where the parameters meet an equation, and the cases that take too much work.
  bool is_generic = false;
  /// Leaves the equations in the guard once none is linear, as it must where the solutions form curves.
  bool is_curve = false;
};

struct Decomposition {
  std::vector<Triangular> cases;  ///< No solution is in two of them.
  bool is_complete = true;        ///< Only a generic one may not be.
};

/// Factors, splits into cases, and solves for the unknowns that occur linearly. Throws an Obstacle.
[[nodiscard]] Decomposition triangulate(const PolynomialSystem& system);

/// The branches of equilibria in the domain, along the parameter p in its range. The last value is that of p.
[[nodiscard]] std::vector<Triangular> branches_of(ExactModel& model, Variable p, const Condition& range,
                                                  const Condition& context);

/// The system of the equilibria in the domain.
[[nodiscard]] PolynomialSystem equations_at_rest(ExactModel& model, const Condition& context);

}  // namespace bifold::algebra
