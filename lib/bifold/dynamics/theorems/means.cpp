#include "bifold/dynamics/theorems/means.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/dynamics/algebra/nlsat.hpp"

namespace bifold::algebra {
namespace {

Poly monomial_of(const PolyTerm& term) { return Poly(std::vector<PolyTerm>{{1, term.powers}}); }

/// Shares out the positive terms so that each negative one is the weighted geometric mean of its shares. Their
/// arithmetic mean is then at least as large, and equal only if they all are.
std::optional<Condition> share_out(const Poly& g) {
  std::vector<PolyTerm> gains, losses;
  for (const PolyTerm& term : g.terms()) (term.coefficient > 0 ? gains : losses).push_back(term);
  // The unknowns: the share of each gain for each loss, and then what is left of each gain.
  const std::size_t width = gains.size(), count = (losses.size() + 1) * width;
  std::vector<std::vector<mpz_class>> rows;
  for (std::size_t j = 0; j < width; ++j) {
    std::vector<mpz_class>& row = rows.emplace_back(count + 1);
    for (std::size_t k = 0; k <= losses.size(); ++k) row[k * width + j] = 1;
    row.back() = gains[j].coefficient;
  }
  for (std::size_t k = 0; k < losses.size(); ++k) {
    std::vector<mpz_class>& mass = rows.emplace_back(count + 1);
    std::fill_n(mass.begin() + static_cast<long>(k * width), width, 1);
    mass.back() = -losses[k].coefficient;
    for (const Variable x : g.variables()) {
      std::vector<mpz_class>& row = rows.emplace_back(count + 1);
      for (std::size_t j = 0; j < width; ++j)
        row[k * width + j] = monomial_of(gains[j]).degree(x) - monomial_of(losses[k]).degree(x);
    }
  }
  const std::optional<std::vector<mpq_class>> shares = non_negative_solution(rows);
  // The solver is not trusted with what is so easy to check.
  const auto is_met = [&](const std::vector<mpz_class>& row) {
    mpq_class sum;
    for (std::size_t k = 0; k < count; ++k) sum += row[k] * (*shares)[k];
    return sum == row.back();
  };
  if (!shares || std::ranges::min(*shares) < 0 || !std::ranges::all_of(rows, is_met)) return std::nullopt;
  Condition vanishes;
  for (std::size_t k = 0; k < count; ++k) {
    const Poly mean = k / width < losses.size() ? monomial_of(losses[k / width]) : 0;
    if ((*shares)[k] > 0) vanishes &= has_sign(monomial_of(gains[k % width]) - mean, zero);
  }
  return vanishes;
}

/// Of a polynomial in the states alone, which are as `signs` says.
std::optional<Condition> of_group(const Poly& g, const Condition& signs) {
  const KnownSigns known = known_from(signs);
  if (within(known.of(g), non_negative)) return has_sign(g, zero);
  const auto is_non_negative = [&](Variable x) { return is_unknown(x) && within(known.of(x), non_negative); };
  if (std::ranges::all_of(g.variables(), is_non_negative)) {
    if (std::optional<Condition> vanishes = share_out(g)) return vanishes;
  }
  return implies(signs, has_sign(g, non_negative), 2 * glance) ? std::optional(has_sign(g, zero)) : std::nullopt;
}

}  // namespace

std::optional<Condition> by_means(const Rational& f, std::span<const Variable> states, const Condition& given) {
  if (f.is_zero()) return true;
  const KnownSigns known = known_from(given);
  const Signs below = known.of(f.denominator()) & nonzero;
  if (below == nonzero) return std::nullopt;
  Condition signs, vanishes;
  for (const Variable x : states) signs &= has_sign(Rational::of(x), known.of(x));

  std::map<Poly, std::vector<PolyTerm>> groups;
  const Poly whole = below == positive ? f.numerator() : -f.numerator();
  for (const PolyTerm& term : whole.terms()) {
    PolyTerm own{term.coefficient, {}}, rest{1, {}};
    for (const auto& power : term.powers)
      (depends_on(Rational::of(power.first), states) ? own : rest).powers.push_back(power);
    groups[monomial_of(rest)].push_back(own);
  }
  // A group that is negative at one of three points ends the attempt before any is worked on.
  for (const auto& [weight, terms] : groups) {
    if (!within(known.of(weight), non_negative)) return std::nullopt;
    for (const double value : {1.0, 2.0, 0.5}) {
      WidePoint point;
      for (std::size_t i = 0; i < states.size(); ++i) point.set(states[i], wide(std::pow(value, 1 + i % 3)));
      if (point.number(Poly(terms)) < 0) return std::nullopt;
    }
  }
  for (const auto& [weight, terms] : groups) {
    const std::optional<Condition> own = of_group(Poly(terms), signs);
    if (!own) return std::nullopt;
    if (known.of(weight) == positive) vanishes &= *own;
  }
  return simplified(vanishes, known_from(signs));
}

}  // namespace bifold::algebra
