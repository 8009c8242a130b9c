#pragma once

#include <deque>
#include <set>
#include <span>
#include <string>

#include "bifold/core/expression/operation.hpp"
#include "bifold/dynamics/algebra/rational.hpp"

namespace bifold::algebra {

/// The signs that something may have, as a set of bits.
using Signs = unsigned;
constexpr Signs negative = 1, zero = 2, positive = 4;
constexpr Signs non_negative = zero | positive, non_positive = negative | zero, nonzero = negative | positive;
constexpr Signs any_sign = negative | zero | positive;

[[nodiscard]] constexpr Signs opposite(Signs s) { return (s & zero) | (s & negative) << 2U | (s & positive) >> 2U; }
[[nodiscard]] constexpr Signs product_signs(Signs a, Signs b) {
  return ((a & positive) != 0 ? b : 0) | ((a & negative) != 0 ? opposite(b) : 0) |
         ((a & zero) != 0 && b != 0 ? zero : 0);
}
[[nodiscard]] constexpr Signs sign_bit(int sign) { return sign > 0 ? positive : sign < 0 ? negative : zero; }
/// Whether the first are among the second.
[[nodiscard]] constexpr bool within(Signs some, Signs all) { return (some & ~all) == 0; }

/// What a variable stands for.
struct Indeterminate {
  enum class Kind : std::uint8_t {
    unknown,
    radical,   ///< operands[0] + operands[1] sqrt(operands[2])
    function,  ///< `op` of the operands
    constant,  ///< A number of which only `typical`, its nearest double, is known.
  };

  std::string name;
  Signs signs = any_sign;  ///< It never has another, wherever it is defined.
  double typical = 1;      ///< Of an unknown: a value around which to look for examples.
  Kind kind = Kind::unknown;
  Op op = Op::input;
  Rationals operands;  ///< In earlier variables.
};

/// A ring whose variables have meanings.
class Symbols : public Ring {
 public:
  using Ring::Ring;
  [[nodiscard]] static Symbols& current() { return static_cast<Symbols&>(Ring::current()); }

  /// A new unknown, or the one variable for that radical, function or constant.
  [[nodiscard]] Variable add(Indeterminate meaning);
  [[nodiscard]] const Indeterminate& operator[](Variable x) const { return meanings_[x]; }
  [[nodiscard]] std::size_t size() const { return meanings_.size(); }

  std::shared_ptr<void> solver;  ///< Z3's, once it is needed.
  int stalls = 0;                ///< How often that had to be stopped by the clock.

 private:
  std::deque<Indeterminate> meanings_;
};

[[nodiscard]] inline const Indeterminate& meaning(Variable x) { return Symbols::current()[x]; }
[[nodiscard]] inline bool is_unknown(Variable x) { return meaning(x).kind == Indeterminate::Kind::unknown; }
[[nodiscard]] inline bool is_radical(Variable x) { return meaning(x).kind == Indeterminate::Kind::radical; }
[[nodiscard]] inline Variable new_unknown(std::string name, double typical = 1, Signs signs = any_sign) {
  return Symbols::current().add({std::move(name), signs, typical});
}

/// Adds these variables, and all in the operands of their radicals and functions.
void gather(std::span<const Variable> variables, std::set<Variable>& all);
[[nodiscard]] bool depends_on(const Rational& f, std::span<const Variable> unknowns);
[[nodiscard]] inline bool depends_on(const Rational& f, Variable x) { return depends_on(f, {&x, 1}); }
/// Whether x stands in no radical or function of it.
[[nodiscard]] bool is_polynomial_in(const Poly& p, Variable x);

/// The number that was written: the double itself if it is exact, else its decimal of up to 15 digits, else a constant
/// of which only the double is known.
[[nodiscard]] Rational written_number(double value, bool is_exact, std::span<const double> long_numerals);

/// Any operation of the model language; what is not rational becomes a variable.
[[nodiscard]] Rational applied(Op op, const Rational& a, const Rational& b = 0, const Rational& c = 0);

/// The roots of x^2 + b x + c, where they are real, and what must be >= 0 for that.
struct QuadraticRoots {
  std::array<Rational, 2> roots;
  Rational discriminant;
};
[[nodiscard]] QuadraticRoots quadratic_roots(const Rational& b, const Rational& c);

using Substitution = std::map<Variable, Rational>;
/// All at once, and inside radicals and functions too. Throws an Obstacle if a denominator becomes 0.
[[nodiscard]] Rational substituted(const Rational& f, const Substitution& values);
[[nodiscard]] Rationals substituted(Rationals all, const Substitution& values);

/// By the chain rule. Throws an Obstacle at a kink.
[[nodiscard]] Rational derivative(const Rational& f, Variable x);
/// The sum of df/dx[i] rates[i].
[[nodiscard]] Rational derivative(const Rational& f, std::span<const Variable> x, std::span<const Rational> rates);

/// {A, B}, where the polynomial is A + B x for the radical x.
[[nodiscard]] std::array<Rational, 2> linear_in_radical(const Poly& p, Variable x);
/// The same function with no square of a radical.
[[nodiscard]] Rational reduced(const Rational& f);

}  // namespace bifold::algebra
