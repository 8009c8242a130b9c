#pragma once

#include <string>
#include <vector>

#include "bifold/model/model.hpp"

namespace bifold {

/// NAME=VALUE: a parameter, a size, or the initial value of a state, an element or a whole array.
struct Setting {
  std::string name;
  std::string value;     ///< As typed: a number, or a formula of numbers such as 1/3.
  bool is_free = false;  ///< An initial value becomes the parameter `NAME(0)`, which those that use it follow.
};

/// What the user changes in a model from outside its file.
struct Overrides {
  std::vector<Setting> set;           ///< A later one wins.
  std::vector<Setting> lets;          ///< Further quantities, as formulas in the model's names.
  std::vector<Setting> domains;       ///< LO:HI for a state or an array, in place of the file's. A later one wins.
  std::vector<std::string> infected;  ///< If there are any, in place of the file's.
  std::vector<Setting> held;          ///< States, `let`s or t, each with a value or an empty one. A later one wins.
  bool drops_counters = false;

  // What the command needs.
  std::vector<std::string> varied;  ///< Held too, unless they are parameters.
  bool between_events = false;      ///< Events are left out, with a warning.
  DataFiles data;                   ///< In place of the files of these names.
};

/// A `let` that a reader is to make a parameter. In the graph, its uses cannot be told from other equal formulas.
struct HeldLet {
  std::string name;  ///< As in Model::quantities.
  double value = 0;
};

/// Reads a model file, in the format that its extension names. Throws InputError.
[[nodiscard]] Model read_model(const std::string& path, const Overrides& overrides = {});

/// The same for a file's text; `path` is for the format and for messages. Throws InputError.
[[nodiscard]] Model parse_model(std::string source, const std::string& path = "<text>",
                                const Overrides& overrides = {});

}  // namespace bifold
