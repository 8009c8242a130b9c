#include "bifold/results/store/layout.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/results/schema/schema.hpp"

namespace bifold {
namespace {

using Texts = std::vector<std::string>;
using Numbers = std::vector<double>;

bool is_sound(const Column& column, const ColumnSchema& schema) {
  using Type = ColumnSchema::Type;
  if (schema.name.empty()) return true;
  if (column.is_text != (schema.type == Type::text)) return false;
  return column.extents.empty() || schema.name.ends_with('/') || schema.type == Type::list;
}

/// Whether a column of complex numbers has both its parts, in one shape.
bool is_paired(const Table& table, const std::string& group) {
  const Column *real = table.find(group + "real"), *imag = table.find(group + "imag");
  return real == nullptr || imag == nullptr ? real == imag : real->extents == imag->extents;
}

std::string table_fault(const Table& table, const Result& result) {
  const TableSchema& schema = table_schema(table.name);
  if (schema.name.empty()) return {};
  for (const Column& column : table.columns) {
    const ColumnSchema& entry = column_schema(column.name, table.name);
    if (!is_sound(column, entry)) return text("'{}/{}' has the wrong type or shape", table.name, column.name);
    if (entry.type == ColumnSchema::Type::complex && !is_paired(table, std::string(entry.name))) {
      return text("the parts of '{}/{}' do not match", table.name, entry.name);
    }
  }
  if (schema.has_one_row && table.rows != 1) return text("'{}' does not have one row", table.name);
  if (!schema.counter.empty() && table.rows == 0) return text("'{}' has no rows", table.name);
  if (const Column* marks = table.find("point")) {
    const Table* points = result.find("points");
    const auto last = static_cast<double>(points != nullptr ? points->rows : 0);
    const auto is_row = [&](double row) { return row >= 0 && row <= last && row == std::floor(row); };
    if (!std::ranges::all_of(marks->numbers, is_row)) return text("'{}' names a point that is not there", table.name);
  }
  for (std::string_view required = schema.required; !required.empty();) {
    const std::string_view entry = take_word(required), name = entry.substr(0, entry.find('/'));
    if (name == entry ? table.find(name) == nullptr : table.series(name).empty())
      return text("'{}' has no {}", table.name, name);
  }
  return {};
}

}  // namespace

std::string layout_fault(const Result& result) {
  for (const Table& table : result.tables) {
    if (std::string fault = table_fault(table, result); !fault.empty()) return fault;
  }
  if (result.command() != "diagram") return {};
  const std::size_t varied = result.attributes.get<Texts>("varied").size();
  for (const char* name : {"range_lower", "range_upper", "range_log"}) {
    if (varied == 0 || result.attributes.get<Numbers>(name).size() != varied) return "its ranges are not whole";
  }
  return {};
}

}  // namespace bifold
