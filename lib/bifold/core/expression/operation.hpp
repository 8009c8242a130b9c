#pragma once

#include <cmath>
#include <cstdint>

namespace bifold {

/// Ordered by the number of operands: none, one, two, three.
enum class Op : std::uint8_t {
  constant,
  input,
  negate,
  square,
  sqrt,
  exp,
  expm1,
  log,
  abs,
  sign,
  floor,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  erf,
  add,
  subtract,
  multiply,
  divide,
  power,
  min,
  max,
  atan2,
  less,
  less_equal,
  equal,   // 1 or 0
  exprel,  // the b-th derivative of (exp(a) - 1)/a
  sinc,    // the b-th derivative of sin(a)/a
  select,  // b if a is not 0, else c
};

[[nodiscard]] constexpr int arity(Op op) {
  if (op < Op::negate) return 0;
  if (op < Op::add) return 1;
  return op < Op::select ? 2 : 3;
}

/// The integral of t^order exp(z t) over [0, 1].
[[nodiscard]] double exprel(double z, int order);
/// The integral of t^order cos(z t + order pi/2) over [0, 1].
[[nodiscard]] double sinc(double z, int order);

/// What each operation means. An undefined operand gives an undefined result, save in the branch that is not selected.
[[nodiscard, gnu::always_inline]] inline double compute(Op op, double a, double b, double c) {
  switch (op) {
    case Op::constant:
    case Op::input: break;
    case Op::negate: return -a;
    case Op::square: return a * a;
    case Op::sqrt: return std::sqrt(a);
    case Op::exp: return std::exp(a);
    case Op::expm1: return std::expm1(a);
    case Op::log: return std::log(a);
    case Op::abs: return std::abs(a);
    case Op::sign: return a == 0 || std::isnan(a) ? a : std::copysign(1.0, a);
    case Op::floor: return std::floor(a);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::tanh: return std::tanh(a);
    case Op::erf: return std::erf(a);
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::power: return std::pow(a, b);
    case Op::min: return a <= b || std::isnan(a) ? a : b;
    case Op::max: return a >= b || std::isnan(a) ? a : b;
    case Op::atan2: return std::atan2(a, b);
    case Op::less: return std::isunordered(a, b) ? a + b : static_cast<double>(a < b);
    case Op::less_equal: return std::isunordered(a, b) ? a + b : static_cast<double>(a <= b);
    case Op::equal: return std::isunordered(a, b) ? a + b : static_cast<double>(a == b);
    case Op::exprel: return exprel(a, static_cast<int>(b));
    case Op::sinc: return sinc(a, static_cast<int>(b));
    case Op::select: return std::isnan(a) ? a : (a != 0 ? b : c);
  }
  return a;
}

}  // namespace bifold
