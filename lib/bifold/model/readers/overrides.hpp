#pragma once

#include <span>

#include "bifold/core/support/spelling.hpp"
#include "bifold/model/readers/reader.hpp"

namespace bifold {

/// The items that have this name, or whose array has.
template <typename Item>
std::vector<Item*> named(std::vector<Item>& items, const Model& model, std::string_view typed) {
  std::string wanted = canonical_name(as_spelled_in(model.path, typed));
  std::erase(wanted, ' ');
  std::vector<Item*> found;
  for (Item& item : items) {
    const std::string name = canonical_name(item.name);
    if (name == wanted || array_name(name) == wanted) found.push_back(&item);
  }
  return found;
}

/// "; did you mean ...", or else the names to choose from, if they are few.
[[nodiscard]] std::string name_remedy(std::string_view typed, std::vector<std::string> known);

/// The finite number that a setting's value stands for. Throws InputError, starting with `label`.
[[nodiscard]] Expr setting_value(Model& model, const Setting& setting, const std::string& label);

/// Gives values to parameters and initial values, by their names in a model that has no sizes. Throws InputError.
void apply_settings(Model& model, std::span<const Setting> settings);

/// Applies `domains` and `infected`, whose names are states or whole arrays of them. Throws InputError.
void annotate_states(Model& model, const Overrides& overrides);

}  // namespace bifold
