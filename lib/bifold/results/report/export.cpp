#include "bifold/results/report/export.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <unordered_map>

#include "bifold/core/support/text.hpp"
#include "bifold/results/schema/schema.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

constexpr double none = std::numeric_limits<double>::quiet_NaN();

/// Pads with "none" to `rows` rows of `width` numbers.
void pad(Column& column, std::size_t rows) {
  if (column.is_text) {
    column.texts.resize(rows);
  } else {
    column.numbers.resize(rows * column.width(), none);
  }
}

/// The columns of all the parts, each as wide as its widest: branches may keep different numbers of eigenvalues.
std::vector<Column> common_columns(const std::vector<const Table*>& parts) {
  std::vector<Column> columns;
  std::unordered_map<std::string_view, std::size_t> places;
  for (const Table* part : parts) {
    for (const Column& column : part->columns) {
      const auto [place, is_new] = places.try_emplace(column.name, columns.size());
      if (is_new) columns.push_back({.name = column.name, .extents = column.extents, .is_text = column.is_text});
      if (column.width() > columns[place->second].width()) columns[place->second].extents = column.extents;
    }
  }
  return columns;
}

void append_rows(Table& whole, const Table& part) {
  std::unordered_map<std::string_view, const Column*> sources;
  for (const Column& column : part.columns) sources[column.name] = &column;
  for (Column& column : whole.columns) {
    pad(column, whole.rows + part.rows);
    const Column* source = sources[column.name];
    if (source == nullptr || source->is_text != column.is_text) continue;
    std::ranges::copy(source->texts, column.texts.begin() + (column.is_text ? whole.rows : 0));
    for (std::size_t row = 0; row < part.rows && !column.is_text; ++row) {
      std::copy_n(source->numbers.begin() + row * source->width(), source->width(),
                  column.numbers.begin() + (whole.rows + row) * column.width());
    }
  }
  whole.rows += part.rows;
}

Table end_to_end(const Result& result, const TableSchema& group) {
  const std::vector<const Table*> parts = result.group(group.name);
  Table whole{.name = std::string(group.name), .columns = common_columns(parts)};
  Column numbers{.name = std::string(group.counter)};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    append_rows(whole, *parts[k]);
    numbers.numbers.resize(whole.rows, static_cast<double>(k + 1));
  }
  whole.columns.insert(whole.columns.begin(), std::move(numbers));
  if (!group.has("point")) return whole;
  const Table* points = result.find("points");
  std::vector<std::string> labels;
  for (std::size_t row = 0; row < whole.rows; ++row) {
    const double point = whole.number("point", row);
    const bool is_special = points != nullptr && point >= 1 && point <= static_cast<double>(points->rows);
    labels.push_back(is_special ? points->text("label", static_cast<std::size_t>(point) - 1) : "");
  }
  whole.add_texts("label", std::move(labels));
  return whole;
}

std::string csv_text(std::string_view content) {
  const std::size_t first = content.find_first_not_of(' ');
  const bool is_formula =
      first != std::string_view::npos && std::string_view("=+-@\t\r\n").find(content[first]) != std::string_view::npos;
  if (!is_formula && content.find_first_of("\",;\t\r\n") == std::string_view::npos) return std::string(content);
  std::string field = is_formula ? "\"'" : "\"";
  for (const char character : content) field.append(character == '"' ? 2 : 1, character);
  return field + '"';
}

/// The model's own names stand bare ("x"), unless that would make two columns alike ("states/x", "rates/x").
std::vector<std::string> csv_header(const Table& table) {
  const auto group_of = [](const Column& column) { return column.name.substr(0, column.name.find('/') + 1); };
  const auto short_name = [&](const Column& column) {
    const std::string group = group_of(column);
    const bool is_own = group == "parameters/" || group == "states/" || group == "quantities/";
    return column.name.substr(is_own ? group.size() : 0);
  };
  std::unordered_map<std::string, int> uses;
  for (const Column& column : table.columns) ++uses[short_name(column)];
  std::vector<std::string> header;
  for (const Column& column : table.columns) {
    const std::string name = short_name(column);
    const std::string prefix = name != column.name && uses[name] == 1 ? "" : group_of(column);
    for (std::size_t k = 0; k < column.width(); ++k) header.push_back(csv_text(prefix + column.element_name(k)));
  }
  return header;
}

}  // namespace

Table table_to_export(const Result& result, std::string name) {
  const bool is_diagram = result.command() == "diagram";
  if (name.empty() && result.command() == "sweep") name = "samples";
  if (name.empty() && result.command() == "derive") name = "formulas";
  if (name.empty() && result.command() == "simulate") name = "trajectory";
  if (name.empty()) name = is_diagram ? "branches" : result.command() == "info" ? "values" : result.command();
  if (const Table* table = result.find(name)) return *table;
  std::vector<std::string> names;
  for (const TableSchema& group : table_schemas()) {
    if (!is_diagram || group.counter.empty() || (result.group(group.name).empty() && group.name != "branches"))
      continue;
    if (name == group.name) return end_to_end(result, group);
    names.emplace_back(group.name);
  }
  for (const Table& table : result.tables) names.push_back(table.name);
  const bool wants_orbit = name.starts_with("orbit") || name.starts_with("cycle");
  throw InputError(text("there is no table '{}'; this result has {}{}", name, join(names, ", "),
                        wants_orbit ? ". Orbits come from diagram --cycles, and orbits_at from its --at" : ""));
}

std::string csv_table(const Table& table, bool with_header) {
  std::string csv = with_header ? join(csv_header(table), ",") + '\n' : "";
  std::vector<std::string> fields;
  for (std::size_t row = 0; row < table.rows; ++row) {
    fields.clear();
    for (const Column& column : table.columns) {
      if (column.is_text) fields.push_back(csv_text(column.texts[row]));
      for (std::size_t k = 0; k < column.width() && !column.is_text; ++k) {
        const double value = column.at(row, k);
        fields.push_back(std::isnan(value) ? "" : text("{}", value));
      }
    }
    csv += join(fields, ",") + '\n';
  }
  return csv;
}

}  // namespace bifold
