#include "bifold/dynamics/algebra/rational.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"

namespace bifold::algebra {

Rational::Rational(const Poly& numerator, const Poly& denominator) {
  const Poly common = gcd(numerator, denominator);
  *this = denominator.is_zero() ? coprime(numerator, denominator) : coprime(numerator / common, denominator / common);
}

Rational Rational::coprime(const Poly& numerator, const Poly& denominator) {
  if (denominator.is_zero()) throw Obstacle("it divides by 0");
  const bool is_negative = denominator.leading() < 0;
  Rational made = is_negative ? -numerator : numerator;
  if (!numerator.is_zero()) made.denominator_ = is_negative ? -denominator : denominator;
  return made;
}

std::optional<mpq_class> Rational::as_number() const {
  if (!numerator_.is_constant() || !denominator_.is_constant()) return std::nullopt;
  return mpq_class(numerator_.leading(), denominator_.leading());
}

std::vector<Variable> Rational::variables() const {
  std::vector<Variable> all;
  std::ranges::set_union(numerator_.variables(), denominator_.variables(), std::back_inserter(all));
  return all;
}

// Henrici's rules, which take the gcd of small parts only.
Rational operator+(const Rational& a, const Rational& b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
  if (a.denominator_ == b.denominator_) return {a.numerator_ + b.numerator_, a.denominator_};
  const Poly shared = gcd(a.denominator_, b.denominator_), own = a.denominator_ / shared;
  const Poly sum = a.numerator_ * (b.denominator_ / shared) + b.numerator_ * own, common = gcd(sum, shared);
  return Rational::coprime(sum / common, own * (b.denominator_ / common));
}

Rational operator-(const Rational& a) {
  Rational made = a;
  made.numerator_ = -a.numerator_;
  return made;
}

Rational operator*(const Rational& a, const Rational& b) {
  if (a.is_zero() || b.is_zero()) return 0;
  const Poly first = gcd(a.numerator_, b.denominator_), second = gcd(b.numerator_, a.denominator_);
  return Rational::coprime((a.numerator_ / first) * (b.numerator_ / second),
                           (a.denominator_ / second) * (b.denominator_ / first));
}

Rational operator/(const Rational& a, const Rational& b) { return a * Rational::coprime(b.denominator_, b.numerator_); }

Rational power(const Rational& base, int exponent) {
  if (exponent < 0) return 1 / power(base, -exponent);
  return {power(base.numerator(), exponent), power(base.denominator(), exponent)};
}

Poly homogenised(const Poly& p, Variable x, const Rational& value) {
  Poly sum = p.coefficient(x, p.degree(x)), scale = 1;
  for (int k = p.degree(x) - 1; k >= 0; --k) {
    scale = scale * value.denominator();
    sum = sum * value.numerator() + p.coefficient(x, k) * scale;
  }
  return sum;
}

Poly pseudo_remainder(Poly a, const Poly& b, Variable x) {
  const int degree = b.degree(x);
  const Poly lead = b.coefficient(x, degree);
  while (!a.is_zero() && a.degree(x) >= degree) {
    a = a * lead - a.coefficient(x, a.degree(x)) * power(Poly::of(x), a.degree(x) - degree) * b;
  }
  return a;
}

mpq_class decimal_of(double value) {
  std::string digits = text("{}", value);
  const std::size_t e = std::min(digits.find('e'), digits.size()), point = digits.find('.');
  long exponent = e < digits.size() ? std::stol(digits.substr(e + 1)) : 0;
  if (point < e) exponent -= static_cast<long>(e - point - 1);
  digits.resize(e);
  std::erase(digits, '.');
  mpz_class scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, std::abs(exponent));
  return mpq_class(mpz_class(digits, 10)) * (exponent < 0 ? mpq_class(1, scale) : mpq_class(scale));
}

}  // namespace bifold::algebra
