#include "bifold/dynamics/proof/polynomial.hpp"

#include <algorithm>

namespace bifold {

bool MonomialOrder::operator()(const Monomial& a, const Monomial& b) const {
  const auto [x, y] = std::ranges::mismatch(a, b);
  if (x == a.end()) return y != b.end() && y->exponent > 0;
  if (y == b.end() || x->atom < y->atom) return x->exponent < 0;
  return y->atom < x->atom ? y->exponent > 0 : x->exponent < y->exponent;
}

Monomial operator*(const Monomial& a, const Monomial& b) {
  Monomial product;
  product.reserve(a.size() + b.size());
  auto y = b.begin();
  for (Power x : a) {
    for (; y != b.end() && y->atom < x.atom; ++y) product.push_back(*y);
    if (y != b.end() && y->atom == x.atom) x.exponent += (y++)->exponent;
    if (x.exponent != 0) product.push_back(x);
  }
  product.insert(product.end(), y, b.end());
  return product;
}

Monomial reciprocal(Monomial monomial) {
  for (Power& power : monomial) power.exponent = -power.exponent;
  return monomial;
}

int exponent_in(const Monomial& monomial, Expr atom) {
  const auto found = std::ranges::find(monomial, atom, &Power::atom);
  return found == monomial.end() ? 0 : found->exponent;
}

std::size_t Polynomial::bulk() const {
  std::size_t bulk = 0;
  for (const auto& [monomial, coefficient] : terms_) {
    bulk += 1 + (mpz_size(coefficient.get_num_mpz_t()) + mpz_size(coefficient.get_den_mpz_t())) / 6;
  }
  return bulk;
}

std::vector<Expr> Polynomial::atoms() const {
  std::vector<Expr> atoms;
  for (const auto& term : terms_) {
    for (const Power& power : term.first) atoms.push_back(power.atom);
  }
  std::ranges::sort(atoms);
  atoms.erase(std::unique(atoms.begin(), atoms.end()), atoms.end());
  return atoms;
}

Monomial Polynomial::content() const {
  Monomial content;
  for (const Expr atom : atoms()) {
    int lowest = exponent_in(terms_.begin()->first, atom);
    for (const auto& term : terms_) lowest = std::min(lowest, exponent_in(term.first, atom));
    if (lowest != 0) content.push_back({atom, lowest});
  }
  return content;
}

std::map<int, Polynomial> Polynomial::by_powers(Expr atom) const {
  std::map<int, Polynomial> parts;
  for (const auto& [monomial, coefficient] : terms_) {
    Monomial rest = monomial;
    std::erase_if(rest, [&](const Power& power) { return power.atom == atom; });
    parts[exponent_in(monomial, atom)].add(coefficient, rest);
  }
  return parts;
}

void Polynomial::add(const mpq_class& coefficient, const Monomial& monomial) {
  const auto [term, is_new] = terms_.try_emplace(monomial, coefficient);
  if (!is_new) term->second += coefficient;
  if (term->second == 0) terms_.erase(term);
}

void Polynomial::add(const mpq_class& coefficient, const Monomial& monomial, const Polynomial& other) {
  for (const auto& term : other.terms_) add(coefficient * term.second, monomial * term.first);
}

Polynomial Polynomial::times(const mpq_class& coefficient, const Monomial& monomial) const {
  Polynomial product;
  product.add(coefficient, monomial, *this);
  return product;
}

Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  Polynomial product;
  for (const auto& [monomial, coefficient] : a.terms()) product.add(coefficient, monomial, b);
  return product;
}

std::optional<Polynomial> exact_quotient(const Polynomial& a, const Polynomial& b) {
  Monomial denominator = a.content();
  std::erase_if(denominator, [](const Power& power) { return power.exponent > 0; });
  Polynomial rest = a.times(1, reciprocal(denominator)), quotient;
  const auto& [leader, leading] = *b.terms().rbegin();
  for (std::size_t steps = 4 * a.size() + 16; !rest.is_zero(); --steps) {
    const Monomial monomial = rest.terms().rbegin()->first * reciprocal(leader);
    if (steps == 0 || std::ranges::any_of(monomial, [](const Power& p) { return p.exponent < 0; })) return std::nullopt;
    const mpq_class coefficient = rest.terms().rbegin()->second / leading;
    quotient.add(coefficient, monomial * denominator);
    rest.add(-coefficient, monomial, b);
  }
  return quotient;
}

}  // namespace bifold
