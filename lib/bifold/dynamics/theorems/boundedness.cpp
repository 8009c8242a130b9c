#include "bifold/dynamics/theorems/boundedness.hpp"

namespace bifold::algebra {
namespace {

/// Seeks a sum L of states with L' <= C - (powers of those states), or with L' <= 0.
class PopulationSearch {
 public:
  PopulationSearch(ExactModel& model, const Condition& given, OrbitBounds& bounds)
      : model_(model), given_(given), known_(known_from(propagated(given))), bounds_(bounds) {
    for (const Variable x : model.states) {
      is_non_negative_.push_back(implies(given, has_sign(Rational::of(x), non_negative), glance));
      if (is_non_negative_.back()) known_.learn(Poly::of(x), non_negative);
    }
  }

  void run() {
    for (bool has_grown = true; has_grown;) {
      has_grown = false;
      for (std::size_t i = 0; i < model_.size(); ++i)
        has_grown |= !bounds_.is_bounded[i] && (relaxes(i) || grow_from(i));
    }
  }

 private:
  using Powers = std::map<Variable, int>;

  [[nodiscard]] bool has(const Rational& f, Signs signs) const {
    return within(known_.of(f), signs) ||
           (!within(known_.of(f), opposite(signs) & nonzero) && implies(given_, has_sign(f, signs), glance));
  }

  [[nodiscard]] bool is_unbounded(const Rational& f) const {
    return std::ranges::any_of(places(model_.size()), [&](std::size_t i) {
      return !bounds_.is_bounded[i] && depends_on(f, model_.states[i]);
    });
  }

  /// Powers of unbounded states, each of which times a constant is at least the shape. A sum of positive terms in a
  /// denominator is at least any one of them.
  [[nodiscard]] std::vector<Powers> ceilings(const Rational& shape) const {
    if (!is_unbounded(shape) && implies(given_, is_defined(shape), glance)) return {{}};
    std::vector<Powers> all;
    const Poly& below = shape.denominator();
    if (shape.numerator().size() != 1 || !within(known_.of_terms(below), non_negative)) return all;
    for (const PolyTerm& term : below.terms()) {
      const Rational quotient(shape.numerator(), Poly(std::vector{term}));
      if (depends_on(quotient.denominator(), model_.states) || known_.of(quotient.denominator()) != positive) continue;
      Powers powers;
      bool is_plain = true;
      for (const auto& [x, exponent] : quotient.numerator().terms()[0].powers) {
        is_plain = is_plain && (is_unknown(x) || !depends_on(Rational::of(x), model_.states));
        if (is_unbounded(Rational::of(x))) powers[x] = exponent;
      }
      if (is_plain) all.push_back(powers);
    }
    return all;
  }

  /// x' = (bounded) - c x, whatever the sign of x.
  bool relaxes(std::size_t i) {
    const Rational x = Rational::of(model_.states[i]), slope = derivative(model_.rates[i], model_.states[i]);
    const Rational rest = model_.rates[i] - slope * x;
    if (is_unbounded(slope) || is_unbounded(rest) ||
        !implies(given_, is_defined(rest) & is_defined(slope) & has_sign(slope, negative), glance))
      return false;
    return bounds_.is_bounded[i] = true;
  }

  /// The first term of L' that nothing outweighs, or 1 if a state has no loss of its own. Nothing if L is bounded.
  [[nodiscard]] std::optional<Rational> excess(const Rationals& weights, const ShapeSum& change) const {
    Powers losses;
    std::vector<const ShapeSum::value_type*> gains;
    for (const auto& term : change) {
      const auto& [shape, coefficient] = term;
      if (!within(known_.of(shape), non_negative) || !has(coefficient, non_positive)) {
        gains.push_back(&term);
      } else if (shape.variables().size() == 1 && shape.denominator() == 1 && is_unknown(shape.variables()[0]) &&
                 has(coefficient, negative)) {
        int& power = losses[shape.variables()[0]];
        power = std::max(power, shape.numerator().degree(shape.variables()[0]));
      }
    }
    const auto is_outweighed = [&](const Powers& powers) {
      return powers.empty() || (powers.size() == 1 && losses.contains(powers.begin()->first) &&
                                powers.begin()->second < losses.at(powers.begin()->first));
    };
    for (const auto* gain : gains) {
      if (std::ranges::none_of(ceilings(gain->first), is_outweighed)) return gain->first;
    }
    const auto lacks_loss = [&](std::size_t i) {
      return !weights[i].is_zero() && !bounds_.is_bounded[i] && !losses.contains(model_.states[i]);
    };
    return !gains.empty() && std::ranges::any_of(places(model_.size()), lacks_loss) ? std::optional<Rational>(1)
                                                                                    : std::nullopt;
  }

