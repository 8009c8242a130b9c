#pragma once

#include "bifold/dynamics/algebra/matrices.hpp"
#include "bifold/dynamics/symbolic/translation.hpp"
#include "bifold/model/equations.hpp"

namespace bifold::algebra {

/// Exact work on more states than this is not begun.
constexpr std::size_t most_exact_states = 24;

/// How many variables a ring needs for these models, with room for roots, functions and witnesses.
[[nodiscard]] std::size_t variables_for(std::span<const Model* const> models);

/// For each parameter, whether it is in the exponent of a state. Such a power is a polynomial only if that is a number.
[[nodiscard]] std::vector<bool> exponents_of_states(const Model& model);

/// The value of each parameter: that which is `given`, or else its definition.
[[nodiscard]] Rationals exact_parameters(const Model& model, const std::map<std::size_t, Rational>& given,
                                         const std::vector<double>& long_numerals);

/// A model's equations as exact functions, on the level of its conserved totals that `init` gives.
class ExactModel {
 public:
  struct Level {
    Rationals weights;  ///< For each state.
    Rational value;
    std::size_t pivot = 0;
  };

  /// `shared` are the variables of the states, if they exist already. The model must outlive this. Throws an Obstacle.
  ExactModel(const Model& model, Rationals parameters, std::vector<double> long_numerals,
             std::vector<Variable> shared = {});

  [[nodiscard]] std::size_t size() const { return states.size(); }
  /// The states' variables with these values.
  [[nodiscard]] Substitution at(std::span<const Rational> point) const;
  /// Of the model's graph or an extension of it, with the states and the parameters bound.
  [[nodiscard]] Translation translation(const Graph& graph) const;

  /// The rates, with total - value in the place of each pivot.
  [[nodiscard]] Rationals residuals() const;
  [[nodiscard]] Condition on_level() const;
  [[nodiscard]] Condition in_domain() const;
  /// That the rates have values, and that they have derivatives too.
  [[nodiscard]] Condition has_rates() const;
  [[nodiscard]] Condition is_smooth() const;
  /// Throws an Obstacle if the rates are other than their formulas say: at a kink, or at the limit of a quotient.
  void require_plain_rates() const;
  [[nodiscard]] const std::vector<ShapeSum>& terms();

  /// Of the free states' rates by the free states, with the pivots following.
  [[nodiscard]] const RationalMatrix& jacobian() const;
  /// A direction in the free states, with the pivots' parts filled in.
  [[nodiscard]] Rationals in_all_states(std::span<const Rational> direction) const;

  const Model& model;
  Rationals parameters;
  std::vector<double> long_numerals;
  std::vector<std::size_t> symbolic;  ///< The places of the parameters that are no numbers.
  Equations equations;
  std::vector<Variable> states;
  Rationals rates;
  std::vector<std::optional<Rational>> lower, upper;
  std::vector<Level> totals;
  Places free;        ///< The states that are no pivots.
  Condition defined;  ///< That no formula in the parameters alone lacks a value.
  Rationals sums;     ///< Those in the parameters alone, as they were written.

 private:
  void add_total(const Total& total);

  Translation own_;
  std::string irregularity_;
  std::vector<ShapeSum> terms_;
  mutable std::optional<RationalMatrix> jacobian_;
};

}  // namespace bifold::algebra
