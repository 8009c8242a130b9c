#pragma once

#include "bifold/dynamics/theorems/region.hpp"

namespace bifold::algebra {

/// Narrows down a compact invariant set, such as the limit set of a bounded trajectory, to an equilibrium.
class LimitSet {
 public:
  /// The set is known to meet `facts`, which also hold what is known of the parameters and of `rest`. `sums` are
  /// functions of the states that are worth bounding.
  LimitSet(std::vector<Variable> states, Rationals rates, Rationals rest, Condition facts, Rationals sums);

  /// Adds a condition that holds on the whole set, and with each equation in it, its derivative along the flow.
  void learn(const Condition& fact);
  /// Applies each rule for as long as one helps. Returns whether the set is the equilibrium.
  bool narrow();

  [[nodiscard]] bool is_at_rest(std::size_t state) const { return at_rest_.contains(states_[state]); }
  /// The blocks of states that are not known to be at rest, and depend on each other.
  [[nodiscard]] std::vector<Places> open_blocks() const;

  /// If the set is the limit set of a trajectory: the states that are positive all along that.
  std::set<std::size_t> positive_states;
  /// The linear functions of vanishing states that were used as Lyapunov functions: the weight of each state.
  std::vector<Rationals> linear_functions;

 private:
  void settle(const Places& block);
  [[nodiscard]] bool follows(const Condition& wanted, std::size_t work = 2 * glance) const;
  bool by_equations();
  bool by_extremes();
  bool by_persistence();
  bool by_comparison(const Places& block);
  bool by_linear_decay(const Places& block);
  bool by_linear_function(const Places& block);

  std::vector<Variable> states_;
  Rationals rates_, rest_, sums_;
  Condition facts_;
  std::vector<bool> is_own_factor_;  ///< Whether a state divides its rate.
  Substitution at_rest_;
  std::set<std::pair<Rational, Signs>> bounded_;
  bool has_equations_ = false, is_inner_ = false;
};

}  // namespace bifold::algebra
