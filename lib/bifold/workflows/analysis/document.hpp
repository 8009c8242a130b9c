#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bifold/model/readers/source.hpp"

namespace bifold::analysis {

/// A value of a TOML file, with its key and its place. The accessors throw InputError if it is of another type.
struct Entry {
  enum class Type { text, number, truth, list, table };

  Type type = Type::table;
  std::string key;      ///< The items of a list have the list's.
  std::string written;  ///< A text, or a number or truth value in its shortest form.
  double number = 0;
  std::vector<Entry> items;  ///< In the order of the file.
  const Source* source = nullptr;
  std::size_t position = 0;

  [[noreturn]] void fail(std::string_view cause) const { source->fail(position, cause); }
  /// "file:line"
  [[nodiscard]] std::string place() const;

  [[nodiscard]] const std::string& as_text() const;
  [[nodiscard]] double as_number() const;
  [[nodiscard]] bool as_truth() const;
  /// A text or a number, to be parsed as an expression whose messages name this line.
  [[nodiscard]] Source as_formula() const;
  [[nodiscard]] const std::vector<Entry>& as_table() const;
  /// The items of a list, or else the value alone.
  [[nodiscard]] std::span<const Entry> as_list() const { return type == Type::list ? items : std::span(this, 1); }

  [[nodiscard]] const Entry* find(std::string_view name) const;
  /// Empty if the key is absent.
  [[nodiscard]] std::string text_of(std::string_view name) const;
  /// Refuses any key of this table that is not known, with a suggestion.
  void allow_only(std::span<const std::string> known, std::string_view what) const;
};

/// The source must outlive the entries. Throws InputError.
[[nodiscard]] Entry parse_document(const Source& source);

}  // namespace bifold::analysis