  /// Follows each gain back to the state that loses it.
  bool grow_from(std::size_t next) {
    Rationals weights(model_.size());
    ShapeSum change;
    for (Rational weight = 1; is_non_negative_[next];) {
      weights[next] = weight;
      add_terms(change, weight, model_.terms()[next]);
      const std::optional<Rational> gain = excess(weights, change);
      if (!gain) return adopt(weights);
      const auto loses = [&](std::size_t i) {
        const ShapeSum& rate = model_.terms()[i];
        return weights[i].is_zero() && rate.contains(*gain) && has(rate.at(*gain), negative);
      };
      const Places all = places(model_.size());
      const auto source = std::ranges::find_if(all, loses);
      if (*gain == 1 || source == all.end()) return false;
      next = *source;
      // A transfer keeps the head count, and a contact may convert at any ratio.
      const bool is_transfer = gain->denominator() == 1 && gain->numerator().as_variable();
      const Rational ratio = -change.at(*gain) / model_.terms()[next].at(*gain);
      if (!is_transfer && has(ratio, positive)) weight = ratio;
    }
    return false;
  }

  bool adopt(const Rationals& weights) {
    Rational& sum = bounds_.populations.emplace_back();
    for (std::size_t i = 0; i < weights.size(); ++i) {
      sum += weights[i] * Rational::of(model_.states[i]);
      if (!weights[i].is_zero()) bounds_.is_bounded[i] = true;
    }
    return true;
  }

