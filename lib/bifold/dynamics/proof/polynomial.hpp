#pragma once

#include <gmpxx.h>

#include <map>
#include <optional>
#include <vector>

#include "bifold/core/expression/graph.hpp"

namespace bifold {

/// An atom is any node of a graph that is not taken apart: a state, pi, exp(x). The exponent may be negative.
struct Power {
  Expr atom = Graph::zero;
  int exponent = 0;
  bool operator==(const Power&) const = default;
};

/// In ascending order of the atoms, without exponents of 0.
using Monomial = std::vector<Power>;

/// The lexicographic order of the exponents, which multiplication keeps.
struct MonomialOrder {
  bool operator()(const Monomial& a, const Monomial& b) const;
};

[[nodiscard]] Monomial operator*(const Monomial& a, const Monomial& b);
[[nodiscard]] Monomial reciprocal(Monomial monomial);
[[nodiscard]] int exponent_in(const Monomial& monomial, Expr atom);

/// A sum of monomials with exact fractions for coefficients, none of them 0.
class Polynomial {
 public:
  using Terms = std::map<Monomial, mpq_class, MonomialOrder>;

  Polynomial() = default;
  explicit Polynomial(const mpq_class& coefficient, const Monomial& monomial = {}) { add(coefficient, monomial); }
  [[nodiscard]] static Polynomial of_atom(Expr atom) { return Polynomial(1, {{atom, 1}}); }

  [[nodiscard]] const Terms& terms() const { return terms_; }
  [[nodiscard]] std::size_t size() const { return terms_.size(); }
  [[nodiscard]] bool is_zero() const { return terms_.empty(); }
  /// The number of terms, with one that has long digits counted as several.
  [[nodiscard]] std::size_t bulk() const;
  /// In ascending order.
  [[nodiscard]] std::vector<Expr> atoms() const;
  /// Each atom with its lowest exponent.
  [[nodiscard]] Monomial content() const;
  /// The polynomial that multiplies each power of the atom.
  [[nodiscard]] std::map<int, Polynomial> by_powers(Expr atom) const;

  void add(const mpq_class& coefficient, const Monomial& monomial);
  /// Adds coefficient * monomial * other.
  void add(const mpq_class& coefficient, const Monomial& monomial, const Polynomial& other);
  [[nodiscard]] Polynomial times(const mpq_class& coefficient, const Monomial& monomial = {}) const;
  /// The multiple whose last term has the coefficient 1.
  [[nodiscard]] Polynomial monic() const { return is_zero() ? *this : times(1 / terms_.rbegin()->second); }

  bool operator==(const Polynomial&) const = default;

 private:
  Terms terms_;
};

[[nodiscard]] Polynomial operator*(const Polynomial& a, const Polynomial& b);

/// a/b, if it has no negative exponent beyond those of a. For b other than 0.
[[nodiscard]] std::optional<Polynomial> exact_quotient(const Polynomial& a, const Polynomial& b);

}  // namespace bifold
