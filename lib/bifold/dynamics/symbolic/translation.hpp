#pragma once

#include <unordered_map>

#include "bifold/core/expression/graph.hpp"
#include "bifold/dynamics/algebra/condition.hpp"

namespace bifold::algebra {

/// A sum of functions of the states, each with a coefficient in the parameters. A shape is a monomial, perhaps over
/// polynomials.
using ShapeSum = std::map<Rational, Rational>;

/// Adds factor * terms.
void add_terms(ShapeSum& sum, const Rational& factor, const ShapeSum& terms);
[[nodiscard]] ShapeSum times(const ShapeSum& a, const ShapeSum& b);
/// With all terms over the function's one denominator.
[[nodiscard]] ShapeSum as_terms(const Rational& f, std::span<const Variable> states);

/// Turns the expressions of a graph into exact functions. The graph must outlive this.
class Translation {
 public:
  Translation(const Graph& graph, std::vector<double> long_numerals)
      : graph_(&graph), long_numerals_(std::move(long_numerals)) {}

  void bind(Expr input, const Rational& value) { values_.insert_or_assign(input, value); }
  /// From now on, a sum that is this total but for a constant is given its value.
  void fix_total(const Rational& total, const Rational& value, std::span<const Variable> states);

  /// Throws an Obstacle at an input that is not bound.
  [[nodiscard]] const Rational& operator()(Expr e);
  /// With products multiplied out, and each quotient over its own denominator.
  [[nodiscard]] ShapeSum terms(Expr e, std::span<const Variable> states);

  /// Each divisor so far, even if it has cancelled since, and each sum.
  [[nodiscard]] const std::set<Rational>& divisors() const { return divisors_; }
  [[nodiscard]] const std::set<Rational>& sums() const { return sums_; }

 private:
  [[nodiscard]] Rational combine(Expr e);

  const Graph* graph_;
  std::vector<double> long_numerals_;
  std::unordered_map<Expr, Rational> values_;
  std::vector<std::array<Rational, 2>> totals_;
  std::vector<Variable> states_;
  std::set<Rational> divisors_, sums_;
};

}  // namespace bifold::algebra
