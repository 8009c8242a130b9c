#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace bifold {

using Attribute = std::variant<std::int64_t, double, std::string, std::vector<double>, std::vector<std::string>>;

class Attributes : public std::map<std::string, Attribute, std::less<>> {
 public:
  /// The attribute, or an empty value if it is absent or of another type.
  template <typename Value>
  [[nodiscard]] const Value& get(std::string_view name) const {
    static const Value absent{};
    const auto found = find(name);
    const Value* value = found == end() ? nullptr : std::get_if<Value>(&found->second);
    return value != nullptr ? *value : absent;
  }
};

/// One index of an array: first, first + 1, ..., first + count - 1.
struct Extent {
  std::int64_t first = 1;
  std::int64_t count = 0;
  bool operator==(const Extent&) const = default;
};

/// For each row a text, a number, or an array of numbers. NaN and the empty text mean "none" or "undecided".
struct Column {
  std::string name;             ///< "stable", or within a group "states/u".
  std::vector<Extent> extents;  ///< Empty unless each row holds an array.
  bool is_text = false;
  std::vector<double> numbers;  ///< Row by row, the last index running fastest.
  std::vector<std::string> texts;

  /// Numbers in a row.
  [[nodiscard]] std::size_t width() const;
  [[nodiscard]] double at(std::size_t row, std::size_t element = 0) const { return numbers[row * width() + element]; }
  /// The name without its group, and with its indices if it is an array: "u[3,4]".
  [[nodiscard]] std::string element_name(std::size_t element) const;
};

/// One number in each row: a plain column, or one element of an array column.
struct Series {
  const Column* column = nullptr;
  std::size_t element = 0;

  [[nodiscard]] double operator[](std::size_t row) const { return column->at(row, element); }
  [[nodiscard]] std::string name() const { return column->element_name(element); }
};

struct Table {
  std::string name;  ///< "points", or within a group "branches/1".
  std::size_t rows = 0;
  Attributes attributes;
  std::vector<Column> columns;

  void add(std::string column, std::vector<double> numbers, std::vector<Extent> extents = {});
  void add_texts(std::string column, std::vector<std::string> texts);

  [[nodiscard]] const Column* find(std::string_view column) const;
  /// NaN if there is no such column.
  [[nodiscard]] double number(std::string_view column, std::size_t row) const;
  /// Empty if there is no such column.
  [[nodiscard]] const std::string& text(std::string_view column, std::size_t row) const;
  /// Every series of a group such as "states", in order.
  [[nodiscard]] std::vector<Series> series(std::string_view group) const;
  /// One of them, by a name such as "x" or "u[3,4]".
  [[nodiscard]] std::optional<Series> series(std::string_view group, std::string_view element) const;
};

/// What every command gives: named tables with attributes. docs/reference/results.md lists them.
struct Result {
  Attributes attributes;
  std::vector<Table> tables;

  [[nodiscard]] const Table* find(std::string_view table) const;
  /// The tables of a group such as "branches", in order.
  [[nodiscard]] std::vector<const Table*> group(std::string_view name) const;
  [[nodiscard]] const std::string& command() const { return attributes.get<std::string>("command"); }
  [[nodiscard]] bool partial() const { return attributes.get<std::int64_t>("partial") != 0; }
};

}  // namespace bifold
