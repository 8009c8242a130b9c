#pragma once

#include "bifold/dynamics/algebra/condition.hpp"
#include "bifold/dynamics/algebra/matrices.hpp"

namespace bifold::algebra {

/// That every root has a negative real part, by the test of Lienard and Chipart.
[[nodiscard]] Condition is_hurwitz(const Monic& c);
[[nodiscard]] Condition is_hurwitz(const RationalMatrix& matrix);

/// Conditions that are enough for so many roots with a positive real part, or more; and for fewer. Both fail only
/// where a Hurwitz determinant is 0.
struct RootCount {
  std::vector<Condition> at_least, fewer;  ///< For 1, 2, ... up to the degree.
};
[[nodiscard]] RootCount unstable_roots(const Monic& c);

/// That some root has a positive real part, as far as that shows in a coefficient or a determinant below 0.
[[nodiscard]] Condition has_unstable_root(const Monic& c);

/// `test` is 0 where two roots add up to 0 (Orlando). If `regular` is not 0 there, no other two do.
struct HopfTest {
  Rational test, scaled_square, regular;  ///< The square of the frequency is scaled_square/regular.
};
[[nodiscard]] HopfTest hopf_test(const Monic& c);

/// Of the given conditions, that exactly 0, 1, ... hold; `fails` are those for the opposite.
[[nodiscard]] std::vector<Condition> exactly(std::span<const Condition> holds, std::span<const Condition> fails);

}  // namespace bifold::algebra
