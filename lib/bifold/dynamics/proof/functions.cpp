#include "bifold/dynamics/proof/functions.hpp"

#include <mpfi.h>
#include <mpfr.h>

namespace bifold {
namespace {

using rounding::endless;
using PointFunction = int (*)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);

constexpr mpfr_prec_t precision = 53;
constexpr Interval unit{-1, 1};
constexpr Interval pi{0x1.921fb54442d18p+1, 0x1.921fb54442d19p+1};

double rounded(PointFunction f, double x, mpfr_rnd_t direction) {
  MPFR_DECL_INIT(value, precision);
  mpfr_set_d(value, x, MPFR_RNDN);
  f(value, value, direction);
  return mpfr_get_d(value, direction);
}

Interval increasing(PointFunction f, Interval a) {
  return a.is_empty() ? a : Interval(rounded(f, a.lower, MPFR_RNDD), rounded(f, a.upper, MPFR_RNDU));
}

Interval periodic(int (*f)(mpfi_ptr, mpfi_srcptr), Interval a, Interval range) {
  if (a.width() > 7 || a.magnitude() > 1e15) return range;
  mpfi_t argument, value;
  mpfi_init2(argument, precision);
  mpfi_init2(value, precision);
  mpfi_interv_d(argument, a.lower, a.upper);
  f(value, argument);
  const Interval result{mpfr_get_d(&value->left, MPFR_RNDD), mpfr_get_d(&value->right, MPFR_RNDU)};
  mpfi_clear(argument);
  mpfi_clear(value);
  return result.is_empty() ? range : result;
}

Interval logarithm(Interval a) {
  return a.upper > 0 ? increasing(mpfr_log, {std::max(a.lower, 0.0), a.upper}) : Interval::empty();
}

bool is_whole(Interval a) { return a.is_point() && a.lower == std::floor(a.lower); }

/// A negative base is allowed only under a whole exponent.
Interval power(Interval base, Interval exponent) {
  const auto of_positive = [&](Interval x) { return increasing(mpfr_exp, exponent * logarithm(x)); };
  Interval result = of_positive(base);
  if (base.contains(0.0) && exponent.upper > 0) result = hull(result, 0.0);
  if (base.contains(0.0) && exponent.contains(0.0)) result = hull(result, 1.0);
  if (base.lower >= 0 || std::ceil(exponent.lower) > exponent.upper) return result;
  const Interval size = of_positive(-base);
  if (!is_whole(exponent)) return hull(result, hull(size, -size));
  return hull(result, std::fmod(exponent.lower, 2) == 0 ? size : -size);
}

Interval angle(Interval y, Interval x) {
  if (x.lower > 0) return increasing(mpfr_atan, y / x);
  if (y.contains(0.0)) return hull(-pi, pi);
  return (y.lower > 0 ? 0.5 : -0.5) * pi - increasing(mpfr_atan, x / y);
}

/// The integral of t^order exp(z t) over [0, 1], which increases with z.
Interval exponential_moment(double z, int order) {
  if (std::isinf(z)) return z < 0 ? Interval(0.0) : Interval(rounding::largest, endless);
  if (std::abs(z) < 0.5) {
    Interval term = 1.0, sum = 0.0;
    for (int j = 0; j < 16; ++j) {
      sum += term / (order + j + 1.0);
      term = term * z / (j + 1.0);
    }
    return sum + 2 * unit * term;  // each further term is less than half the one before
  }
  const Interval growth = increasing(mpfr_exp, z);
  Interval moment = (growth - 1.0) / z;
  for (int k = 1; k <= order; ++k) moment = (growth - static_cast<double>(k) * moment) / z;
  return intersection(moment, Interval::non_negative());
}

Interval truth(bool always, bool never) { return {always ? 1.0 : 0.0, never ? 0.0 : 1.0}; }

double sign_of(double x) { return x == 0 ? 0 : std::copysign(1.0, x); }

}  // namespace

