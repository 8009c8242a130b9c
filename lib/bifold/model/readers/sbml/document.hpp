#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bifold/model/readers/source.hpp"
#include "modules/sbml.hpp"

namespace bifold::sbml {

using Kind = BifoldSbmlKind;
using Token = BifoldSbmlToken;

/// The program's own copy of a BifoldSbmlNode.
struct Piece {
  Token token = Token::number;
  std::string word;
  double number = 0;
  std::size_t operands = 0;
};

/// The program's own copy of a BifoldSbmlElement.
struct Element {
  Kind kind = Kind::model;
  std::size_t line = 0;
  std::string id, subject, conversion;
  std::optional<double> value;
  bool value_is_amount = false, counts_amounts = false, is_held = false, is_fast = false;
  bool fires_at_start = false, is_persistent = false, takes_values_early = false;
  std::vector<Piece> math;  ///< Empty if there is none.
};

struct Document {
  std::string path;
  std::vector<Element> elements;

  /// "file:line: cause"
  [[nodiscard]] std::string describe(const Element& element, std::string_view cause) const;
  /// Throws that description as an InputError.
  [[noreturn]] void fail(const Element& element, std::string_view cause) const;
};

/// Loads the module and reads with it. Throws InputError for faulty SBML, and for elements that no ODE can stand for.
[[nodiscard]] Document read_document(const Source& source);

}  // namespace bifold::sbml