  ExactModel& model_;
  const Condition& given_;
  KnownSigns known_;
  std::vector<bool> is_non_negative_;
  OrbitBounds& bounds_;
};

/// That the region has no direction in which these states run off, and the polynomial P of degree 2 or less does not
/// grow. If P is convex too, it then outgrows any logarithm.
bool is_coercive(const ExactModel& model, const Condition& given, const Rational& p, const Places& used,
                 const OrbitBounds& bounds) {
  Condition cone, moves = false;
  Rational linear, quadratic;
  Substitution origin, direction;
  for (const std::size_t i : used) {
    origin.emplace(model.states[i], 0);
    direction.emplace(model.states[i], Rational::of(new_unknown("")));
  }
  for (const std::size_t i : used) {
    const Rational slope = derivative(p, model.states[i]), &d = direction.at(model.states[i]);
    for (const std::size_t j : used) {
      const Rational curvature = derivative(slope, model.states[j]);
      if (depends_on(curvature, model.states)) return false;
      quadratic += curvature * d * direction.at(model.states[j]);
    }
    linear += substituted(slope, origin) * d;
    const bool has_floor = implies(given, has_sign(Rational::of(model.states[i]), non_negative), glance);
    cone &= has_sign(d, bounds.is_bounded[i] ? zero : has_floor ? non_negative : any_sign);
    moves |= has_sign(d, nonzero);
  }
  return is_impossible(given & (has_sign(quadratic, negative) |
                                (cone & moves & has_sign(quadratic, zero) & has_sign(linear, non_positive))),
                       lemma);
}

}  // namespace

OrbitBounds bound_orbits(ExactModel& model, const Condition& given) {
  OrbitBounds bounds;
  // A pole that the flow moves away from, as it does from an empty population with births, is never neared.
  for (const Rational& rate : model.rates) {
    for (const auto& [factor, exponent] : rate.denominator().factors().powers) {
      if (!depends_on(factor, model.states) || implies(given & bounds.away, has_sign(factor, nonzero), glance))
        continue;
      const Rational change = derivative(factor, model.states, model.rates);
      const Condition repels =
          has_sign(factor, positive) | (has_sign(factor, zero) & is_defined(change) & has_sign(change, positive));
      if (implies(given, repels, lemma)) bounds.away &= has_sign(factor, positive);
    }
  }
  if (!implies(given & bounds.away, model.is_smooth(), lemma))
    bounds.obstacle = "trajectories may come near a point where the rates are not smooth";

  for (std::size_t i = 0; i < model.size(); ++i) {
    const Rational x = Rational::of(model.states[i]);
    const auto is_within = [&](const std::optional<Rational>& end, Signs side) {
      return end && implies(given, has_sign(x - *end, side), glance);
    };
    const auto holds_it = [&](const ExactModel::Level& total) {
      return !total.weights[i].is_zero() && is_within(total.value / total.weights[i], non_positive);
    };
    bounds.is_bounded.push_back(
        is_within(model.lower[i].value_or(0), non_negative) &&
        (is_within(model.upper[i], non_positive) || std::ranges::any_of(model.totals, holds_it)));
  }
  // The region's own faces may bound some.
  const KnownSigns known = known_from(propagated(given));
  for (const Condition& face : given.conjuncts()) {
    if (!face.is_literal() || face.signs() == nonzero) continue;
    const Poly& g = face.factors()[0];
    for (const long way : {1, -1}) {
      const auto falls = [&](Variable x) {
        const Rational slope = derivative(way * g, x);
        return slope.is_zero() ||
               (!depends_on(slope, model.states) && known.of(slope) == negative && within(known.of(x), non_negative));
      };
      if (!within(face.signs(), way > 0 ? non_negative : non_positive) || !std::ranges::all_of(model.states, falls))
        continue;
      for (std::size_t i = 0; i < model.size(); ++i)
        bounds.is_bounded[i] = bounds.is_bounded[i] || g.degree(model.states[i]) > 0;
    }
  }
  // The sums are worth knowing even where the region is bounded.
  OrbitBounds alone{std::vector(model.size(), false)};
  PopulationSearch(model, given, alone).run();
  bounds.populations = alone.populations;
  for (std::size_t i = 0; i < model.size(); ++i) bounds.is_bounded[i] = bounds.is_bounded[i] || alone.is_bounded[i];
  PopulationSearch(model, given, bounds).run();
  return bounds;
}

bool bound_by_function(ExactModel& model, const Condition& given, const Condition& interior, const Rational& function,
                       OrbitBounds& bounds) {
  // The function is P + the sum of a log u, with each u irreducible.
  Rational plain = function;
  std::map<Poly, Rational> logarithms;
  for (const Variable v : function.variables()) {
    if (meaning(v).op != Op::log || !depends_on(Rational::of(v), model.states)) continue;
    const Rational weight(function.numerator().coefficient(v, 1), function.denominator()),
        argument = meaning(v).operands[0];
    if (function.numerator().degree(v) > 1 || function.denominator().degree(v) > 0 || depends_on(weight, model.states))
      return false;
    plain = plain - weight * Rational::of(v);
    for (const long side : {1, -1}) {
      for (const auto& [u, exponent] : (side > 0 ? argument.numerator() : argument.denominator()).factors().powers) {
        if (depends_on(u, model.states)) logarithms[u] += weight * side * exponent;
      }
    }
  }
  if (!implies(given & interior, is_defined(function), lemma) ||
      !implies(given & bounds.away, is_defined(plain), lemma))
    return false;
  for (const auto& [u, weight] : logarithms) {
    if (implies(given & bounds.away, has_sign(u, nonzero), glance) &&
        implies(given, has_sign(weight, negative) | has_sign(u, nonzero), glance))
      continue;
    if (!implies(given, has_sign(weight, negative) & is_defined(u), lemma)) return false;
    bounds.away &= has_sign(u, nonzero);
  }
  Places used = places(model.size());
  std::erase_if(used, [&](std::size_t i) { return !depends_on(function, model.states[i]); });
  const auto is_open = [&](std::size_t i) { return !bounds.is_bounded[i]; };
  const auto is_polynomial = [&](const auto& entry) {
    return std::ranges::all_of(model.states, [&](Variable x) { return is_polynomial_in(entry.first, x); });
  };
  if (std::ranges::none_of(used, is_open) || !std::ranges::all_of(logarithms, is_polynomial) ||
      !is_coercive(model, given, plain, used, bounds))
    return true;
  for (const std::size_t i : used) bounds.is_bounded[i] = true;
  PopulationSearch(model, given, bounds).run();
  return true;
}

}  // namespace bifold::algebra