Interval enclose(Op op, Interval a, Interval b, Interval c) {
  if (a.is_empty() || (arity(op) == 2 && b.is_empty())) return Interval::empty();
  switch (op) {
    case Op::constant:
    case Op::input: break;
    case Op::negate: return -a;
    case Op::square: return square(a);
    case Op::sqrt: return square_root(a);
    case Op::exp: return increasing(mpfr_exp, a);
    case Op::expm1: return increasing(mpfr_expm1, a);
    case Op::log: return logarithm(a);
    case Op::abs: return absolute(a);
    case Op::sign: return {sign_of(a.lower), sign_of(a.upper)};
    case Op::floor: return {std::floor(a.lower), std::floor(a.upper)};
    case Op::sin: return periodic(mpfi_sin, a, unit);
    case Op::cos: return periodic(mpfi_cos, a, unit);
    case Op::tan: return periodic(mpfi_tan, a, Interval::entire());
    case Op::asin: return increasing(mpfr_asin, intersection(a, unit));
    case Op::acos:
      a = intersection(a, unit);
      return a.is_empty() ? a
                          : Interval(rounded(mpfr_acos, a.upper, MPFR_RNDD), rounded(mpfr_acos, a.lower, MPFR_RNDU));
    case Op::atan: return increasing(mpfr_atan, a);
    case Op::sinh: return increasing(mpfr_sinh, a);
    case Op::cosh: return increasing(mpfr_cosh, absolute(a));
    case Op::tanh: return increasing(mpfr_tanh, a);
    case Op::erf: return increasing(mpfr_erf, a);
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::power: return power(a, b);
    case Op::min: return {std::min(a.lower, b.lower), std::min(a.upper, b.upper)};
    case Op::max: return {std::max(a.lower, b.lower), std::max(a.upper, b.upper)};
    case Op::atan2: return angle(a, b);
    case Op::less: return truth(a.upper < b.lower, a.lower >= b.upper);
    case Op::less_equal: return truth(a.upper <= b.lower, a.lower > b.upper);
    case Op::equal: return truth(a.is_point() && a == b, intersection(a, b).is_empty());
    case Op::exprel: {
      const auto order = static_cast<int>(b.lower);
      return {exponential_moment(a.lower, order).lower, exponential_moment(a.upper, order).upper};
    }
    case Op::sinc: return unit / (b + 1.0);  // crude, but no model file holds this operation
    case Op::select: return hull(a == 0.0 ? Interval::empty() : b, a.contains(0.0) ? c : Interval::empty());
  }
  return a;
}

Regularity regularity(Op op, Interval a, Interval b, Interval value) {
  using enum Regularity;
  const auto grade = [](bool is_smooth, bool is_defined) {
    return is_smooth ? smooth : (is_defined ? defined : doubtful);
  };
  if (value.is_empty()) return doubtful;
  switch (op) {
    case Op::sqrt: return grade(a.lower > 0, a.lower >= 0);
    case Op::log: return grade(a.lower > 0, false);
    case Op::abs:
    case Op::sign: return grade(!a.contains(0.0), true);
    case Op::floor: return grade(value.is_point() && a.lower > value.lower, true);
    case Op::tan: return grade(value.is_bounded(), false);
    case Op::asin:
    case Op::acos: return grade(unit.surrounds(a), unit.contains(a));
    case Op::divide: return grade(!b.contains(0.0), false);
    case Op::power: return grade(a.lower > 0, (a.lower == 0 && b.lower > 0) || (is_whole(b) && b.lower >= 0));
    case Op::atan2: return grade(b.lower > 0 || !a.contains(0.0), true);
    case Op::min:
    case Op::max:
    case Op::less:
    case Op::less_equal:
    case Op::equal: return grade(intersection(a, b).is_empty(), true);
    case Op::select: return grade(a == 0.0 || !a.contains(0.0), true);
    case Op::constant:
    case Op::input:
    case Op::negate:
    case Op::square:
    case Op::exp:
    case Op::expm1:
    case Op::sin:
    case Op::cos:
    case Op::atan:
    case Op::sinh:
    case Op::cosh:
    case Op::tanh:
    case Op::erf:
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::exprel:
    case Op::sinc: break;
  }
  return smooth;
}

}  // namespace bifold
