#pragma once

#include "bifold/core/expression/operation.hpp"
#include "bifold/dynamics/proof/interval.hpp"

namespace bifold {

/// What is certain of a function on a whole box.
enum class Regularity : std::uint8_t {
  doubtful,  ///< It may be undefined somewhere.
  defined,   ///< It may have a kink or a jump.
  smooth,    ///< It is infinitely differentiable on a neighbourhood of the box.
};

/// Encloses the values of an operation wherever it is defined. Elementary functions come from MPFR and MPFI, and take
/// microseconds.
[[nodiscard]] Interval enclose(Op op, Interval a, Interval b = {}, Interval c = {});

/// Of the operation itself, given its operands and its enclosed `value`.
[[nodiscard]] Regularity regularity(Op op, Interval a, Interval b, Interval value);

}  // namespace bifold
