#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "bifold/core/expression/operation.hpp"

// Truncated Taylor arithmetic, which shares no rule of differentiation with the library: each function of one argument
// is expanded from its complex values by Cauchy's integral.

namespace bifold::testing {

using Real = long double;
using Point = std::complex<Real>;
/// The coefficients of 1, t, t^2 and t^3.
using Series = std::array<Real, 4>;

constexpr std::array<Real, 4> factorial{1, 1, 2, 6};

inline Series plus(Series a, const Series& b, Real weight = 1) {
  for (int k = 0; k < 4; ++k) a[k] += weight * b[k];
  return a;
}

inline Series times(const Series& a, const Series& b) {
  Series product{};
  for (int k = 0; k < 4; ++k) {
    for (int j = 0; j <= k; ++j) product[k] += a[j] * b[k - j];
  }
  return product;
}

/// f(a), for an f that is analytic within three radii of a's value.
template <typename Function>
Series compose(const Function& f, Series a, Real radius = 0.05L) {
  constexpr int nodes = 40;
  Series coefficients{};
  for (int j = 0; j < nodes; ++j) {
    const Point offset = std::polar(radius, std::numbers::pi_v<Real> * (2 * j + 1) / nodes);
    Point term = f(a[0] + offset);
    for (Real& coefficient : coefficients) {
      coefficient += term.real() / nodes;
      term /= offset;
    }
  }
  a[0] = 0;
  Series result{};
  for (int k = 3; k >= 0; --k) result = plus(times(result, a), {coefficients[k]});
  return result;
}

inline Point complex_erf(Point z) {
  Point sum = 0, term = z;
  for (Real k = 0; k < 80; ++k) {
    sum += term / (2 * k + 1);
    term *= -z * z / (k + 1);
  }
  return 2 * std::numbers::inv_sqrtpi_v<Real> * sum;
}

inline Point analytic(Op op, Point z) {
  switch (op) {
    case Op::negate: return -z;
    case Op::square: return z * z;
    case Op::sqrt: return std::sqrt(z);
    case Op::exp: return std::exp(z);
    case Op::expm1: return std::exp(z) - 1.0L;
    case Op::log: return std::log(z);
    case Op::sin: return std::sin(z);
    case Op::cos: return std::cos(z);
    case Op::tan: return std::tan(z);
    case Op::asin: return std::asin(z);
    case Op::acos: return std::acos(z);
    case Op::atan: return std::atan(z);
    case Op::sinh: return std::sinh(z);
    case Op::cosh: return std::cosh(z);
    case Op::tanh: return std::tanh(z);
    case Op::erf: return complex_erf(z);
    case Op::exprel: return (std::exp(z) - 1.0L) / z;
    case Op::sinc: return std::sin(z) / z;
    default: return NAN;
  }
}

inline Series series_of(Op op, const Series& a, const Series& b = {}, const Series& c = {}) {
  const auto truth = [](bool holds) { return Series{holds ? 1.0L : 0.0L}; };
  switch (op) {
    case Op::abs: return plus({}, a, std::copysign(1.0L, a[0]));
    case Op::sign: return {std::copysign(1.0L, a[0])};
    case Op::floor: return {std::floor(a[0])};
    case Op::add: return plus(a, b);
    case Op::subtract: return plus(a, b, -1);
    case Op::multiply: return times(a, b);
    case Op::divide: return times(a, compose([](Point z) { return 1.0L / z; }, b));
    case Op::power: return series_of(Op::exp, times(b, series_of(Op::log, a)));
    case Op::min: return a[0] < b[0] ? a : b;
    case Op::max: return a[0] > b[0] ? a : b;
    case Op::atan2: {
      Series angle = series_of(Op::atan, series_of(Op::divide, a, b));
      angle[0] = std::atan2(a[0], b[0]);
      return angle;
    }
    case Op::less: return truth(a[0] < b[0]);
    case Op::less_equal: return truth(a[0] <= b[0]);
    case Op::equal: return truth(a[0] == b[0]);
    case Op::select: return a[0] != 0 ? b : c;
    default: return compose([op](Point z) { return analytic(op, z); }, a);
  }
}

}  // namespace bifold::testing
