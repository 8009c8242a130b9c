#pragma once

#include "bifold/core/continuation/tolerances.hpp"

namespace bifold {

namespace tolerance {

/// |update| <= found ends Newton's method from afar; polishing does the rest.
constexpr double found = 1e-8;
/// A point whose error is > level is no root, but a place where the rates level off.
constexpr double level = 1e-2;
/// A direction is null if the scaled Jacobian maps it to < null, which rounding reaches only at a condition of 1e5.
constexpr double null = 1e-11;
/// A state > lost times its greatest natural size drowns the terms of ordinary size in its rounding.
constexpr double lost = 1e13;
/// A magnitude < underflowing is so near the least double that products with it have lost their digits.
constexpr double underflowing = 1e-280;

}  // namespace tolerance

}  // namespace bifold
