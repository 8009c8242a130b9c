#pragma once

#include <map>

#include "bifold/dynamics/proof/interval.hpp"
#include "bifold/model/model.hpp"

namespace bifold {

/// For each state, the bounds that no trajectory from the initial state passes, at any value of the `varied`
/// parameters: 0 below a concentration, and above a fraction its whole, which is 1 for a gate. Where no such bound can
/// be proved, the end is infinite. The other states are taken to stay within their domains.
[[nodiscard]] Intervals reachable_bounds(const Model& model, std::span<const double> parameters,
                                         const std::map<std::size_t, Interval>& varied);

/// The model with its domain narrowed to those bounds.
[[nodiscard]] Model within_bounds(Model model, const Intervals& bounds);

}  // namespace bifold
