#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

// Nothing here changes the rounding mode. Each operation finds the sign of its own rounding error, by an error-free
// transformation, and steps outwards only if it must. So exact results stay exact.

namespace bifold {

/// The least width that a box is given before a test of inclusion, which a point could never pass.
constexpr double least_width = 1e-250;

namespace rounding {

constexpr double endless = std::numeric_limits<double>::infinity();
constexpr double largest = std::numeric_limits<double>::max();
/// Below this, the error of a product or a quotient may itself underflow.
constexpr double tiny = 0x1p-960;

[[nodiscard]] inline double next_down(double x) {
  if (x == 0) return -std::numeric_limits<double>::denorm_min();
  if (x == -endless) return x;
  return std::bit_cast<double>(std::bit_cast<std::int64_t>(x) + (x > 0 ? -1 : 1));
}
[[nodiscard]] inline double next_up(double x) { return -next_down(-x); }

[[nodiscard]] inline double sum_down(double a, double b) {
  const double sum = a + b;
  if (std::isinf(sum)) return std::min(sum, largest);
  const double error = std::abs(a) >= std::abs(b) ? b - (sum - a) : a - (sum - b);
  return error < 0 ? next_down(sum) : sum;
}
[[nodiscard]] inline double sum_up(double a, double b) { return -sum_down(-a, -b); }

/// An infinite end stands for large numbers, so its product with 0 is 0.
[[nodiscard]] inline double product_down(double a, double b) {
  if (a == 0 || b == 0) return 0;
  const double product = a * b;
  if (std::isinf(product)) return std::min(product, largest);
  if (std::abs(product) < tiny) return std::signbit(product) ? -2 * tiny : 0;
  return std::fma(a, b, -product) < 0 ? next_down(product) : product;
}
[[nodiscard]] inline double product_up(double a, double b) { return -product_down(-a, b); }

/// For b >= 0, where 0 stands for small positive numbers.
[[nodiscard]] inline double quotient_down(double a, double b) {
  if (a == 0 || b == endless) return 0;
  const double quotient = a / b;
  if (std::isinf(quotient)) return std::min(quotient, largest);
  if (std::abs(quotient) < tiny) return a < 0 ? -2 * tiny : 0;
  return std::abs(a) < tiny || std::fma(quotient, b, -a) > 0 ? next_down(quotient) : quotient;
}
[[nodiscard]] inline double quotient_up(double a, double b) { return -quotient_down(-a, b); }

}  // namespace rounding

/// The real numbers from `lower` to `upper`. An infinite end means that there is no bound. An operation encloses its
/// values at all the points where it is defined, and is empty if there are none.
struct Interval {
  double lower = 0;
  double upper = 0;

  constexpr Interval() = default;
  constexpr Interval(double point) : lower(point), upper(point) {}  // NOLINT(*-explicit-*): a number is an interval
  constexpr Interval(double from, double to) : lower(from), upper(to) {}

  [[nodiscard]] static constexpr Interval entire() { return {-rounding::endless, rounding::endless}; }
  [[nodiscard]] static constexpr Interval empty() { return {rounding::endless, -rounding::endless}; }
  [[nodiscard]] static constexpr Interval non_negative() { return {0, rounding::endless}; }
  /// Holds every number whose nearest double is `value`.
  [[nodiscard]] static Interval around(double value) { return {rounding::next_down(value), rounding::next_up(value)}; }

  [[nodiscard]] bool is_empty() const { return !(lower <= upper); }
  [[nodiscard]] bool is_point() const { return lower == upper; }
  [[nodiscard]] bool is_bounded() const { return std::isfinite(lower) && std::isfinite(upper); }
  [[nodiscard]] bool contains(Interval x) const { return lower <= x.lower && x.upper <= upper; }
  [[nodiscard]] bool surrounds(Interval x) const { return lower < x.lower && x.upper < upper; }
  /// A point of a bounded interval.
  [[nodiscard]] double middle() const { return std::min(std::max(0.5 * lower + 0.5 * upper, lower), upper); }
  [[nodiscard]] double width() const { return rounding::sum_up(upper, -lower); }
  /// The greatest and the least absolute value.
  [[nodiscard]] double magnitude() const { return std::max(-lower, upper); }
  [[nodiscard]] double mignitude() const { return std::max({lower, -upper, 0.0}); }
  bool operator==(const Interval&) const = default;
};

using Intervals = std::vector<Interval>;

[[nodiscard]] inline Interval hull(Interval a, Interval b) {
  if (a.is_empty() || b.is_empty()) return a.is_empty() ? b : a;
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}

[[nodiscard]] inline Interval intersection(Interval a, Interval b) {
  const Interval common{std::max(a.lower, b.lower), std::min(a.upper, b.upper)};
  return a.is_empty() || b.is_empty() || common.is_empty() ? Interval::empty() : common;
}

[[nodiscard]] inline Interval operator-(Interval a) { return {-a.upper, -a.lower}; }

[[nodiscard]] inline Interval operator+(Interval a, Interval b) {
  if (a.is_empty() || b.is_empty()) return Interval::empty();
  return {rounding::sum_down(a.lower, b.lower), rounding::sum_up(a.upper, b.upper)};
}

[[nodiscard]] inline Interval operator-(Interval a, Interval b) { return a + -b; }
[[nodiscard]] Interval operator*(Interval a, Interval b);
[[nodiscard]] Interval operator/(Interval a, Interval b);
inline Interval& operator+=(Interval& a, Interval b) { return a = a + b; }
inline Interval& operator-=(Interval& a, Interval b) { return a = a - b; }

[[nodiscard]] inline Interval absolute(Interval a) { return a.is_empty() ? a : Interval(a.mignitude(), a.magnitude()); }
[[nodiscard]] Interval square(Interval a);
[[nodiscard]] Interval square_root(Interval a);

}  // namespace bifold
