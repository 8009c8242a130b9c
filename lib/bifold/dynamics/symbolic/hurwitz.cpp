#include "bifold/dynamics/symbolic/hurwitz.hpp"

namespace bifold::algebra {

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
  // Routh: the changes of sign in 1, D1, D2/D1, ..., of which the k-th has the sign of -D(k) D(k-2).
  std::vector<Condition> changes, stays;
  for (int k = 1; k <= n; ++k) {
    const Rational product =
        (k < n ? hurwitz_determinant(c, k) : c[n] * hurwitz_determinant(c, n - 1)) * hurwitz_determinant(c, k - 2);
    changes.push_back(has_sign(product, negative));
    stays.push_back(has_sign(product, positive));
  }
  const std::vector<Condition> counts = exactly(changes, stays);
  RootCount bounds{std::vector<Condition>(n, false), std::vector<Condition>(n, false)};
  for (int k = 0; k < n; ++k) {
    for (int count = 0; count <= n; ++count) (count > k ? bounds.at_least : bounds.fewer)[k] |= counts[count];
  }
  bounds.at_least[0] = some;
  return bounds;
}

HopfTest hopf_test(const Monic& c) {
  const int n = static_cast<int>(c.size()) - 1;
  return {hurwitz_determinant(c, n - 1), c[n] * hurwitz_determinant(c, n - 3), hurwitz_determinant(c, n - 2)};
}

}  // namespace bifold::algebra
