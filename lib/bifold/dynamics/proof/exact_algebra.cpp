#include "bifold/dynamics/proof/exact_algebra.hpp"

#include <mpfr.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <string>

namespace bifold {
namespace {

constexpr std::size_t largest_product = 6000, work_per_term = 30;
constexpr int largest_exponent = 1000;

Expr whole_power(Graph& graph, Expr base, int exponent) {
  Expr product = Graph::one;
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) product = graph.multiply(product, base);
    if (exponent > 1) base = graph.apply(Op::square, base);
  }
  return product;
}

bool has_large_exponent(const Polynomial& polynomial) {
  return std::ranges::any_of(polynomial.terms(), [](const auto& term) {
    return std::ranges::any_of(term.first, [](const Power& p) { return std::abs(p.exponent) > largest_exponent; });
  });
}

}  // namespace

std::optional<mpq_class> ExactAlgebra::fraction_of(Expr constant) const {
  const double value = graph_->value(constant).value_or(NAN);
  if (!std::isfinite(value)) return std::nullopt;
  if ((*graph_)[constant].exact) return mpq_class(value);
  if (!std::isnormal(value) || std::ranges::count(long_numerals_, std::abs(value)) > 0) return std::nullopt;
  std::array<char, 32> buffer{};
  char* end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, std::chars_format::scientific, 14).ptr;
  double again = 0;
  std::from_chars(buffer.data(), end, again);
  if (again != value) return std::nullopt;
  std::string digits(buffer.data(), end);
  const int exponent = std::stoi(digits.substr(digits.find('e') + 1)) - 14;
  digits.resize(digits.find('e'));
  std::erase(digits, '.');
  mpz_class scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, std::abs(exponent));
  mpq_class fraction(mpz_class(digits, 10));
  fraction *= exponent < 0 ? mpq_class(1, scale) : mpq_class(scale);
  return fraction == value ? std::nullopt : std::optional(fraction);
}

std::optional<Polynomial> ExactAlgebra::product(const Polynomial& a, const Polynomial& b) {
  const std::size_t bulk = a.bulk() * b.bulk();
  if (bulk > largest_product || has_large_exponent(a) || has_large_exponent(b)) return std::nullopt;
  work_ += work_per_term * bulk;
  return a * b;
}

std::optional<Polynomial> ExactAlgebra::inverse(const Polynomial& polynomial) {
  if (polynomial.is_zero()) return std::nullopt;
  Polynomial factor(1 / polynomial.terms().rbegin()->second, reciprocal(polynomial.content()));
  if (polynomial.size() == 1) return factor;
  Polynomial sum = factor * polynomial;
  const Expr atom = expression(sum);
  sums_.try_emplace(atom, std::move(sum));
  return factor.times(1, {{atom, -1}});
}

Polynomial ExactAlgebra::combine(Expr e) {
  const Node node = (*graph_)[e];
  if (node.op == Op::constant) {
    if (const auto fraction = fraction_of(e)) return Polynomial(*fraction);
  }
  if (!is_arithmetic(node.op)) return Polynomial::of_atom(e);
  const Polynomial &a = expansions_.at(node.a), &b = arity(node.op) > 1 ? expansions_.at(node.b) : a;
  work_ += work_per_term * (a.size() + b.size()) / 2;
  std::optional<Polynomial> result;
  if (node.op == Op::negate) {
    result = a.times(-1);
  } else if (node.op == Op::add || node.op == Op::subtract) {
    result = a;
    result->add(node.op == Op::add ? 1 : -1, {}, b);
  } else if (node.op != Op::divide) {
    result = product(a, b);
  } else if (const auto divisor = inverse(b)) {
    result = product(a, *divisor);
  }
  return result ? std::move(*result) : Polynomial::of_atom(e);
}

const Polynomial& ExactAlgebra::expand(Expr root) {
  for (std::vector<Expr> pending{root}; !pending.empty();) {
    const Expr e = pending.back();
    const std::size_t waiting = pending.size();
    if (!expansions_.contains(e)) {
      if (const Node& node = (*graph_)[e]; is_arithmetic(node.op)) {
        for_each_operand(node, [&](Expr operand) {
          if (!expansions_.contains(operand)) pending.push_back(operand);
        });
      }
      if (pending.size() > waiting) continue;
      expansions_.emplace(e, combine(e));
    }
    pending.pop_back();
  }
  return expansions_.at(root);
}

Expr ExactAlgebra::number(const mpq_class& value) {
  const auto [entry, is_new] = numbers_.try_emplace(value);
  if (!is_new) return entry->second;
  Graph& graph = *graph_;
  const auto fits = [](const mpz_class& whole) { return mpz_sizeinbase(whole.get_mpz_t(), 2) <= 53; };
  if (fits(value.get_num()) && fits(value.get_den())) {
    return entry->second =
               graph.divide(graph.constant(value.get_num().get_d()), graph.constant(value.get_den().get_d()));
  }
  MPFR_DECL_INIT(nearest, 53);
  mpfr_set_q(nearest, value.get_mpq_t(), MPFR_RNDN);
  // Fractions with the same double must not share a node. A condition that is true, and new to the graph, parts them.
  const Expr tag = graph.rounded(static_cast<double>(graph.size()));
  entry->second = graph.apply(Op::select, tag, graph.rounded(mpfr_get_d(nearest, MPFR_RNDN)), Graph::zero);
  expansions_.emplace(entry->second, Polynomial(value));
  return entry->second;
}

