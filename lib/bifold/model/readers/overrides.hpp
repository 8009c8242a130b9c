#pragma once

#include <span>

#include "bifold/model/readers/reader.hpp"

namespace bifold {

/// Gives values to parameters and initial values, by their names in a model that has no sizes. Throws InputError.
void apply_settings(Model& model, std::span<const Setting> settings);

/// Applies `domains` and `infected`, whose names are states or whole arrays of them. Throws InputError.
void annotate_states(Model& model, const Overrides& overrides);

}  // namespace bifold
