#pragma once

#include <set>

#include "bifold/model/readers/reader.hpp"
#include "target.hpp"

namespace bifold::fuzzing {

/// Reads a model, and checks what the rest of the library takes for granted.
inline void read_and_check(const std::string& bytes, const std::string& path) {
  const Model model = parse_model(bytes, path);
  std::set<std::string_view> names;
  const auto add = [&](const auto& items) {
    for (const auto& item : items) require(!item.name.empty() && names.insert(item.name).second, "names are distinct");
  };
  add(model.states);
  add(model.parameters);
  if (path.ends_with(".ode")) names.clear();  // An `aux` may have the name of a state or a parameter.
  add(model.quantities);
  require(parameter_values(model).size() == model.parameters.size(), "each parameter has a value");
}

}  // namespace bifold::fuzzing
