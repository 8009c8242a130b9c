#include "bifold/dynamics/algebra/symbols.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/algebra/evaluation.hpp"
#include "bifold/dynamics/algebra/signs.hpp"

namespace bifold::algebra {
namespace {

using Kind = Indeterminate::Kind;

/// Beyond this a whole power is left as a function.
constexpr int greatest_expanded_power = 64;

/// {out, in} with f = out^2 in. Unless `any_square`, out is known to be >= 0.
std::array<Rational, 2> without_squares(const Rational& f, bool any_square) {
  constexpr unsigned long greatest_trial = 1000;
  Rational out = 1;
  for (const int side : {1, -1}) {
    const Factorisation& factors = (side > 0 ? f.numerator() : f.denominator()).factors();
    mpz_class rest = abs(factors.constant), root = 1;
    for (unsigned long d = 2; d < greatest_trial && d * d <= rest; ++d) {
      for (; rest % (d * d) == 0; rest /= d * d) root *= d;
    }
    if (mpz_perfect_square_p(rest.get_mpz_t()) != 0) root *= sqrt(rest);
    out = out * power(Rational(Poly(root)), side);
    for (const auto& [factor, exponent] : factors.powers) {
      const bool is_safe = any_square || within(KnownSigns().of(factor), non_negative);
      out = out * power(Rational(factor), side * (is_safe ? exponent / 2 : exponent / 4 * 2));
    }
  }
  return {out, f / (out * out)};
}

Rational radical(const Rational& centre, const Rational& scale, const Rational& radicand) {
  if (radicand == 1 || radicand.is_zero()) return centre + scale * radicand;
  const KnownSigns known;
  const Signs root = product_signs(known.of(scale), known.of(radicand) == positive ? positive : non_negative);
  return Rational::of(Symbols::current().add(
      {.signs = sum_signs(known.of(centre), root), .kind = Kind::radical, .operands = {centre, scale, radicand}}));
}

Rational square_root_of(const Rational& f) {
  if (f.is_zero()) return 0;
  const auto [out, in] = without_squares(f, false);
  return out * radical(0, 1, in);
}

/// Where a function has a rational value that is plain to see.
std::optional<Rational> plain_value(Op op, const Rational& a, const Rational& b, const Rational& c) {
  const KnownSigns known;
  const Operation::Shape shape = operation(op).shape;
  if (op == Op::log && a == 1) return 0;
  if (op == Op::power && (a == 1 || (a.is_zero() && known.of(b) == positive))) return a;
  if (a.is_zero() && (op == Op::exp || op == Op::cos || op == Op::cosh)) return 1;
  if (a.is_zero() && operation(op).parity == Operation::Parity::odd) return 0;
  if (a.is_zero() && op == Op::exprel && b.as_number()) return 1 / (b + 1);
  if (op == Op::select && (b == c || within(known.of(a), nonzero))) return b;
  if (op == Op::select && a.is_zero()) return c;
  if (shape != Operation::Shape::kink && shape != Operation::Shape::comparison && op != Op::sign) return std::nullopt;
  const Signs gap = known.of(a - b);
  if (shape == Operation::Shape::kink && (within(gap, non_negative) || within(gap, non_positive))) {
    const bool is_above = within(gap, non_negative);
    return op == Op::abs ? (is_above ? a : -a) : (op == Op::max) == is_above ? a : b;
  }
  if (gap != positive && gap != negative && gap != zero) return std::nullopt;
  return static_cast<long>(compute(op, gap == positive ? 1 : gap == negative ? -1 : 0, 0, 0));
}

/// Of the variable f, which is a radical or a function, by the unknown x.
Rational chain_rule(Variable f, Variable x) {
  const Indeterminate& own = meaning(f);
  const Rational self = Rational::of(f), &a = own.operands[0], &b = own.operands[1], &c = own.operands[2];
  const Rational da = derivative(a, x), db = derivative(b, x);
  if (own.kind == Kind::radical) return da + (self - a) * (db / b + derivative(c, x) / (2 * c));
  if (own.op == Op::power)
    return b * applied(Op::power, a, b - 1) * da + (db.is_zero() ? 0 : self * applied(Op::log, a) * db);
  if (own.op == Op::exprel) return applied(Op::exprel, a, b + 1) * da;
  // The rules of the model's own derivatives serve for the other functions of one operand.
  if (arity(own.op) > 1 || operation(own.op).shape >= Operation::Shape::kink) {
    throw Obstacle(text("'{}' is beyond exact differentiation", operation(own.op).name));
  }
  Graph graph;
  const Expr input = graph.input(), value = graph.apply(own.op, input);
  const Expr slope = directional_derivative(graph, {&value, 1}, {&input, 1}, {&Graph::one, 1}).front();
  std::map<Expr, Rational> values{{Graph::zero, 0}, {input, a}};
  for (const Expr e : graph.reachable({&slope, 1})) {
    const Node& node = graph[e];
    if (node.op == Op::constant) values[e] = written_number(graph.value(e).value_or(0), node.exact, {});
    if (arity(node.op) > 0) values[e] = applied(node.op, values.at(node.a), values.at(node.b), values.at(node.c));
  }
  return values.at(slope) * da;
}

/// The polynomial with the variables from the k-th on replaced, times their denominators to the given degrees.
Poly composed(const Poly& p, std::span<const std::pair<Variable, Rational>> values, std::span<const int> degrees) {
  if (values.empty() || p.is_zero()) return p;
  const auto& [x, value] = values.front();
  Poly sum, scale = power(value.denominator(), degrees.front() - p.degree(x));
  for (int k = p.degree(x); k >= 0; --k) {
    sum = sum * value.numerator() + composed(p.coefficient(x, k), values.subspan(1), degrees.subspan(1)) * scale;
    if (k > 0) scale = scale * value.denominator();
  }
  return sum;
}

}  // namespace

Variable Symbols::add(Indeterminate meaning) {
  for (Variable x = 0; meaning.kind != Kind::unknown && x < std::ssize(meanings_); ++x) {
    const Indeterminate& old = meanings_[x];
    if (old.kind == meaning.kind && old.op == meaning.op && old.typical == meaning.typical &&
        old.operands == meaning.operands) {
      return x;
    }
  }
  if (size() == capacity()) throw Obstacle("it needs too many unknowns");
  meanings_.push_back(std::move(meaning));
  return static_cast<Variable>(size() - 1);
}

void gather(std::span<const Variable> variables, std::set<Variable>& all) {
  for (const Variable x : variables) {
    if (!all.insert(x).second) continue;
    for (const Rational& operand : meaning(x).operands) gather(operand.variables(), all);
  }
}

bool depends_on(const Rational& f, std::span<const Variable> unknowns) {
  std::set<Variable> all;
  gather(f.variables(), all);
  return std::ranges::any_of(unknowns, [&](Variable x) { return all.contains(x); });
}

bool is_polynomial_in(const Poly& p, Variable x) {
  return std::ranges::none_of(p.variables(),
                              [x](Variable y) { return !is_unknown(y) && depends_on(Rational::of(y), x); });
}

Rational written_number(double value, bool is_exact, std::span<const double> long_numerals) {
  if (!std::isfinite(value)) throw Obstacle("a number is not finite");
  if (is_exact) return Rational(mpq_class(value));
  const mpq_class decimal = decimal_of(value);
  if (std::isnormal(value) && decimal == rounded(value, 15) &&
      std::ranges::count(long_numerals, std::abs(value)) == 0) {
    return Rational(decimal);
  }
  return Rational::of(Symbols::current().add({.signs = value == 0  ? any_sign
                                                       : value > 0 ? positive
                                                                   : negative,
                                              .typical = value,
                                              .kind = Indeterminate::Kind::constant}));
}

Rational applied(Op op, const Rational& a, const Rational& b, const Rational& c) {
  if (op == Op::negate || op == Op::square) return op == Op::negate ? -a : a * a;
  if (op == Op::add || op == Op::subtract) return op == Op::add ? a + b : a - b;
  if (op == Op::multiply || op == Op::divide) return op == Op::multiply ? a * b : a / b;
  if (op == Op::sqrt) return square_root_of(a);
  if (op == Op::expm1) return applied(Op::exp, a) - 1;
  if (const auto exponent = b.as_number(); op == Op::power && exponent && abs(*exponent) <= greatest_expanded_power) {
    const auto whole = static_cast<int>(exponent->get_num().get_si());
    if (exponent->get_den() <= 2) return power(exponent->get_den() == 1 ? a : square_root_of(a), whole);
  }
  if (std::optional<Rational> plain = plain_value(op, a, b, c)) return std::move(*plain);
  Signs signs = op == Op::exp || op == Op::cosh || op == Op::exprel ? positive : any_sign;
  if (op == Op::power && within(KnownSigns().of(a), non_negative)) signs = KnownSigns().of(a) | positive;
  return Rational::of(
      Symbols::current().add({.signs = signs, .kind = Kind::function, .op = op, .operands = {a, b, c}}));
}

QuadraticRoots quadratic_roots(const Rational& b, const Rational& c) {
  const Rational centre = -b / 2, discriminant = reduced(centre * centre - c);
  if (discriminant.is_zero()) return {{centre, centre}, 0};
  const auto [out, in] = without_squares(discriminant, true);
  if (centre.is_zero()) return {{out * radical(0, 1, in), -out * radical(0, 1, in)}, discriminant};
  return {{radical(centre, out, in), radical(centre, -out, in)}, discriminant};
}

Rational substituted(const Rational& f, const Substitution& values) {
  std::vector<std::pair<Variable, Rational>> changes;
  std::vector<int> degrees;
  for (const Variable x : f.variables()) {
    const Indeterminate& own = meaning(x);
    if (const auto given = values.find(x); given != values.end()) {
      changes.emplace_back(*given);
    } else if (const Rationals inner = substituted(own.operands, values); inner != own.operands) {
      const auto [out, in] =
          is_radical(x) && !inner[2].is_zero() ? without_squares(inner[2], false) : std::array<Rational, 2>{0, 0};
      changes.emplace_back(
          x, is_radical(x) ? radical(inner[0], inner[1] * out, in) : applied(own.op, inner[0], inner[1], inner[2]));
    } else {
      continue;
    }
    degrees.push_back(std::max(f.numerator().degree(x), f.denominator().degree(x)));
  }
  if (changes.empty()) return f;
  return {composed(f.numerator(), changes, degrees), composed(f.denominator(), changes, degrees)};
}

Rationals substituted(Rationals all, const Substitution& values) {
  for (Rational& f : all) f = substituted(f, values);
  return all;
}

Rational derivative(const Rational& f, Variable x) {
  const auto of_polynomial = [x](const Poly& p) {
    Rational sum = p.derivative(x);
    for (const Variable y : p.variables()) {
      if (!is_unknown(y) && depends_on(Rational::of(y), x)) sum += Rational(p.derivative(y)) * chain_rule(y, x);
    }
    return sum;
  };
  return (of_polynomial(f.numerator()) - f * of_polynomial(f.denominator())) / f.denominator();
}

Rational derivative(const Rational& f, std::span<const Variable> x, std::span<const Rational> rates) {
  Rational sum;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!rates[i].is_zero()) sum += derivative(f, x[i]) * rates[i];
  }
  return sum;
}

std::array<Rational, 2> linear_in_radical(const Poly& p, Variable x) {
  // x^2 = sum x - product, with the sum and the product of x and its conjugate.
  const Rationals& own = meaning(x).operands;
  const Rational sum = 2 * own[0], product = own[0] * own[0] - own[1] * own[1] * own[2];
  Rational a, b;
  for (int k = p.degree(x); k >= 0; --k) {
    const Rational constant = p.coefficient(x, k) - b * product;
    b = a + b * sum;
    a = constant;
  }
  return {a, b};
}

Rational reduced(const Rational& f) {
  const std::vector<Variable> variables = f.variables();
  for (auto x = variables.rbegin(); x != variables.rend(); ++x) {
    if (!is_radical(*x) || std::max(f.numerator().degree(*x), f.denominator().degree(*x)) < 2) continue;
    const auto [a, b] = linear_in_radical(f.numerator(), *x);
    const auto [c, d] = linear_in_radical(f.denominator(), *x);
    return reduced((a + b * Rational::of(*x)) / (c + d * Rational::of(*x)));
  }
  return f;
}

}  // namespace bifold::algebra
