#pragma once

#include <optional>

#include "bifold/model/interpolant.hpp"
#include "bifold/model/model.hpp"
#include "bifold/model/readers/syntax.hpp"
#include "bifold/model/readers/xppaut/excerpt.hpp"

namespace bifold::xppaut {

enum class Kind : std::uint8_t {
  parameter,  ///< From `par` or `number`.
  derived,
  fixed,
  function,
  table,
  state,
  auxiliary,
  initial_number,
  initial_formula,  ///< Worked out after all the numbers.
  event,            ///< Its value is its condition.
};

/// Evenly spaced points, whose values are listed or else are those of the declaration's formula in t.
struct Tabulation {
  std::size_t points = 0;
  double first = 0, last = 0;
  std::vector<double> values;
  Interpolant::Rule rule = Interpolant::Rule::linear;
};

/// One NAME=FORMULA of a `global`.
struct Action {
  std::string name;
  std::size_t position = 0;
  Term value;
};

struct Declaration {
  Kind kind = Kind::fixed;
  std::string name;
  std::size_t position = 0;
  Term value;
  std::vector<std::string> arguments;  ///< Of a function.
  Tabulation table;
  int direction = 0;  ///< In which an event's condition passes 0.
  std::vector<Action> actions;
  bool is_parameter = false;  ///< A state that was declared as one, but which an event sets.
};

/// What an `.ode` file says.
struct Declarations {
  std::vector<Declaration> all;  ///< In the order of the file.
  /// Numbers that XPPAUT takes for the names of parameters with the value 0, such as the 1 of `par a= 1`.
  std::set<std::string> numbers_as_names;
  std::optional<Term> start_time;
  DataFiles data;
};

/// `data` stands in for the files of those names. Throws InputError.
[[nodiscard]] Declarations read_declarations(Messages& messages, DataFiles data);

}  // namespace bifold::xppaut
