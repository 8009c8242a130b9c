#pragma once

#include "bifold/dynamics/algebra/ring.hpp"

namespace bifold::algebra {

/// A quotient of polynomials in lowest terms. The denominator has a positive leading coefficient.
class Rational {
 public:
  // NOLINTBEGIN(*-explicit-*): numbers and polynomials are rational functions
  Rational(long number = 0) : numerator_(number) {}
  Rational(Poly polynomial) : numerator_(std::move(polynomial)) {}
  // NOLINTEND(*-explicit-*)
  explicit Rational(const mpq_class& number) : numerator_(number.get_num()), denominator_(number.get_den()) {}
  /// Throws an Obstacle if the denominator is 0.
  Rational(const Poly& numerator, const Poly& denominator);
  [[nodiscard]] static Rational of(Variable x) { return Poly::of(x); }

  [[nodiscard]] const Poly& numerator() const { return numerator_; }
  [[nodiscard]] const Poly& denominator() const { return denominator_; }
  [[nodiscard]] bool is_zero() const { return numerator_.is_zero(); }
  [[nodiscard]] std::size_t size() const { return numerator_.size() + denominator_.size(); }
  [[nodiscard]] std::optional<mpq_class> as_number() const;
  /// In ascending order.
  [[nodiscard]] std::vector<Variable> variables() const;

  friend Rational operator+(const Rational& a, const Rational& b);
  friend Rational operator-(const Rational& a);
  friend Rational operator*(const Rational& a, const Rational& b);
  friend Rational operator/(const Rational& a, const Rational& b);
  /// An order for maps, and not that of the values.
  friend std::strong_ordering operator<=>(const Rational&, const Rational&) = default;

 private:
  /// Of two polynomials that have no common factor.
  [[nodiscard]] static Rational coprime(const Poly& numerator, const Poly& denominator);

  Poly numerator_, denominator_ = 1;
};
using Rationals = std::vector<Rational>;

inline Rational operator-(const Rational& a, const Rational& b) { return a + -b; }
inline Rational& operator+=(Rational& a, const Rational& b) { return a = a + b; }
[[nodiscard]] Rational power(const Rational& base, int exponent);

/// The polynomial at x = value, times the value's denominator to the degree in x.
[[nodiscard]] Poly homogenised(const Poly& p, Variable x, const Rational& value);

/// The remainder of lead(b)^k a by b, as polynomials in x.
[[nodiscard]] Poly pseudo_remainder(Poly a, const Poly& b, Variable x);

/// The fraction that the shortest decimal of a finite double stands for.
[[nodiscard]] mpq_class decimal_of(double value);

}  // namespace bifold::algebra
