#include "bifold/workflows/claims/estimate.hpp"
#include "bifold/core/support/numbers.hpp"

#include <algorithm>
#include <limits>

namespace bifold {
namespace {

/// The rounding error of one operation. It is 0 where none occurs, so that counts stay exact.
double rounding_error(Op op, double a, double b, double result) {
  if (!std::isfinite(result) || operation(op).exact == Operation::Exact::always) return 0;
  if (op == Op::subtract) return rounding_error(Op::add, a, -b, result);
  if (op == Op::add) return std::abs(std::abs(a) >= std::abs(b) ? b - (result - a) : a - (result - b));
  if (op == Op::multiply) return std::abs(std::fma(a, b, -result));
  if (op == Op::square) return std::abs(std::fma(a, a, -result));
  if (op == Op::divide) return std::fma(result, b, -a) == 0 ? 0 : epsilon * std::abs(result);
  return 2 * epsilon * std::abs(result);
}

/// The largest change of the result over the corners of the operands' errors.
double spread(Op op, const Estimate& a, const Estimate& b, double result) {
  if (a.error == 0 && b.error == 0) return 0;
  if (op == Op::negate || op == Op::abs || op == Op::add || op == Op::subtract) return a.error + b.error;
  if (op == Op::multiply) return std::abs(a.value) * b.error + std::abs(b.value) * a.error + a.error * b.error;
  if (op == Op::divide) {
    return b.error < std::abs(b.value) ? (a.error + std::abs(result) * b.error) / (std::abs(b.value) - b.error)
                                       : infinity;
  }
  // An error below half the spacing of doubles would be lost in the sum.
  const auto shifted = [](const Estimate& x, double side) {
    return x.error == 0 ? x.value : x.value + side * std::max(x.error, epsilon * std::abs(x.value));
  };
  double largest = 0;
  for (const double side_a : {-1.0, 1.0}) {
    for (const double side_b : {-1.0, 1.0}) {
      // A corner outside the function's domain gives NaN, which fmax passes over.
      largest = std::fmax(largest, std::abs(compute(op, shifted(a, side_a), shifted(b, side_b), 0) - result));
    }
  }
  return largest;
}

Estimate decision(bool is_true, bool is_sure, double margin) {
  return {is_true ? 1.0 : 0.0, is_sure ? 0.0 : 1.0, margin};
}

}  // namespace

Estimate apply(Op op, const Estimate& a, const Estimate& b, const Estimate& c) {
  if (op == Op::less) return compare(Joint::less, a, b);
  if (op == Op::less_equal) return compare(Joint::less_equal, a, b);
  if (op == Op::equal) return compare(Joint::equal, a, b);
  if (op == Op::select) {
    if (std::isnan(a.value)) return a;
    Estimate chosen = a.value != 0 ? b : c;
    if (!a.is_true() && !a.is_false())
      chosen.error = std::fmin(std::abs(b.value - c.value) + b.error + c.error, infinity);
    return chosen;
  }
  const double value = compute(op, a.value, b.value, 0);
  return {value, spread(op, a, b, value) + rounding_error(op, a.value, b.value, value)};
}

Estimate compare(Joint relation, const Estimate& a, const Estimate& b) {
  const double gap = a.value == b.value ? 0 : b.value - a.value, error = a.error + b.error;
  if (std::isnan(gap)) return {gap, 1};
  switch (relation) {
    case Joint::less: return decision(gap > 0, gap > error || gap <= -error, gap);
    case Joint::less_equal: return decision(gap >= 0, gap >= error || gap < -error, gap);
    case Joint::greater: return compare(Joint::less, b, a);
    case Joint::greater_equal: return compare(Joint::less_equal, b, a);
    case Joint::unequal: return negation(compare(Joint::equal, a, b));
    default: break;
  }
  // Two accurate values that agree in every bit are taken to be equal, though that is no proof.
  if (gap == 0) return decision(true, error <= 1e-10 * std::max(1.0, std::abs(a.value)), infinity);
  return decision(false, std::abs(gap) > error, -infinity);
}

Estimate truth(const Estimate& a) {
  if (std::isnan(a.value)) return {a.value, 1};
  const double far = a.value != 0 ? infinity : -infinity;
  return decision(a.value != 0, a.is_true() || a.is_false(), a.margin != 0 ? a.margin : far);
}

Estimate negation(const Estimate& a) {
  const Estimate x = truth(a);
  return {1 - x.value, x.error, -x.margin};
}

Estimate both(const Estimate& a, const Estimate& b) {
  const Estimate x = truth(a), y = truth(b);
  const bool is_sure = x.is_false() || y.is_false() || (x.is_true() && y.is_true());
  return decision(x.value == 1 && y.value == 1, is_sure, std::min(x.margin, y.margin));
}

Estimate either(const Estimate& a, const Estimate& b) { return negation(both(negation(a), negation(b))); }

}  // namespace bifold
