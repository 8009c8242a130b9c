#include "bifold/dynamics/proof/interval.hpp"

namespace bifold {
namespace {

using namespace rounding;

/// For b >= 0.
Interval product_by_positive(Interval a, Interval b) {
  return {product_down(a.lower, a.lower >= 0 ? b.lower : b.upper),
          product_up(a.upper, a.upper >= 0 ? b.upper : b.lower)};
}

/// For b >= 0 with some positive member.
Interval quotient_by_positive(Interval a, Interval b) {
  const double least = std::abs(b.lower);  // not -0
  return {quotient_down(a.lower, a.lower >= 0 ? b.upper : least), quotient_up(a.upper, a.upper >= 0 ? least : b.upper)};
}

Interval root_of(double x) {
  const double root = std::sqrt(x);
  if (x == 0) return 0.0;
  if (x < tiny || x == endless) return Interval::around(root);
  const double excess = std::fma(root, root, -x);
  return {excess > 0 ? next_down(root) : root, excess < 0 ? next_up(root) : root};
}

}  // namespace

Interval operator*(Interval a, Interval b) {
  if (a.is_empty() || b.is_empty()) return Interval::empty();
  if (b.lower >= 0) return product_by_positive(a, b);
  if (b.upper <= 0) return product_by_positive(-a, -b);
  if (a.lower >= 0) return product_by_positive(b, a);
  if (a.upper <= 0) return product_by_positive(-b, -a);
  return {std::min(product_down(a.lower, b.upper), product_down(a.upper, b.lower)),
          std::max(product_up(a.lower, b.lower), product_up(a.upper, b.upper))};
}

Interval operator/(Interval a, Interval b) {
  if (a.is_empty() || b.is_empty() || b == 0.0) return Interval::empty();
  if (b.lower >= 0) return quotient_by_positive(a, b);
  if (b.upper <= 0) return quotient_by_positive(-a, -b);
  return a == 0.0 ? a : Interval::entire();
}

Interval square(Interval a) { return absolute(a) * absolute(a); }

Interval square_root(Interval a) {
  a = intersection(a, Interval::non_negative());
  return a.is_empty() ? a : Interval(root_of(a.lower).lower, root_of(a.upper).upper);
}

}  // namespace bifold
