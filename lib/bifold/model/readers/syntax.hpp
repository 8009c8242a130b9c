#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace bifold {

enum class Form : std::uint8_t {
  number,    ///< `number`.
  string,    ///< `text`, without its quotes.
  name,      ///< `text`.
  negation,  ///< -operands[0]
  inverse,   ///< not operands[0]
  chain,     ///< The operands from left to right, each but the first joined on by its `joint`: a long sum is flat.
  call,      ///< operands[0](the others)
  index,     ///< operands[0][the others]
  member,    ///< operands[0].text
  range,     ///< text in operands[0]..operands[1]; only ever an argument of a call or an index.
};

enum class Joint : std::uint8_t {
  add,
  subtract,
  multiply,
  divide,
  power,
  less,
  less_equal,
  greater,
  greater_equal,
  equal,
  unequal,
  conjunction,
  disjunction,
};

/// What a name, a call or an index refers to. Parsers leave it alone; Names fills it in.
struct Binding {
  enum class Kind : std::uint8_t { local, symbol, builtin, time, choice, sum };
  Kind kind = Kind::local;
  std::uint32_t number = 0;  ///< Among the things of its kind.
};

/// An expression as written.
struct Term {
  Form form = Form::number;
  Joint joint = Joint::add;  ///< As an operand of a chain.
  bool exact = false;        ///< The decimal that was written is exactly `number`.
  Binding binding;
  std::size_t position = 0;  ///< In the source: of its start, or of a member's name.
  double number = 0;
  std::string text;
  std::vector<Term> operands;

  /// Of a call or an index.
  [[nodiscard]] std::span<const Term> arguments() const { return std::span(operands).subspan(1); }
};

/// The first five define a name, and the next four say more about a state.
enum class Role : std::uint8_t { size, parameter, let, function, equation, init, domain, infected, infection, event };

/// Where the points of a `table` come from.
struct TableSource {
  std::string file;
  std::size_t position = 0;
  std::vector<std::string> headings;  ///< Two, or none.
  bool is_smooth = false;
};

/// A statement about one name: `param a = 1, b = 2` is two.
struct Statement {
  Role role = Role::let;
  std::string name;
  std::size_t position = 0;
  std::vector<Term> subscripts;  ///< Indices and ranges, or the names of a function's arguments.
  /// Two bounds for `domain`; none for `infected`; for an event its condition, then states and values in turn; else
  /// one.
  std::vector<Term> values;
  std::optional<TableSource> table;  ///< Of a function that is looked up at its value.
};

}  // namespace bifold
