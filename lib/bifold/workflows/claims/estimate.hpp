#pragma once

#include <cmath>

#include "bifold/core/expression/operation.hpp"
#include "bifold/model/readers/syntax.hpp"

namespace bifold {

/// A number with a bound on its error. A truth value is 1 or 0, with the error 1 if it might be the other.
struct Estimate {
  double value = 0;
  double error = 0;
  double margin = 0;  ///< Of a truth value: how far it is from turning, positive if it is true.

  [[nodiscard]] bool is_true() const { return std::abs(value) > error; }
  [[nodiscard]] bool is_false() const { return value == 0 && error == 0; }
};

/// The operation on the values, with the operands' errors carried through it and its own rounding added.
[[nodiscard]] Estimate apply(Op op, const Estimate& a, const Estimate& b = {}, const Estimate& c = {});

/// `relation` is one of the six comparisons. The answer is in doubt if the errors could change it.
[[nodiscard]] Estimate compare(Joint relation, const Estimate& a, const Estimate& b);

// Logic in which doubt spreads only where it could matter. Anything but 0 is true.
[[nodiscard]] Estimate truth(const Estimate& a);
[[nodiscard]] Estimate negation(const Estimate& a);
[[nodiscard]] Estimate both(const Estimate& a, const Estimate& b);
[[nodiscard]] Estimate either(const Estimate& a, const Estimate& b);

}  // namespace bifold
