#pragma once

#include "bifold/dynamics/algebra/symbols.hpp"

namespace bifold::algebra {

[[nodiscard]] Signs sum_signs(Signs a, Signs b);

/// The signs that follow at sight, from those of some irreducible polynomials and of the coefficients.
class KnownSigns {
 public:
  /// Of an irreducible polynomial with a positive leading coefficient.
  void learn(const Poly& factor, Signs signs);

  /// Wherever it is defined.
  [[nodiscard]] Signs of(const Rational& f) const;
  [[nodiscard]] Signs of(const Poly& p) const;
  [[nodiscard]] Signs of(Variable x) const;
  [[nodiscard]] Signs of_factor(const Poly& factor) const;
  /// From its terms alone.
  [[nodiscard]] Signs of_terms(const Poly& p) const;

  /// The same with each term of the rarer sign outweighed by two of the other, as 2 x y is by x^2 + y^2.
  [[nodiscard]] Signs by_squares(const Poly& p) const;

 private:
  std::map<Poly, Signs> factors_;
  std::map<Variable, Signs> variables_;
};

}  // namespace bifold::algebra
