#pragma once

#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/algebra/condition.hpp"

namespace bifold::algebra {

/// Values of unknowns.
using ExactPoint = std::map<Variable, mpq_class>;

[[nodiscard]] Substitution as_substitution(const ExactPoint& point);

/// Numbers of 256 bits, in which the cancellation within an expanded polynomial does no harm.
[[nodiscard]] mpf_class wide(double value);

/// Evaluates at one point, in such numbers. Functions have only the accuracy of a double.
class WidePoint {
 public:
  WidePoint() = default;
  explicit WidePoint(const ExactPoint& point);

  void set(Variable x, const mpf_class& value);
  /// Nothing where it is not defined, or if an unknown of it has no value.
  [[nodiscard]] std::optional<mpf_class> operator()(const Rational& f);
  /// NaN in that case.
  [[nodiscard]] double number(const Rational& f);
  /// The real x at which the polynomial is 0, in ascending order. A double root is found in spite of rounding.
  [[nodiscard]] std::vector<mpf_class> roots(const Poly& p, Variable x);

 private:
  [[nodiscard]] std::optional<mpf_class> of_polynomial(const Poly& p);
  [[nodiscard]] const std::optional<mpf_class>& of_variable(Variable x);

  std::map<Variable, std::optional<mpf_class>> values_;
};

/// Whether the condition seems to hold at the point. It may err where a polynomial is nearly 0, or a value is missing.
[[nodiscard]] bool seems_true(const Condition& condition, WidePoint& point);

/// Short decimals of the known signs, up to so many decades from the typical values.
[[nodiscard]] ExactPoint random_point(const std::set<Variable>& variables, const KnownSigns& known, double decades,
                                      Random& random);

/// The decimal with so many digits that is nearest.
[[nodiscard]] mpq_class rounded(double value, int digits);

}  // namespace bifold::algebra
