#include "bifold/dynamics/algebra/evaluation.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"

namespace bifold::algebra {
namespace {

constexpr unsigned wide_bits = 256;

mpf_class horner(std::span<const mpf_class> c, const mpf_class& x, bool in_magnitude = false) {
  mpf_class sum = wide(0);
  for (std::size_t k = c.size(); k-- > 0;) {
    sum *= x;
    sum += c[k] < 0 && in_magnitude ? mpf_class(-c[k]) : c[k];
  }
  return sum;
}

/// Between two roots of the derivative there is one at most.
std::vector<mpf_class> real_roots(std::vector<mpf_class> c) {
  // A root that was found to these many bits leaves its double a residual of that order.
  constexpr int halvings = 220;
  constexpr double double_root = 1e-36;
  while (!c.empty() && c.back() == 0) c.pop_back();
  if (c.size() < 2) return {};
  if (c.size() == 2) return {-c[0] / c[1]};
  Ring::current().spend(c.size() * c.size() * halvings / 16);
  std::vector<mpf_class> slope;
  mpf_class bound = wide(1);
  for (std::size_t k = 1; k < c.size(); ++k) {
    slope.emplace_back(c[k] * k);
    bound += abs(c[k - 1] / c.back());
  }
  std::vector<mpf_class> ends = real_roots(slope), found;
  ends.insert(ends.begin(), -bound);
  ends.push_back(bound);
  const auto sign_at = [&](const mpf_class& x) {
    const mpf_class value = horner(c, x);
    return abs(value) <= double_root * horner(c, abs(x), true) ? 0 : sgn(value);
  };
  for (std::size_t k = 1; k < ends.size(); ++k) {
    mpf_class lower = ends[k - 1], upper = ends[k];
    const int first = sign_at(lower);
    if (first == 0) found.push_back(lower);
    if (first * sign_at(upper) >= 0) continue;
    for (int step = 0; step < halvings; ++step) {
      const mpf_class middle = (lower + upper) / 2;
      (sgn(horner(c, middle)) == first ? lower : upper) = middle;
    }
    found.push_back(lower);
  }
  return found;
}

}  // namespace

Substitution as_substitution(const ExactPoint& point) {
  Substitution values;
  for (const auto& [x, value] : point) values.emplace(x, value);
  return values;
}

mpf_class wide(double value) { return {value, wide_bits}; }

WidePoint::WidePoint(const ExactPoint& point) {
  for (const auto& [x, value] : point) values_.emplace(x, mpf_class(value, wide_bits));
}

void WidePoint::set(Variable x, const mpf_class& value) {
  std::erase_if(values_, [x](const auto& entry) { return entry.first == x || !is_unknown(entry.first); });
  values_.emplace(x, value);
}

const std::optional<mpf_class>& WidePoint::of_variable(Variable x) {
  if (const auto found = values_.find(x); found != values_.end()) return found->second;
  const Indeterminate& own = meaning(x);
  std::vector<mpf_class> operands;
  for (const Rational& operand : own.operands) {
    const std::optional<mpf_class> value = (*this)(operand);
    if (!value) return values_[x];
    operands.push_back(*value);
  }
  std::optional<mpf_class>& value = values_[x];
  if (is_radical(x) && operands[2] >= 0) value.emplace(operands[0] + operands[1] * sqrt(operands[2]));
  if (own.kind == Indeterminate::Kind::constant) value = wide(own.typical);
  if (own.kind == Indeterminate::Kind::function) {
    const double number = compute(own.op, operands[0].get_d(), operands[1].get_d(), operands[2].get_d());
    if (std::isfinite(number)) value = wide(number);
  }
  return value;
}

std::optional<mpf_class> WidePoint::of_polynomial(const Poly& p) {
  Ring::current().spend(1 + p.size() * (1 + p.variables().size() / 8) / 2);
  std::map<Variable, std::vector<mpf_class>> powers;
  for (const Variable x : p.variables()) {
    const std::optional<mpf_class>& value = of_variable(x);
    if (!value) return std::nullopt;
    std::vector<mpf_class>& own = powers[x] = {*value};
    while (std::ssize(own) < p.degree(x)) own.emplace_back(mpf_class(own.back() * *value));
  }
  mpf_class sum = wide(0), product = wide(0);
  for (const PolyTerm& term : p.terms()) {
    product = term.coefficient;
    for (const auto& [x, exponent] : term.powers) product *= powers[x][exponent - 1];
    sum += product;
  }
  return sum;
}

std::optional<mpf_class> WidePoint::operator()(const Rational& f) {
  const std::optional<mpf_class> above = of_polynomial(f.numerator()), below = of_polynomial(f.denominator());
  if (!above || !below || *below == 0) return std::nullopt;
  return mpf_class(*above / *below);
}

double WidePoint::number(const Rational& f) {
  const std::optional<mpf_class> value = (*this)(f);
  return value ? value->get_d() : std::nan("");
}

std::vector<mpf_class> WidePoint::roots(const Poly& p, Variable x) {
  std::vector<mpf_class> coefficients;
  for (int k = 0; k <= p.degree(x); ++k) {
    const std::optional<mpf_class> value = of_polynomial(p.coefficient(x, k));
    if (!value) return {};
    coefficients.push_back(*value);
  }
  return real_roots(std::move(coefficients));
}

bool seems_true(const Condition& condition, WidePoint& point) {
  const auto holds = [&](const Condition& part) { return seems_true(part, point); };
  if (condition.kind() == Condition::Kind::all) return std::ranges::all_of(condition.parts(), holds);
  if (condition.kind() == Condition::Kind::any) return std::ranges::any_of(condition.parts(), holds);
  Signs signs = positive;
  for (const Poly& factor : condition.factors()) {
    const std::optional<mpf_class> value = point(factor);
    if (!value) return false;
    signs = product_signs(signs, sign_bit(sgn(*value)));
  }
  return within(signs, condition.signs());
}

mpq_class rounded(double value, int digits) {
  return decimal_of(std::strtod(text("{:.{}g}", value, digits).c_str(), nullptr));
}

ExactPoint random_point(const std::set<Variable>& variables, const KnownSigns& known, double decades, Random& random) {
  ExactPoint point;
  for (const Variable x : variables) {
    if (!is_unknown(x)) continue;
    const Signs signs = known.of(x);
    const double typical = std::isnormal(meaning(x).typical) ? meaning(x).typical : 1;
    const double size = std::abs(typical) * std::pow(10, random.uniform(-decades, decades));
    const bool is_free = (signs & nonzero) == nonzero, is_turned = is_free && decades > 0 && random.below(3) == 0;
    const bool is_negative = is_free ? (typical < 0) != is_turned : (signs & negative) != 0;
    point[x] = signs == zero ? 0 : rounded(is_negative ? -size : size, decades > 0 ? 3 : 15);
  }
  return point;
}

}  // namespace bifold::algebra
