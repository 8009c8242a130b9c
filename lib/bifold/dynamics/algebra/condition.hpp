#pragma once

#include "bifold/dynamics/algebra/signs.hpp"

namespace bifold::algebra {

/// A statement about real variables: signs of polynomials, joined by `and` and `or`. It holds no radical, save inside
/// a function. It never changes, so copies are cheap.
class Condition {
 public:
  enum class Kind : std::uint8_t {
    all,   ///< Of the parts; true if there are none.
    any,   ///< False if there are none.
    sign,  ///< The product of the factors, which are irreducible and differ, has one of the signs.
  };

  Condition(bool truth = true);  // NOLINT(*-explicit-*): a truth value is a condition
  [[nodiscard]] static Condition joined(Kind kind, std::span<const Condition> parts);
  [[nodiscard]] static Condition of_factors(std::vector<Poly> factors, Signs signs);

  [[nodiscard]] Kind kind() const { return body_->kind; }
  [[nodiscard]] const std::vector<Condition>& parts() const { return body_->parts; }
  [[nodiscard]] const std::vector<Poly>& factors() const { return body_->factors; }
  [[nodiscard]] Signs signs() const { return body_->signs; }
  [[nodiscard]] bool is_true() const { return kind() == Kind::all && parts().empty(); }
  [[nodiscard]] bool is_false() const { return kind() == Kind::any && parts().empty(); }
  /// Whether it gives the signs of one irreducible polynomial.
  [[nodiscard]] bool is_literal() const { return factors().size() == 1; }
  /// The parts that must all hold; perhaps itself alone.
  [[nodiscard]] std::span<const Condition> conjuncts() const {
    return kind() == Kind::all ? std::span(parts()) : std::span(this, 1);
  }
  /// The same for all copies, so that shared parts are visited once.
  [[nodiscard]] const void* identity() const { return body_.get(); }
  [[nodiscard]] bool operator==(const Condition& other) const;

 private:
  struct Body {
    Kind kind = Kind::all;
    std::vector<Condition> parts;
    std::vector<Poly> factors;
    Signs signs = any_sign;
  };
  explicit Condition(Body body) : body_(std::make_shared<const Body>(std::move(body))) {}

  std::shared_ptr<const Body> body_;
};

[[nodiscard]] Condition operator&(const Condition& a, const Condition& b);
[[nodiscard]] Condition operator|(const Condition& a, const Condition& b);
[[nodiscard]] Condition operator!(const Condition& a);
inline Condition& operator&=(Condition& a, const Condition& b) { return a = a & b; }
inline Condition& operator|=(Condition& a, const Condition& b) { return a = a | b; }

/// That f has one of the signs. It means nothing where f is not defined.
[[nodiscard]] Condition has_sign(const Rational& f, Signs signs);
/// With the ends, each as its shortest decimal.
[[nodiscard]] Condition is_between(const Rational& f, double lower, double upper);
/// That no denominator in it is 0, and no radical or function lacks a value.
[[nodiscard]] Condition is_defined(const Rational& f);

/// It means nothing where a value is not defined.
[[nodiscard]] Condition substituted(const Condition& condition, const Substitution& values);
/// Its irreducible polynomials, and its variables with all that they depend on.
[[nodiscard]] std::set<Poly> polynomials_of(const Condition& condition);
[[nodiscard]] std::set<Variable> variables_of(const Condition& condition);

/// What its literals say.
[[nodiscard]] KnownSigns known_from(const Condition& condition);
/// The same condition wherever the known signs hold.
[[nodiscard]] Condition simplified(const Condition& condition, const KnownSigns& known);
/// The same condition, with each part simplified by the literals beside it.
[[nodiscard]] Condition propagated(Condition condition);

}  // namespace bifold::algebra
