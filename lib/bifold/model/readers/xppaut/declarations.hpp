#pragma once

#include <optional>

#include "bifold/model/readers/syntax.hpp"
#include "bifold/model/readers/xppaut/excerpt.hpp"

namespace bifold::xppaut {

enum class Kind : std::uint8_t {
  parameter,  ///< From `par` or `number`.
  derived,
  fixed,
  function,
  state,
  auxiliary,
  initial_number,
  initial_formula,  ///< Worked out after all the numbers.
};

struct Declaration {
  Kind kind = Kind::fixed;
  std::string name;
  std::size_t position = 0;
  Term value;
  std::vector<std::string> arguments;  ///< Of a function.
};

/// What an `.ode` file says.
struct Declarations {
  std::vector<Declaration> all;  ///< In the order of the file.
  /// Numbers that XPPAUT takes for the names of parameters with the value 0, such as the 1 of `par a= 1`.
  std::set<std::string> numbers_as_names;
  std::optional<Term> start_time;
};

/// Throws InputError.
[[nodiscard]] Declarations read_declarations(Messages& messages);

}  // namespace bifold::xppaut
