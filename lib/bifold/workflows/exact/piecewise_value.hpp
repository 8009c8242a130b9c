#pragma once

#include "bifold/dynamics/algebra/condition.hpp"
#include "bifold/workflows/claims/program.hpp"

namespace bifold::algebra {

/// A number as a function of the parameters. The pieces' conditions exclude each other; where none holds, it is not
/// defined or not known. A condition is 1 or 0.
struct PiecewiseValue {
  struct Piece {
    Condition when;
    Rational value;
  };

  std::vector<Piece> pieces;
  Condition missing = false;  ///< Where it needs a point that does not exist.

  [[nodiscard]] static PiecewiseValue of(const Rational& value, const Condition& when = true);
  [[nodiscard]] static PiecewiseValue truth(const Condition& yes, const Condition& no);
  [[nodiscard]] Condition yes() const;
  [[nodiscard]] Condition no() const;
  /// Adds those of another, where a condition holds.
  void add(const Condition& when, const PiecewiseValue& other);
};

[[nodiscard]] PiecewiseValue applied(Op op, const PiecewiseValue& a, const PiecewiseValue& b, const PiecewiseValue& c);
/// That a - b has one of the signs.
[[nodiscard]] PiecewiseValue compared(const PiecewiseValue& a, const PiecewiseValue& b, Signs signs);
/// How many of some conditions hold; `fails` are those for the opposite.
[[nodiscard]] PiecewiseValue counted(std::span<const Condition> holds, std::span<const Condition> fails);
/// A comparison, `and` or `or`. The last two look no further than they must.
[[nodiscard]] PiecewiseValue related(Joint joint, const PiecewiseValue& a, const PiecewiseValue& b);

}  // namespace bifold::algebra
