#include "bifold/dynamics/algebra/signs.hpp"

#include <algorithm>

namespace bifold::algebra {
namespace {

Signs power_signs(Signs base, int exponent) {
  return exponent % 2 == 1 ? base : (base & zero) | ((base & nonzero) != 0 ? positive : 0);
}

}  // namespace

Signs sum_signs(Signs a, Signs b) {
  const bool may_cancel = (a & opposite(b) & nonzero) != 0;
  return ((a | b) & nonzero) | (may_cancel ? zero : a & b & zero);
}

void KnownSigns::learn(const Poly& factor, Signs signs) {
  if (const std::optional<Variable> x = factor.as_variable()) {
    variables_[*x] = of(*x) & signs;
    return;
  }
  factors_.try_emplace(factor, any_sign).first->second &= signs;
  // A bound that keeps a variable from 0 gives it a sign.
  if (factor.variables().size() != 1 || factor.degree(factor.variables()[0]) != 1) return;
  const Variable x = factor.variables()[0];
  variables_[x] = of(x) & sum_signs(signs, sign_bit(-sgn(factor.coefficient(x, 0).leading())));
}

Signs KnownSigns::of(Variable x) const {
  const auto found = variables_.find(x);
  return found != variables_.end() ? found->second : meaning(x).signs;
}

Signs KnownSigns::of_terms(const Poly& p) const {
  Ring::current().spend(1 + p.size() / 16);
  std::vector<Signs> signs(p.is_constant() ? 0 : p.variables().back() + 1);
  for (const Variable x : p.variables()) signs[x] = of(x);
  Signs sum = zero;
  for (const PolyTerm& term : p.terms()) {
    Signs own = sign_bit(sgn(term.coefficient));
    for (const auto& [x, exponent] : term.powers) own = product_signs(own, power_signs(signs[x], exponent));
    sum = sum_signs(sum, own);
    if (sum == any_sign) break;
  }
  return sum;
}

Signs KnownSigns::by_squares(const Poly& p) const {
  using Exponents = std::vector<int>;
  if (!std::ranges::all_of(p.variables(), [&](Variable x) { return within(of(x), non_negative); })) return any_sign;
  const auto negatives = std::ranges::count_if(p.terms(), [](const PolyTerm& term) { return term.coefficient < 0; });
  const int way = 2 * negatives > std::ssize(p.terms()) ? -1 : 1;
  std::map<Exponents, mpq_class> gains, losses;
  for (const PolyTerm& term : p.terms()) {
    Exponents own(p.variables().size());
    for (const auto& [x, exponent] : term.powers)
      own[std::ranges::find(p.variables(), x) - p.variables().begin()] = exponent;
    (sgn(term.coefficient) == way ? gains : losses)[own] = abs(term.coefficient);
  }
  for (auto& [mean, loss] : losses) {
    Ring::current().spend(gains.size() / 2);
    for (auto& [first, gain] : gains) {
      Exponents second = mean;
      for (std::size_t k = 0; k < mean.size(); ++k) second[k] += mean[k] - first[k];
      const auto partner = gains.find(second);
      if (partner == gains.end()) continue;
      const mpq_class share = std::min({gain, partner->second, mpq_class(loss / 2)});
      gain -= share;
      partner->second -= share;
      loss -= 2 * share;
    }
    if (loss > 0) return any_sign;
  }
  const auto is_left = [&](const auto& term) {
    bool is_positive = term.second > 0;
    for (std::size_t k = 0; k < term.first.size(); ++k)
      is_positive = is_positive && (term.first[k] == 0 || of(p.variables()[k]) == positive);
    return is_positive;
  };
  return sign_bit(way) | (std::ranges::any_of(gains, is_left) ? 0 : zero);
}

Signs KnownSigns::of_factor(const Poly& factor) const {
  const auto found = factors_.find(factor);
  return of_terms(factor) & (found != factors_.end() ? found->second : any_sign);
}

Signs KnownSigns::of(const Poly& p) const {
  const Signs at_sight = of_terms(p);
  if (at_sight == positive || at_sight == negative || at_sight == zero) return at_sight;
  Signs signs = sign_bit(sgn(p.factors().constant));
  for (const auto& [factor, exponent] : p.factors().powers) {
    signs = product_signs(signs, power_signs(of_factor(factor), exponent));
  }
  return signs & at_sight;
}

Signs KnownSigns::of(const Rational& f) const {
  const Signs below = of(f.denominator()) & nonzero;
  return product_signs(of(f.numerator()), below == 0 ? nonzero : below);
}

}  // namespace bifold::algebra