Expr ExactAlgebra::expression(const Polynomial& polynomial) {
  work_ += work_per_term * polynomial.size();
  Graph& graph = *graph_;
  std::map<Expr, std::size_t> uses;
  for (const auto& term : polynomial.terms()) {
    for (const Power& power : term.first) uses[power.atom] += graph[power.atom].known ? 0 : 1;
  }
  if (uses.empty()) return polynomial.is_zero() ? Graph::zero : number(polynomial.terms().begin()->second);
  const auto [atom, count] = *std::ranges::max_element(uses, {}, [](const auto& use) { return use.second; });
  if (count <= 1 && polynomial.size() > 1) {
    std::vector<Expr> terms;
    for (const auto& [monomial, coefficient] : polynomial.terms()) {
      terms.push_back(expression(Polynomial(coefficient, monomial)));
    }
    return graph.sum(std::move(terms));
  }

  // Horner's rule in the atom and in its reciprocal, from the outermost exponents inwards.
  std::map<int, Polynomial> parts = polynomial.by_powers(atom);
  parts.try_emplace(0);
  Expr above = Graph::zero, below = Graph::zero;
  for (auto part = parts.rbegin(); part->first > 0; ++part) {
    above = graph.multiply(graph.add(above, expression(part->second)),
                           whole_power(graph, atom, part->first - std::next(part)->first));
  }
  for (auto part = parts.begin(); part->first < 0; ++part) {
    below = graph.divide(graph.add(below, expression(part->second)),
                         whole_power(graph, atom, std::next(part)->first - part->first));
  }
  return graph.add(graph.add(above, below), expression(parts[0]));
}

const Polynomial* ExactAlgebra::sum_of(Expr atom) const {
  const auto found = sums_.find(atom);
  return found == sums_.end() ? nullptr : &found->second;
}

bool ExactAlgebra::is_rational(Expr atom) const {
  if (const Polynomial* sum = sum_of(atom)) {
    return std::ranges::all_of(sum->atoms(), [&](Expr part) { return part < atom && is_rational(part); });
  }
  return (*graph_)[atom].known || (*graph_)[atom].op == Op::input;
}

Polynomial ExactAlgebra::numerator(Polynomial polynomial, bool all) {
  // The parts of a sum precede it in the graph, so the sums are met from the last to the first.
  for (auto limit = static_cast<Expr>(graph_->size());;) {
    std::vector<Expr> atoms = polynomial.atoms();
    std::erase_if(atoms,
                  [&](Expr atom) { return atom >= limit || !sums_.contains(atom) || !(all || is_rational(atom)); });
    if (atoms.empty()) return polynomial;
    limit = atoms.back();
    std::map<int, Polynomial> parts = polynomial.by_powers(limit);
    std::optional<Polynomial> cleared = parts.rbegin()->second;
    for (int k = parts.rbegin()->first - 1; cleared && k >= std::min(parts.begin()->first, 0); --k) {
      cleared = product(*cleared, sums_.at(limit));
      if (cleared && parts.contains(k)) cleared->add(1, {}, parts[k]);
    }
    if (cleared) polynomial = std::move(*cleared);
  }
}

const std::vector<Expr>& ExactAlgebra::inputs_of(Expr atom) {
  const auto [entry, is_new] = inputs_.try_emplace(atom);
  if (is_new && !(*graph_)[atom].known) {
    work_ += atom / 16;
    entry->second = graph_->reachable({&atom, 1});
    std::erase_if(entry->second, [&](Expr e) { return (*graph_)[e].op != Op::input; });
  }
  return entry->second;
}

bool ExactAlgebra::is_affine(const Monomial& monomial) const {
  int degree = 0;
  for (const auto [atom, exponent] : monomial) {
    if (!(*graph_)[atom].known) degree += (*graph_)[atom].op == Op::input && exponent == 1 ? 1 : 2;
  }
  return degree <= 1;
}

bool ExactAlgebra::is_affine(const Polynomial& polynomial) const {
  return std::ranges::all_of(polynomial.terms(), [&](const auto& term) { return is_affine(term.first); });
}

std::vector<Polynomial> ExactAlgebra::echelon(std::span<const Polynomial> rows, std::vector<std::size_t>& kept) {
  std::vector<Polynomial> reduced;
  std::vector<Monomial> pivots;
  const auto eliminate = [&](Polynomial& row, std::size_t k) {
    const auto term = row.terms().find(pivots[k]), pivot = reduced[k].terms().find(pivots[k]);
    if (term == row.terms().end() || pivot == reduced[k].terms().end() || reduced[k].bulk() > largest_product) return;
    work_ += work_per_term * reduced[k].bulk();
    row.add(-term->second / pivot->second, {}, reduced[k]);
  };
  kept.clear();
  for (std::size_t r = 0; r < rows.size(); ++r) {
    Polynomial row = rows[r];
    for (std::size_t k = 0; k < reduced.size(); ++k) eliminate(row, k);
    if (row.is_zero()) continue;
    const auto last = row.terms().rbegin();
    const auto curved =
        std::find_if(last, row.terms().rend(), [&](const auto& term) { return !is_affine(term.first); });
    pivots.push_back((curved != row.terms().rend() ? curved : last)->first);
    reduced.push_back(std::move(row));
    kept.push_back(r);
    for (std::size_t k = 0; k + 1 < reduced.size(); ++k) {
      if (!is_affine(pivots.back())) eliminate(reduced[k], reduced.size() - 1);
    }
  }
  return reduced;
}

}  // namespace bifold
