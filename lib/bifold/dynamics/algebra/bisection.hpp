#pragma once

#include "bifold/dynamics/algebra/decision.hpp"

namespace bifold::algebra {

/// Interval branch-and-prune, within the bounds that the condition's literals put on single unknowns. It knows the
/// values of functions such as exp. A solution is "possible" if a box that is too small to split may hold one.
[[nodiscard]] Decision bisect(const Condition& condition);

/// Whether it is proved that so many polynomials as unknowns have one common zero at most, from `lower` to `upper`.
[[nodiscard]] bool has_one_zero_at_most(std::span<const Poly> equations, const ExactPoint& lower,
                                        const ExactPoint& upper);

}  // namespace bifold::algebra
