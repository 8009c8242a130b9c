#include "bifold/dynamics/algebra/condition.hpp"

#include <algorithm>
#include <functional>
#include <unordered_map>

namespace bifold::algebra {
namespace {

using Join = Condition::Kind;

/// Replaces each sign condition, and visits each shared part once. `dual` exchanges `and` and `or`.
class Rewriter {
 public:
  explicit Rewriter(std::function<Condition(const Condition&)> replace, bool dual = false)
      : replace_(std::move(replace)), dual_(dual) {}

  Condition operator()(const Condition& condition) {
    if (const auto found = done_.find(condition.identity()); found != done_.end()) return found->second;
    if (condition.kind() == Join::sign) return done_[condition.identity()] = replace_(condition);
    const Join kind = (condition.kind() == Join::all) != dual_ ? Join::all : Join::any;
    std::vector<Condition> parts;
    for (const Condition& part : condition.parts()) {
      parts.push_back((*this)(part));
      if (kind == Join::all ? parts.back().is_false() : parts.back().is_true()) break;
    }
    return done_[condition.identity()] = Condition::joined(kind, parts);
  }

 private:
  std::function<Condition(const Condition&)> replace_;
  bool dual_;
  std::unordered_map<const void*, Condition> done_;
};

/// The signs of a product of functions, from the conditions that each is positive and that each is negative.
Condition product_has_sign(std::span<const std::array<Condition, 2>> factors, Signs signs) {
  Condition above = true, below = false;
  for (const auto& [up, down] : factors) {
    const Condition next = (above & up) | (below & down);
    below = (above & down) | (below & up);
    above = next;
  }
  if ((signs & zero) != 0) return ((signs & positive) != 0 ? true : !above) & ((signs & negative) != 0 ? true : !below);
  return ((signs & positive) != 0 ? above : false) | ((signs & negative) != 0 ? below : false);
}

/// That p is positive, and that it is negative. With p = u + v sqrt(r), the larger of u^2 and v^2 r decides.
std::array<Condition, 2> sides_with_radical(const Poly& p, Variable x) {
  const Rationals own = meaning(x).operands;
  const auto [a, b] = linear_in_radical(p, x);
  if (b.is_zero()) return {has_sign(a, positive), has_sign(a, negative)};
  const Rational u = a + b * own[0], v = b * own[1], norm = u * u - v * v * own[2];
  const Condition u_decides = has_sign(norm, positive), v_decides = has_sign(norm, negative);
  const auto side = [&](Signs s) {
    return (has_sign(u, s) & (u_decides | has_sign(v, s))) | (has_sign(v, s) & v_decides);
  };
  return {side(positive), side(negative)};
}

std::optional<Variable> last_radical(const Poly& p) {
  const auto found = std::find_if(p.variables().rbegin(), p.variables().rend(), is_radical);
  return found == p.variables().rend() ? std::nullopt : std::optional(*found);
}

/// Of the product of polynomials that need not be irreducible.
Condition all_have_sign(std::span<const Poly> polynomials, Signs signs) {
  const KnownSigns known;
  std::map<Poly, int> powers;
  for (const Poly& p : polynomials) {
    const Signs at_sight = known.of_terms(p);
    if (at_sight == zero) return (signs & zero) != 0;
    if (at_sight == negative || (at_sight != positive && p.factors().constant < 0)) signs = opposite(signs);
    if (at_sight == negative || at_sight == positive) continue;
    for (const auto& [factor, exponent] : p.factors().powers) powers[factor] += exponent;
  }
  std::vector<Poly> odd;
  std::vector<std::array<Condition, 2>> sides;
  Condition is_square_nonzero;
  for (const auto& [factor, exponent] : powers) {
    if (const std::optional<Variable> x = last_radical(factor)) {
      const std::array<Condition, 2> own = sides_with_radical(factor, *x);
      sides.push_back(exponent % 2 == 1 ? own : std::array<Condition, 2>{own[0] | own[1], false});
    } else if (exponent % 2 == 1) {
      odd.push_back(factor);
    } else {
      is_square_nonzero &= Condition::of_factors({factor}, nonzero);
    }
  }
  if (!sides.empty()) sides.push_back({Condition::of_factors(odd, positive), Condition::of_factors(odd, negative)});
  const Condition rest = sides.empty() ? Condition::of_factors(odd, signs) : product_has_sign(sides, signs);
  return simplified((signs & zero) != 0 ? (!is_square_nonzero) | rest : is_square_nonzero & rest, known);
}

Condition simplified_sign(const Condition& atom, const KnownSigns& known) {
  Signs wanted = atom.signs(), possible = positive;
  std::vector<Poly> open;
  Condition none_vanishes;
  for (const Poly& factor : atom.factors()) {
    const Signs signs = known.of_factor(factor);
    possible = product_signs(possible, signs);
    if ((signs & nonzero) == nonzero) {
      open.push_back(factor);
      continue;
    }
    if ((signs & negative) != 0) wanted = opposite(wanted);
    if ((signs & zero) != 0) none_vanishes &= Condition::of_factors({factor}, signs & nonzero);
  }
  if ((possible & atom.signs()) == 0 || within(possible, atom.signs())) return (possible & atom.signs()) != 0;
  if (atom.is_literal()) return Condition::of_factors(atom.factors(), atom.signs() & possible);
  const Condition rest = Condition::of_factors(std::move(open), wanted);
  return (wanted & zero) != 0 ? (!none_vanishes) | rest : none_vanishes & rest;
}

}  // namespace

Condition::Condition(bool truth) {
  static const Condition yes(Body{Kind::all}), no(Body{Kind::any});
  body_ = (truth ? yes : no).body_;
}

bool Condition::operator==(const Condition& other) const {
  return body_ == other.body_ || (kind() == other.kind() && signs() == other.signs() && factors() == other.factors() &&
                                  parts() == other.parts());
}

Condition Condition::joined(Kind kind, std::span<const Condition> parts) {
  const bool is_all = kind == Kind::all;
  std::vector<Condition> kept;
  for (const Condition& given : parts) {
    for (const Condition& part : given.kind() == kind ? std::span(given.parts()) : std::span(&given, 1)) {
      if (is_all ? part.is_false() : part.is_true()) return part;
      Ring::current().spend(1 + kept.size() / 32);
      const auto same = std::ranges::find_if(kept, [&](const Condition& old) {
        return part.kind() == Kind::sign ? old.factors() == part.factors() : old == part;
      });
      if (same == kept.end()) {
        kept.push_back(part);
      } else if (part.kind() == Kind::sign) {
        const Signs signs = is_all ? same->signs() & part.signs() : same->signs() | part.signs();
        if (signs == (is_all ? 0 : any_sign)) return !is_all;
        *same = Condition(Body{Kind::sign, {}, part.factors(), signs});
      }
    }
  }
  if (kept.size() < 2) return kept.empty() ? Condition(is_all) : kept.front();
  return Condition(Body{kind, std::move(kept)});
}

Condition Condition::of_factors(std::vector<Poly> factors, Signs signs) {
  if (factors.empty() || signs == 0 || signs == any_sign) return (signs & positive) != 0;
  if (factors.size() == 1 || (signs != zero && signs != nonzero)) {
    return Condition(Body{Kind::sign, {}, std::move(factors), signs});
  }
  std::vector<Condition> each;
  each.reserve(factors.size());
  for (const Poly& factor : factors) each.push_back(of_factors({factor}, signs));
  return joined(signs == zero ? Kind::any : Kind::all, each);
}

Condition operator&(const Condition& a, const Condition& b) { return Condition::joined(Join::all, std::array{a, b}); }
Condition operator|(const Condition& a, const Condition& b) { return Condition::joined(Join::any, std::array{a, b}); }

Condition operator!(const Condition& a) {
  const auto negate = [](const Condition& atom) {
    return Condition::of_factors(atom.factors(), any_sign & ~atom.signs());
  };
  return Rewriter(negate, true)(a);
}

Condition has_sign(const Rational& f, Signs signs) {
  if (signs == zero || signs == nonzero) return all_have_sign({&f.numerator(), 1}, signs);
  // A square in the denominator is positive.
  std::vector<Poly> parts{f.numerator()};
  if (KnownSigns().of_terms(f.denominator()) != positive) {
    for (const auto& [factor, exponent] : f.denominator().factors().powers) {
      if (exponent % 2 == 1) parts.push_back(factor);
    }
  }
  return all_have_sign(parts, signs);
}

Condition is_between(const Rational& f, double lower, double upper) {
  return has_sign(f - Rational(decimal_of(lower)), non_negative) &
         has_sign(f - Rational(decimal_of(upper)), non_positive);
}

Condition is_defined(const Rational& f) {
  Condition defined;
  for (const Variable x : f.variables()) {
    const Indeterminate own = meaning(x);
    for (const Rational& operand : own.operands) defined &= is_defined(operand);
    if (is_radical(x)) defined &= has_sign(own.operands[2], non_negative);
    if (own.op == Op::log) defined &= has_sign(own.operands[0], positive);
    if (own.op == Op::power) {
      defined &=
          has_sign(own.operands[0], positive) | (has_sign(own.operands[0], zero) & has_sign(own.operands[1], positive));
    }
    if (own.op == Op::asin || own.op == Op::acos) defined &= has_sign(1 - power(own.operands[0], 2), non_negative);
    if (own.op == Op::tan) defined &= has_sign(applied(Op::cos, own.operands[0]), nonzero);
  }
  return defined & has_sign(f.denominator(), nonzero);
}

Condition substituted(const Condition& condition, const Substitution& values) {
  return Rewriter([&](const Condition& atom) {
    std::vector<Poly> parts;
    for (const Poly& factor : atom.factors()) {
      const Rational value = substituted(factor, values);
      parts.push_back(value.numerator());
      if (atom.signs() == zero || atom.signs() == nonzero || value.denominator().is_constant()) continue;
      for (const auto& [below, exponent] : value.denominator().factors().powers) {
        if (exponent % 2 == 1) parts.push_back(below);
      }
    }
    return parts == atom.factors() ? atom : all_have_sign(parts, atom.signs());
  })(condition);
}

std::set<Poly> polynomials_of(const Condition& condition) {
  std::set<Poly> all;
  std::set<const void*> seen;
  for (std::vector<const Condition*> pending{&condition}; !pending.empty();) {
    const Condition& next = *pending.back();
    pending.pop_back();
    if (!seen.insert(next.identity()).second) continue;
    all.insert(next.factors().begin(), next.factors().end());
    for (const Condition& part : next.parts()) pending.push_back(&part);
  }
  return all;
}

std::set<Variable> variables_of(const Condition& condition) {
  std::set<Variable> all;
  for (const Poly& p : polynomials_of(condition)) gather(p.variables(), all);
  return all;
}

KnownSigns known_from(const Condition& condition) {
  KnownSigns known;
  for (const Condition& part : condition.conjuncts()) {
    if (part.is_literal()) known.learn(part.factors()[0], part.signs());
  }
  return known;
}

Condition simplified(const Condition& condition, const KnownSigns& known) {
  return Rewriter([&](const Condition& atom) { return simplified_sign(atom, known); })(condition);
}

Condition propagated(Condition condition) {
  constexpr int most_rounds = 20;
  for (int round = 0; round < most_rounds; ++round) {
    const KnownSigns known = known_from(condition);
    std::vector<Condition> parts;
    for (const Condition& part : condition.conjuncts()) {
      if (!part.is_literal()) {
        parts.push_back(simplified(part, known));
        continue;
      }
      // The signs of single variables are what the rest is known from, so they stay.
      const Poly& p = part.factors()[0];
      const Signs possible = known.of_terms(p), signs = possible & part.signs();
      if (signs == 0) return false;
      if (p.variables().size() == 1 || signs != possible) parts.push_back(Condition::of_factors({p}, signs));
      if (signs != zero || (possible & nonzero) == nonzero || p.size() == 1) continue;
      // Terms of one sign add up to 0 only if each is 0.
      for (const PolyTerm& term : p.terms()) parts.push_back(has_sign(Poly(std::vector{term}), zero));
    }
    Condition next = Condition::joined(Join::all, parts);
    if (next == condition) break;
    condition = std::move(next);
  }
  return condition;
}

}  // namespace bifold::algebra
