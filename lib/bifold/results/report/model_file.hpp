#pragma once

#include <string>

#include "bifold/model/model.hpp"

namespace bifold {

/// The text of a `.model` file that behaves as this model does. Its length is proportional to the size of the graph.
/// Throws InputError for a model without states, which such a file cannot hold.
[[nodiscard]] std::string model_file(Model model);

}  // namespace bifold
