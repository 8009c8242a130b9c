#include "bifold/dynamics/algebra/writing.hpp"

#include <algorithm>
#include <numbers>

#include "bifold/core/support/text.hpp"

namespace bifold::algebra {
namespace {

/// Of the ways to split a polynomial of up to `searched_terms`, the best few are followed to the end; of a longer one,
/// the best alone.
constexpr std::size_t searched_terms = 40, searched_ways = 3;
/// The work for shortening one polynomial, after which its terms are written out.
constexpr std::size_t shortening_work = 400'000;

/// The symbols and numbers that it has if it is multiplied out.
std::size_t flat_length(const Poly& p) {
  std::size_t length = 0;
  for (const PolyTerm& term : p.terms()) {
    length += abs(term.coefficient) != 1 || term.powers.empty() ? 2 : 0;
    for (const auto& [x, exponent] : term.powers) length += exponent > 1 ? 3 : 2;
  }
  return length;
}

bool is_linear(const Poly& p) {
  return std::ranges::all_of(p.terms(), [](const PolyTerm& term) {
    return term.powers.empty() || (term.powers.size() == 1 && term.powers[0].second == 1);
  });
}

}  // namespace

void ShortWriter::keep_sums_of(const Rational& f) {
  for (const Poly& p : {f.numerator(), f.denominator()}) {
    if (p.size() < 2) continue;
    for (const auto& [factor, exponent] : p.factors().powers) {
      if (factor.size() > 1 && (factor.size() <= 3 || is_linear(factor))) sums_.insert(factor);
    }
  }
}

std::vector<std::array<Poly, 2>> ShortWriter::splittings(const Poly& factor) const {
  std::vector<std::array<Poly, 2>> ways;
  const auto add = [&](const Poly& rest) {
    if (!rest.is_zero() && rest != factor && flat_length(rest) < 3 * flat_length(factor))
      ways.push_back({factor - rest, rest});
  };
  for (const Variable x : factor.variables()) add(factor.coefficient(x, 0));
  for (const Poly& sum : sums_) {
    if (!std::ranges::includes(factor.variables(), sum.variables())) continue;
    for (const Variable x : sum.variables()) {
      const Poly slope = sum.coefficient(x, 1);
      if (sum.degree(x) != 1 || (slope != 1 && slope != -1)) continue;
      // The remainder of the division by the sum. For a share f, that of f P(1) + (1 - f) P(0) too.
      const Poly rest = homogenised(factor, x, -sum.coefficient(x, 0) * slope);
      add(rest);
      if (sum == Poly::of(x) - 1 && factor.degree(x) == 1) add(rest * Poly::of(x));
    }
  }
  return ways;
}

std::size_t ShortWriter::length_of(const Poly& p, bool is_searched) {
  std::size_t length = abs(p.factors().constant) != 1 || p.is_constant() ? 2 : 0;
  for (const auto& [factor, exponent] : p.factors().powers) {
    // A sum that the reader knows is taken in at a glance.
    length += (exponent > 1 ? 1 : 0) + (sums_.contains(factor) ? 2 + factor.size() / 2
                                        : is_searched          ? parts_of(factor).length
                                                               : flat_length(factor));
  }
  return length;
}

const ShortWriter::Parts& ShortWriter::parts_of(const Poly& factor) {
  if (const auto found = parts_.find(factor); found != parts_.end()) return found->second;
  // A search that comes back to this polynomial finds it multiplied out.
  Parts& best = parts_[factor] = {{}, flat_length(factor)};
  for (const PolyTerm& term : factor.terms()) best.summands.emplace_back(std::vector{term});
  if (factor.size() < 3 || is_linear(factor) || sums_.contains(factor)) return best;
  attempt(shortening_work, [&] {
    std::multimap<std::size_t, std::array<Poly, 2>> ways;
    for (const auto& way : splittings(factor)) {
      const std::size_t length = length_of(way[0], false) + length_of(way[1], false);
      if (length < best.length) ways.emplace(length, way);
    }
    std::size_t left = factor.size() <= searched_terms ? searched_ways : 1;
    for (auto way = ways.begin(); way != ways.end() && left-- > 0; ++way) {
      const std::size_t length = length_of(way->second[0], true) + length_of(way->second[1], true);
      if (length < best.length) best = {{way->second[0], way->second[1]}, length};
    }
  });
  return best;
}

bool ShortWriter::looks_negative(const Poly& factor) {
  WidePoint typical;
  std::set<Variable> all;
  gather(factor.variables(), all);
  for (const Variable x : all) {
    if (is_unknown(x)) typical.set(x, wide(meaning(x).typical));
  }
  const Signs signs = KnownSigns().of_terms(factor);
  return (signs & nonzero) == nonzero ? typical.number(factor) < 0 && factor.size() > 1
                                      : signs == negative && factor.size() > 1;
}

ShortWriter::Phrase ShortWriter::Phrase::with_sign() const {
  return is_negative ? Phrase{"-" + at(Level::product), Level::sum} : *this;
}

ShortWriter::Phrase ShortWriter::added(std::vector<Phrase> terms) {
  if (terms.size() == 1) return terms.front();
  std::ranges::stable_partition(terms, [](const Phrase& term) { return !term.is_negative; });
  std::string all = terms.front().with_sign().text;
  for (const Phrase& term : std::span(terms).subspan(1)) {
    all += term.is_negative ? " - " + term.at(Level::product) : " + " + term.text;
  }
  return {all, Level::sum};
}

ShortWriter::Phrase ShortWriter::sum(const Poly& factor) {
  if (const std::optional<Variable> x = factor.as_variable()) return variable(*x);
  const bool is_turned = looks_negative(factor) != (turned_ == factor);
  if (!in_full_ && names_.contains(factor)) return {names_.at(factor), Level::atom, looks_negative(factor)};
  std::vector<Phrase> terms;
  std::vector<Poly> summands = parts_of(factor).summands;
  std::ranges::stable_partition(summands, &Poly::is_constant);
  terms.reserve(summands.size());
  for (const Poly& summand : summands) terms.push_back(product(is_turned ? -summand : summand));
  Phrase whole = added(std::move(terms));
  whole.is_negative = is_turned;
  return whole;
}

ShortWriter::Phrase ShortWriter::product(const Rational& f, const Phrase* last) {
  if (f.is_zero()) return {"0"};
  bool is_negative = false;
  std::array<std::vector<Phrase>, 2> sides;
  for (const int side : {0, 1}) {
    const Factorisation& factors = (side == 0 ? f.numerator() : f.denominator()).factors();
    is_negative = is_negative != (factors.constant < 0);
    if (abs(factors.constant) != 1) sides[side].push_back({mpz_class(abs(factors.constant)).get_str()});
    for (const auto& [factor, exponent] : factors.powers) {
      Phrase base = sum(factor);
      is_negative = is_negative != (std::exchange(base.is_negative, false) && exponent % 2 == 1);
      sides[side].push_back(exponent == 1 ? base : Phrase{text("{}^{}", base.at(Level::atom), exponent), Level::power});
    }
  }
  if (last != nullptr) sides[0].push_back(*last);
  const auto joined = [](const std::vector<Phrase>& factors) {
    if (factors.size() < 2) return factors.empty() ? Phrase{"1"} : factors.front();
    std::vector<std::string> texts;
    texts.reserve(factors.size());
    for (const Phrase& factor : factors) texts.push_back(factor.at(Level::power));
    return Phrase{join(texts, "*"), Level::product};
  };
  Phrase whole = joined(sides[0]);
  if (!sides[1].empty()) whole = {whole.at(Level::product) + "/" + joined(sides[1]).at(Level::power), Level::product};
  whole.is_negative = is_negative;
  return whole;
}

ShortWriter::Phrase ShortWriter::signed_product(const Rational& f) {
  const Phrase plain = product(f);
  if (!plain.is_negative || turned_) return plain.with_sign();
  for (const auto& [factor, exponent] : f.numerator().factors().powers) {
    const bool is_difference = factor.size() > 1 && (KnownSigns().of_terms(factor) & nonzero) == nonzero;
    if (exponent % 2 == 1 && is_difference && (in_full_ || !names_.contains(factor))) turned_ = factor;
  }
  const Phrase turned = product(f);
  turned_.reset();
  return turned.with_sign();
}

ShortWriter::Phrase ShortWriter::root_formula(Variable x) {
  Rationals own = meaning(x).operands;
  if (own[0].is_zero()) {
    const Phrase root{text("sqrt({})", signed_product(own[2]).text)};
    return product(own[1], &root);
  }
  if (const Rational below = own[2].denominator(); KnownSigns().of(below) == positive)
    own = {own[0], own[1] / below, own[2] * below * below};
  // As b^2 - 4 a c, unless it has factors or is shorter multiplied out.
  const Rational square = power(own[0] / own[1], 2);
  Phrase radicand = added({product(square), product(own[2] - square)});
  constexpr std::size_t few_terms = 60;
  if (own[2].numerator().factors().powers.size() > 1 || own[2].size() <= few_terms) {
    radicand = std::min(signed_product(own[2]), radicand,
                        [](const Phrase& a, const Phrase& b) { return a.text.size() < b.text.size(); });
  }
  const Phrase root{text("sqrt({})", radicand.text)};
  // Over one denominator, with what the two terms share in front.
  const Poly below = own[0].denominator() * (own[1].denominator() / gcd(own[0].denominator(), own[1].denominator()));
  Rational shared(gcd(own[0].numerator(), own[1].numerator()), below);
  if (product(shared).is_negative) shared = -shared;
  const Phrase both = added({product(own[0] / shared), product(own[1] / shared, &root)});
  return product(shared, &both);
}

ShortWriter::Phrase ShortWriter::variable(Variable x) {
  const Indeterminate& own = meaning(x);
  if (in_full_ && definitions_.contains(x) && definitions_.at(x) != Rational::of(x)) return product(definitions_.at(x));
  if (is_radical(x)) return root_formula(x);
  if (own.kind == Indeterminate::Kind::constant) {
    return {own.typical == std::numbers::pi ? "pi" : text("{}", std::abs(own.typical)), Level::atom, own.typical < 0};
  }
  if (own.kind != Indeterminate::Kind::function) return {own.name};
  std::vector<Phrase> operands;
  std::vector<std::string> texts;
  texts.reserve(arity(own.op));
  for (int k = 0; k < arity(own.op); ++k)
    texts.push_back(operands.emplace_back(product(own.operands[k]).with_sign()).text);
  if (own.op == Op::power) return {operands[0].at(Level::atom) + "^" + operands[1].at(Level::atom), Level::power};
  if (is_comparison(own.op)) {
    return {text("({} {} {})", texts[0], own.op == Op::less ? "<" : own.op == Op::equal ? "==" : "<=", texts[1])};
  }
  if (own.op == Op::exprel && own.operands[1].is_zero())
    return {text("(exp({0}) - 1)/({0})", texts[0]), Level::product};
  if (own.op == Op::exprel || own.op == Op::sinc) throw Obstacle("a limit of a quotient has no short formula");
  return {text("{}({})", operation(own.op).name, join(texts, ", "))};
}

std::string ShortWriter::operator()(const Rational& f, bool in_full) {
  in_full_ = in_full;
  return signed_product(f).text;
}

std::string ShortWriter::shared_out(const Rationals& terms, bool in_full) {
  in_full_ = in_full;
  Poly above = terms.at(0).numerator(), below = terms[0].denominator();
  for (const Rational& term : terms)
    std::tie(above, below) = std::pair(gcd(above, term.numerator()), gcd(below, term.denominator()));
  const Rational shared(product(above).is_negative ? -above : above, below);
  std::vector<Phrase> phrases;
  for (const Rational& term : terms) phrases.push_back(product(term / shared));
  const Phrase rest = added(std::move(phrases)).with_sign();
  return (terms.size() > 1 ? product(shared, &rest) : product(terms[0])).with_sign().text;
}

std::string ShortWriter::sum_of(const Rationals& terms, bool in_full) {
  in_full_ = in_full;
  std::vector<Phrase> phrases;
  for (const Rational& term : terms) phrases.push_back(product(term));
  return terms.empty() ? "0" : added(std::move(phrases)).with_sign().text;
}

std::string ShortWriter::operator()(const Condition& condition, bool in_full) {
  if (condition.is_true() || condition.is_false()) return condition.is_true() ? "1 > 0" : "1 < 0";
  Poly whole = 1;
  for (const Poly& factor : condition.factors()) whole = whole * factor;
  if (condition.parts().empty()) return comparison(whole, condition.signs(), in_full);
  std::vector<std::string> parts;
  for (const Condition& part : condition.parts()) {
    const std::string own = (*this)(part, in_full);
    parts.push_back(part.parts().empty() ? own : "(" + own + ")");
  }
  return join(parts, condition.kind() == Condition::Kind::all ? " and " : " or ");
}

std::string ShortWriter::comparison(const Poly& p, Signs signs, bool in_full) {
  constexpr std::array relations{"", "<", "==", "<=", ">", "!=", ">="};
  in_full_ = in_full;
  const Factorisation& factors = p.factors();
  std::vector pending{p};
  if (factors.powers.size() == 1 && factors.powers[0].second == 1) {
    pending = parts_of(factors.powers[0].first).summands;
    if (factors.constant < 0) signs = opposite(signs);
  }
  std::array<std::vector<Phrase>, 2> sides;
  for (const Poly& summand : pending) {
    Phrase term = product(summand);
    sides[std::exchange(term.is_negative, false) ? 1 : 0].push_back(std::move(term));
  }
  if (sides[0].empty() || (signs == negative && !sides[1].empty())) {
    std::swap(sides[0], sides[1]);
    signs = opposite(signs);
  }
  return text("{} {} {}", added(sides[0]).text, relations.at(signs), sides[1].empty() ? "0" : added(sides[1]).text);
}

std::string ShortWriter::polynomial(const Poly& p, Variable x, bool in_full) {
  in_full_ = in_full;
  std::string all;
  const Poly whole = product(p.coefficient(x, p.degree(x))).is_negative ? -p : p;
  for (int k = p.degree(x); k >= 0; --k) {
    if (whole.coefficient(x, k).is_zero()) continue;
    const Phrase unknown{k == 1 ? meaning(x).name : text("{}^{}", meaning(x).name, k), Level::power};
    const Phrase term = product(whole.coefficient(x, k), k == 0 ? nullptr : &unknown);
    all += all.empty() ? term.with_sign().text : term.is_negative ? " - " + term.at(Level::product) : " + " + term.text;
  }
  return all;
}

}  // namespace bifold::algebra
