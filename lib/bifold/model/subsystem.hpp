#pragma once

#include <vector>

#include "bifold/model/model.hpp"

namespace bifold {

// Smaller models within a model. A choice of states has one entry for each.

/// Makes the chosen states parameters, whose defaults are their initial values. Events no longer reset them.
void hold_states(Model& model, const std::vector<bool>& chosen);

/// The states on which no rate and no event depends, once those that are counters themselves are left out.
[[nodiscard]] std::vector<bool> find_counters(const Model& model);

/// Leaves out the counters and the quantities that use them, and adds the rate of each as the quantity NAME_rate.
void drop_counters(Model& model);

}  // namespace bifold
