#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/grid.hpp"
#include "bifold/results/schema/result.hpp"

// The parts that the sections of a text report are made of.
namespace bifold::sections {

constexpr int located_digits = 13;  ///< Of the parameter at a special point.
constexpr int value_digits = 10;
constexpr int state_digits = 7;
constexpr std::size_t most_states = 8;  ///< Side by side; of more, the first half as many are shown.
constexpr std::size_t most_lines = 200;

/// Empty for NaN. Adding zero turns -0 into 0.
inline std::string numeral(double value, int digits = value_digits) {
  return std::isnan(value) ? "" : text("{:.{}g}", value + 0.0, digits);
}

inline std::string counted(std::size_t count, std::string_view one, std::string_view many) {
  return text("{} {}", count, count == 1 ? one : many);
}

inline Cells operator+(Cells first, const Cells& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// "lowest .. highest" of the numbers that `value` gives for 0, ..., count - 1.
template <typename Value>
std::string spread(std::size_t count, const Value& value, int digits) {
  double lowest = std::numeric_limits<double>::quiet_NaN(), highest = lowest;
  for (std::size_t k = 0; k < count; ++k) {
    lowest = std::fmin(lowest, value(k));
    highest = std::fmax(highest, value(k));
  }
  return lowest < highest ? numeral(lowest, digits) + " .. " + numeral(highest, digits) : numeral(lowest, digits);
}

/// A title over a header and `count` rows; nothing if there is no row.
template <typename Row>
std::string section(std::string_view title, Cells header, std::size_t count, const Row& row) {
  if (count == 0) return {};
  std::vector<Cells> rows{std::move(header)};
  for (std::size_t k = 0; k < std::min(count, most_lines); ++k) rows.push_back(row(k));
  const std::string rest = count > most_lines ? text("  and {} more; --json gives all\n", count - most_lines) : "";
  return text("\n{}\n{}{}", title, aligned(std::move(rows)), rest);
}

inline const Table& table_or_empty(const Result& result, std::string_view name) {
  static const Table empty;
  const Table* table = result.find(name);
  return table != nullptr ? *table : empty;
}

inline Cells names_of(const std::vector<Series>& all) {
  Cells cells;
  for (const Series& series : all) cells.push_back(series.name());
  return cells;
}

inline Cells values_of(const std::vector<Series>& all, std::size_t row, int digits) {
  Cells cells;
  for (const Series& series : all) cells.push_back(numeral(series[row], digits));
  return cells;
}

inline std::string stability(const Table& table, std::size_t row) {
  const double stable = table.number("stable", row), unstable = table.number("unstable", row);
  if (std::isnan(stable)) return "undecided";
  if (stable != 0) return "stable";
  return unstable > 0 ? text("unstable ({})", numeral(unstable)) : "unstable";
}

inline std::string reach(const Table& table, std::size_t row) {
  return table.number("reachable", row) == 0 ? "out of reach" : "";
}

inline std::string branch_ends(const Table& branch) {
  const auto& ends = branch.attributes.get<Cells>("ends");
  const auto& notes = branch.attributes.get<Cells>("end_notes");
  if (ends == Cells{"closed", "closed"}) return "closed curve";
  Cells parts;
  for (std::size_t k = 0; k < ends.size(); ++k) {
    parts.push_back(k < notes.size() && !notes[k].empty() ? text("{} ({})", ends[k], notes[k]) : ends[k]);
  }
  return join(parts, "; ");
}

/// The labels of the special points on a branch, in order along it.
inline std::string points_passed(const Table& branch, const Table& points) {
  const Column* column = branch.find("point");
  if (column == nullptr) return {};
  Cells labels;
  for (const double point : column->numbers) {
    if (!(point >= 1 && point <= static_cast<double>(points.rows))) continue;
    if (labels.size() == most_states) return join(labels, " ") + " ...";
    labels.push_back(points.text("label", static_cast<std::size_t>(point) - 1));
  }
  return join(labels, " ");
}

}  // namespace bifold::sections
