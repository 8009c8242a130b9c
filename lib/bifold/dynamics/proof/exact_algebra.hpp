#pragma once

#include <span>
#include <unordered_map>

#include "bifold/dynamics/proof/polynomial.hpp"

namespace bifold {

/// Turns expressions into polynomials and back, without rounding. Each result equals its argument wherever that is
/// defined, and there no atom that has a negative exponent is 0.
class ExactAlgebra {
 public:
  /// An inexact constant is read as the decimal of up to 15 digits that rounds to it, unless it is one of the
  /// `long_numerals`. Any other is an atom. The graph must outlive this.
  ExactAlgebra(Graph& graph, std::vector<double> long_numerals)
      : graph_(&graph), long_numerals_(std::move(long_numerals)) {}

  [[nodiscard]] Graph& graph() const { return *graph_; }

  /// A sum in a denominator becomes an atom, and so does whatever would grow too large.
  [[nodiscard]] const Polynomial& expand(Expr root);
  /// In Horner's form, which has bounds even on half-lines.
  [[nodiscard]] Expr expression(const Polynomial& polynomial);

  /// The polynomial times as many of its denominators as it takes to be rid of them. Sums of functions such as exp are
  /// kept unless `all` are asked for, since 1/(1 + exp(x)) is bounded and its parts are not.
  [[nodiscard]] Polynomial numerator(Polynomial polynomial, bool all = false);
  /// True only if the expression is 0 wherever it is defined.
  [[nodiscard]] bool vanishes(Expr e) { return numerator(expand(e), true).is_zero(); }

  /// What a sum in a denominator stands for; null for any other atom.
  [[nodiscard]] const Polynomial* sum_of(Expr atom) const;
  /// The inputs that an atom depends on, in ascending order.
  [[nodiscard]] const std::vector<Expr>& inputs_of(Expr atom);
  /// Whether it is a sum of inputs and a constant, each with a coefficient that may hold atoms such as pi.
  [[nodiscard]] bool is_affine(const Monomial& monomial) const;
  [[nodiscard]] bool is_affine(const Polynomial& polynomial) const;

  /// Combinations of the rows that span the same space, in which as few as possible have any term that is not affine.
  /// `kept` gets the places of the rows that do not follow from earlier ones.
  [[nodiscard]] std::vector<Polynomial> echelon(std::span<const Polynomial> rows, std::vector<std::size_t>& kept);

  /// The cost of all calls so far, in arithmetic operations on intervals.
  [[nodiscard]] std::size_t work() const { return work_; }

 private:
  [[nodiscard]] Polynomial combine(Expr e);
  [[nodiscard]] std::optional<Polynomial> product(const Polynomial& a, const Polynomial& b);
  [[nodiscard]] std::optional<Polynomial> inverse(const Polynomial& polynomial);
  [[nodiscard]] std::optional<mpq_class> fraction_of(Expr constant) const;
  [[nodiscard]] Expr number(const mpq_class& value);
  [[nodiscard]] bool is_rational(Expr atom) const;

  Graph* graph_;
  std::vector<double> long_numerals_;
  std::unordered_map<Expr, Polynomial> expansions_, sums_;
  std::unordered_map<Expr, std::vector<Expr>> inputs_;
  std::map<mpq_class, Expr> numbers_;
  std::size_t work_ = 0;
};

}  // namespace bifold
