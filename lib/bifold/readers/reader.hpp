#pragma once

#include <string>
#include <vector>

#include "bifold/model/model.hpp"

namespace bifold {

/// NAME=VALUE: a parameter, a size, or the initial value of a state, an element or a whole array.
struct Setting {
  std::string name;
  std::string value;  ///< As typed: a number, or a formula of numbers such as 1/3.
};

/// What the user changes in a model from outside its file.
struct Overrides {
  std::vector<Setting> set;   ///< A later one wins.
  std::vector<Setting> lets;  ///< Further quantities, as formulas in the model's names.
};

/// Reads a model file. Throws InputError.
[[nodiscard]] Model read_model(const std::string& path, const Overrides& overrides = {});

/// Reads the text of a `.model` file; `path` is for messages. Throws InputError.
[[nodiscard]] Model parse_model(std::string source, const std::string& path = "<text>",
                                const Overrides& overrides = {});

}  // namespace bifold
