#include "bifold/results/store/layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "bifold/core/support/text.hpp"

namespace bifold {
namespace {

using Texts = std::vector<std::string>;
using Numbers = std::vector<double>;

constexpr auto known_tables = std::to_array<std::string_view>(
    {"values",     "totals", "equilibria", "families", "points",  "branches",        "intervals",
     "at",         "curves", "curves_at",  "regions",  "r0",      "next_generation", "infections",
     "trajectory", "events", "extremes",   "samples",  "summary", "correlations"});
constexpr auto text_columns = std::to_array<std::string_view>(
    {"kind",      "label", "criticality", "type",        "direction", "description", "expression",
     "matrix",    "row",   "column",      "compartment", "formula",   "origin",      "name",
     "condition", "what",  "status",      "reason",      "quantity",  "parameter"});
constexpr auto number_columns = std::to_array<std::string_view>(
    {"stable", "unstable", "error", "frequency", "point", "corner", "lower", "upper", "equilibria", "branch", "curve",
     "region", "r0", "value", "t", "sample", "dimension", "prcc"});
constexpr auto number_groups =
    std::to_array<std::string_view>({"states", "parameters", "quantities", "eigenvalues", "coefficients",
                                     "elasticities", "disease_free", "rates", "sizes", "lower", "upper", "infected"});

bool is_among(std::string_view name, const auto& names) { return std::ranges::count(names, name) > 0; }

std::string_view group_of(std::string_view name) { return name.substr(0, name.find('/')); }

bool is_sound(const Column& column) {
  if (group_of(column.name) != column.name) return !column.is_text || !is_among(group_of(column.name), number_groups);
  if (is_among(column.name, number_columns)) return !column.is_text && column.extents.empty();
  return column.is_text || !is_among(column.name, text_columns);
}

std::string table_fault(const Table& table, const Result& result) {
  for (const Column& column : table.columns) {
    if (!is_sound(column)) return text("'{}/{}' has the wrong type or shape", table.name, column.name);
  }
  if ((table.name == "values" || table.name == "r0") && table.rows != 1) {
    return text("'{}' does not have one row", table.name);
  }
  const Column *real = table.find("eigenvalues/real"), *imag = table.find("eigenvalues/imag");
  if ((real == nullptr) != (imag == nullptr) || (real != nullptr && real->extents != imag->extents)) {
    return text("the eigenvalues' parts in '{}' do not match", table.name);
  }
  if (const Column* marks = table.find("point")) {
    const Table* points = result.find("points");
    const auto last = static_cast<double>(points != nullptr ? points->rows : 0);
    const auto is_row = [&](double row) { return row >= 0 && row <= last && row == std::floor(row); };
    if (!std::ranges::all_of(marks->numbers, is_row)) return text("'{}' names a point that is not there", table.name);
  }
  const bool is_path = group_of(table.name) == "branches" || group_of(table.name) == "curves";
  if ((is_path || table.name == "samples") && table.series("parameters").empty()) {
    return text("'{}' has no parameters", table.name);
  }
  if (is_path && (table.rows == 0 || table.series("states").empty())) return text("'{}' has no states", table.name);
  return {};
}

}  // namespace

std::string layout_fault(const Result& result) {
  for (const Table& table : result.tables) {
    if (!is_among(group_of(table.name), known_tables)) continue;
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
