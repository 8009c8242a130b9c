#include "bifold/dynamics/symbolic/hurwitz.hpp"

namespace bifold::algebra {
namespace {

/// Beyond this the patterns of signs in Routh's test are too many.
constexpr int most_counted_degree = 7;

}  // namespace

Condition is_hurwitz(const Monic& c) {
  const int n = static_cast<int>(c.size()) - 1;
  Condition holds;

  for (int k = n; k >= 1; k -= 2) holds &= has_sign(c[k], positive);
  for (int k = n - 1; k >= 1 && !holds.is_false(); k -= 2) holds &= has_sign(hurwitz_determinant(c, k), positive);
  return holds;
}

Condition is_hurwitz(const RationalMatrix& matrix) {
  Condition holds;
  for (const Monic& factor : characteristic_factors(matrix)) holds &= is_hurwitz(factor);
  return holds;
}

Condition has_unstable_root(const Monic& c) {
  // With all roots in the closed left half-plane, these are limits of positive numbers.
  Condition holds = false;
  for (int k = 1; k < std::ssize(c); ++k) holds |= has_sign(c[k], negative);
  for (int k = 2; k + 1 < std::ssize(c) && !holds.is_true(); ++k)
    holds |= has_sign(hurwitz_determinant(c, k), negative);
  return holds;
}

std::vector<Condition> exactly(std::span<const Condition> holds, std::span<const Condition> fails) {
  std::vector<Condition> counts{true};
  for (std::size_t k = 0; k < holds.size(); ++k) {
    counts.emplace_back(false);
    for (std::size_t n = counts.size(); n-- > 0;)
      counts[n] = (counts[n] & fails[k]) | (n > 0 ? counts[n - 1] & holds[k] : false);
  }
  return counts;
}

RootCount unstable_roots(const Monic& c) {
  const int n = static_cast<int>(c.size()) - 1;
  const Condition some = has_unstable_root(c);
  if (n == 1) return {{some}, {!some}};
  if (n == 2) {
    const Condition both = has_sign(c[1], negative) & has_sign(c[2], positive);
    return {{some, both}, {!some, !both}};
  }
  if (n > most_counted_degree)
    throw Obstacle("a characteristic polynomial has too high a degree to count its unstable roots");
  // Routh: the changes of sign in 1, D1, D2/D1, ..., c[n]. A determinant that is 0 is given both signs, as a slight
  // change of the polynomial gives it one. That loses no unstable root, and gains none unless a root is on the axis.
  Rationals tests;
  for (int k = 1; k <= n; ++k) tests.push_back(k < n ? hurwitz_determinant(c, k) : c[n]);
  std::vector<Condition> may_have(n + 1, false);
  for (unsigned negatives = 0; negatives < 1U << tests.size(); ++negatives) {
    Condition is_possible;
    int changes = 0;
    bool was_negative = false;
    for (unsigned k = 0; k < tests.size() && !is_possible.is_false(); ++k) {
      const bool is_below = (negatives >> k & 1U) != 0, is_last = k + 1 == tests.size();
      is_possible &= has_sign(tests[k], is_below ? non_positive : non_negative);
      const bool is_negative = is_below != (k > 0 && !is_last && (negatives >> (k - 1) & 1U) != 0);
      changes += std::exchange(was_negative, is_negative) != is_negative ? 1 : 0;
    }
    may_have[changes] |= is_possible;
  }
  const Condition is_off_axis = has_sign(tests[n - 1], nonzero) & has_sign(tests[n - 2], nonzero);
  RootCount bounds{std::vector<Condition>(n, is_off_axis), std::vector<Condition>(n, true)};
  for (int k = 0; k < n; ++k) {
    for (int count = 0; count <= n; ++count) (count > k ? bounds.fewer : bounds.at_least)[k] &= !may_have[count];
  }
  bounds.at_least[0] = some;
  return bounds;
}

HopfTest hopf_test(const Monic& c) {
  const int n = static_cast<int>(c.size()) - 1;
  return {hurwitz_determinant(c, n - 1), c[n] * hurwitz_determinant(c, n - 3), hurwitz_determinant(c, n - 2)};
}

}  // namespace bifold::algebra
