#pragma once

#include "bifold/dynamics/algebra/evaluation.hpp"

namespace bifold::algebra {

/// Writes exact functions in the model language as a person would: factored, with each factor the right way round, and
/// with the sums that it has been told of kept together.
class ShortWriter {
 public:
  /// Keeps each linear factor of f together from now on.
  void keep_sums_of(const Rational& f);
  /// In formulas that are written in full, x is replaced by this.
  void define(Variable x, const Rational& value) { definitions_.insert_or_assign(x, value); }

  /// In formulas that are not written in full, this irreducible polynomial, turned to be positive, goes by a name.
  void name(const Poly& factor, std::string name) { names_.emplace(factor, std::move(name)); }

  /// Unless `in_full`, defined unknowns go by their names.
  [[nodiscard]] std::string operator()(const Rational& f, bool in_full = true);
  /// "a*b > c", with the positive terms of each side on that side.
  [[nodiscard]] std::string comparison(const Poly& p, Signs signs, bool in_full = true);
  [[nodiscard]] std::string operator()(const Condition& condition, bool in_full = true);
  /// By powers of x, the highest first.
  [[nodiscard]] std::string polynomial(const Poly& p, Variable x, bool in_full = true);
  /// "k*(a - b/c)", with what all the terms have in common in front.
  [[nodiscard]] std::string shared_out(const Rationals& terms, bool in_full = true);
  /// "a - b/c", with the terms left apart.
  [[nodiscard]] std::string sum_of(const Rationals& terms, bool in_full = true);

 private:
  enum class Level : std::uint8_t { sum, product, power, atom };
  struct Phrase {
    std::string text;
    Level level = Level::atom;
    bool is_negative = false;  ///< It stands for minus the text.

    [[nodiscard]] std::string at(Level least) const { return level < least ? "(" + text + ")" : text; }
    [[nodiscard]] Phrase with_sign() const;
  };
  struct Parts {
    std::vector<Poly> summands;
    std::size_t length = 0;
  };

  [[nodiscard]] Phrase product(const Rational& f, const Phrase* last = nullptr);
  /// A minus sign goes into a difference, if there is one.
  [[nodiscard]] Phrase signed_product(const Rational& f);
  [[nodiscard]] Phrase sum(const Poly& factor);
  [[nodiscard]] static Phrase added(std::vector<Phrase> terms);
  [[nodiscard]] Phrase variable(Variable x);
  [[nodiscard]] Phrase root_formula(Variable x);
  [[nodiscard]] bool looks_negative(const Poly& factor);

  /// The summands of an irreducible polynomial, each to be written as a product.
  [[nodiscard]] const Parts& parts_of(const Poly& factor);
  [[nodiscard]] std::vector<std::array<Poly, 2>> splittings(const Poly& factor) const;
  [[nodiscard]] std::size_t length_of(const Poly& p, bool is_searched);

  std::set<Poly> sums_;
  Substitution definitions_;
  std::map<Poly, std::string> names_;
  std::map<Poly, Parts> parts_;
  std::optional<Poly> turned_;  ///< A factor that is being written the other way round.
  bool in_full_ = true;
};

}  // namespace bifold::algebra
