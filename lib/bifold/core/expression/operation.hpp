#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <type_traits>

// No switch over an Op or its Shape has a default, so a new one does not compile until each has dealt with it. A chain
// of ifs serves only for short cuts, where what follows the chain is right for any operation.
#pragma GCC diagnostic error "-Wswitch"

namespace bifold {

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
  select,  // b if a is not 0, else c; stays last
};

/// What is known of an operation, apart from its formulas.
struct Operation {
  /// The form of its graph.
  enum class Shape : std::uint8_t {
    leaf,
    arithmetic,   ///< A rational function.
    singular,     ///< Not smooth where its first operand is 0.
    exponential,  ///< Grows like exp.
    sigmoid,      ///< Levels off on both sides.
    periodic,     ///< Repeats after 2 pi.
    wave,         ///< Oscillates, but does not repeat.
    angle,        ///< The inverse of a periodic function, on a part of the line or the plane.
    kink,         ///< Continuous, with a corner where a - b is 0. An absent operand is 0.
    jump,         ///< Constant but where a is 0.
    stair,        ///< Constant but where a is whole.
    comparison,
    choice,
  };
  /// What changing the signs of its operands does to it.
  enum class Parity : std::uint8_t { none, odd, even, sum, product };
  /// Where it is known to need no rounding.
  enum class Exact : std::uint8_t { seldom, at_zero, always };

  Op op;
  const char* name;
  int arity;
  Shape shape;
  Parity parity;
  Exact exact;
  int cost;  ///< Of enclosing it in an interval, roughly, in arithmetic operations.
};

inline constexpr auto operations = [] {
  using enum Operation::Shape;
  using enum Operation::Parity;
  using enum Operation::Exact;
  return std::to_array<Operation>({
      {Op::constant, "constant", 0, leaf, none, always, 1},
      {Op::input, "input", 0, leaf, none, always, 1},
      {Op::negate, "negate", 1, arithmetic, odd, always, 1},
      {Op::square, "square", 1, arithmetic, even, at_zero, 1},
      {Op::sqrt, "sqrt", 1, singular, none, at_zero, 1},
      {Op::exp, "exp", 1, exponential, none, at_zero, 70},
      {Op::expm1, "expm1", 1, exponential, none, at_zero, 70},
      {Op::log, "log", 1, singular, none, seldom, 70},
      {Op::abs, "abs", 1, kink, even, always, 1},
      {Op::sign, "sign", 1, jump, odd, always, 1},
      {Op::floor, "floor", 1, stair, none, always, 1},
      {Op::sin, "sin", 1, periodic, odd, at_zero, 200},
      {Op::cos, "cos", 1, periodic, even, at_zero, 200},
      {Op::tan, "tan", 1, periodic, odd, seldom, 200},
      {Op::asin, "asin", 1, angle, odd, seldom, 70},
      {Op::acos, "acos", 1, angle, none, seldom, 70},
      {Op::atan, "atan", 1, sigmoid, odd, seldom, 70},
      {Op::sinh, "sinh", 1, exponential, odd, seldom, 70},
      {Op::cosh, "cosh", 1, exponential, even, seldom, 70},
      {Op::tanh, "tanh", 1, sigmoid, odd, at_zero, 70},
      {Op::erf, "erf", 1, sigmoid, odd, seldom, 200},
      {Op::add, "add", 2, arithmetic, sum, seldom, 1},
      {Op::subtract, "subtract", 2, arithmetic, sum, seldom, 1},
      {Op::multiply, "multiply", 2, arithmetic, product, seldom, 1},
      {Op::divide, "divide", 2, arithmetic, product, seldom, 1},
      {Op::power, "power", 2, singular, none, seldom, 200},
      {Op::min, "min", 2, kink, none, always, 1},
      {Op::max, "max", 2, kink, none, always, 1},
      {Op::atan2, "atan2", 2, angle, none, seldom, 200},
      {Op::less, "less", 2, comparison, none, always, 1},
      {Op::less_equal, "less_equal", 2, comparison, none, always, 1},
      {Op::equal, "equal", 2, comparison, none, always, 1},
      {Op::exprel, "exprel", 2, exponential, none, seldom, 70},
      {Op::sinc, "sinc", 2, wave, none, seldom, 1},
      {Op::select, "if", 3, choice, none, seldom, 1},
  });
}();

[[nodiscard]] constexpr const Operation& operation(Op op) { return operations[static_cast<std::size_t>(op)]; }
[[nodiscard]] constexpr int arity(Op op) { return operation(op).arity; }
[[nodiscard]] constexpr bool is_arithmetic(Op op) { return operation(op).shape == Operation::Shape::arithmetic; }
[[nodiscard]] constexpr bool is_periodic(Op op) { return operation(op).shape == Operation::Shape::periodic; }
[[nodiscard]] constexpr bool is_comparison(Op op) { return operation(op).shape == Operation::Shape::comparison; }

/// The integral of t^order exp(z t) over [0, 1].
[[nodiscard]] double exprel(double z, int order);
/// The integral of t^order cos(z t + order pi/2) over [0, 1].
[[nodiscard]] double sinc(double z, int order);

/// What each operation means. An undefined operand gives an undefined result, save in the branch that is not selected.
template <typename Real = double>
[[nodiscard, gnu::always_inline]] inline Real compute(Op op, std::type_identity_t<Real> a, std::type_identity_t<Real> b,
                                                      std::type_identity_t<Real> c) {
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
    case Op::sign: return a == 0 || std::isnan(a) ? a : std::copysign(Real{1}, a);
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
    case Op::less: return std::isunordered(a, b) ? a + b : static_cast<Real>(a < b);
    case Op::less_equal: return std::isunordered(a, b) ? a + b : static_cast<Real>(a <= b);
    case Op::equal: return std::isunordered(a, b) ? a + b : static_cast<Real>(a == b);
    case Op::exprel: return exprel(static_cast<double>(a), static_cast<int>(b));
    case Op::sinc: return sinc(static_cast<double>(a), static_cast<int>(b));
    case Op::select: return std::isnan(a) ? a : (a != 0 ? b : c);
  }
  return a;
}

}  // namespace bifold
