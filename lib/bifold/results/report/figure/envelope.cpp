#include "bifold/results/report/figure/envelope.hpp"

#include <algorithm>
#include <cmath>

namespace bifold::figure {
namespace {

Table one_side(Table orbits, std::string_view side, const Table& points) {
  for (Column& column : orbits.columns) {
    if (!column.name.starts_with(std::string(side) + '/')) continue;
    const std::string name = column.name.substr(side.size());
    column.name = "states" + name;
    if (points.find(column.name) == nullptr) column.name = "quantities" + name;
  }
  // Where only the period grows without bound, the extremes stay in view.
  if (orbits.attributes.contains("limit")) orbits.attributes.erase("ends");
  return orbits;
}

void copy_orbit(const Table& family, std::size_t row, Table& points, std::size_t point) {
  for (Column& column : points.columns) {
    const bool is_extreme = column.name.starts_with("states/") || column.name.starts_with("quantities/");
    if (column.name != "period" && !(is_extreme && points.text("kind", point) != "hopf")) continue;
    const Column* source = family.find(column.name);
    if (source == nullptr || source->is_text || column.is_text || source->extents != column.extents) continue;
    for (std::size_t k = 0; k < column.width(); ++k) column.numbers[point * column.width() + k] = source->at(row, k);
  }
}

}  // namespace

Envelope::Envelope(const Result& result, std::string_view side) {
  if (const Table* all = result.find("points")) points = *all;
  if (const Table* orbits = result.find("cycles_at")) marked = one_side(*orbits, side, points);
  for (const Table* orbits : result.group("cycles")) {
    const Table& family = families.emplace_back(one_side(*orbits, side, points));
    if (points.find("period") == nullptr) points.add("period", std::vector<double>(points.rows, NAN));
    for (std::size_t row = 0; row < family.rows; ++row) {
      const double point = family.number("point", row);
      if (point >= 1 && point <= static_cast<double>(points.rows))
        copy_orbit(family, row, points, static_cast<std::size_t>(point) - 1);
    }
  }
}

bool has_log_period(const Result& result, std::optional<bool> log) {
  constexpr double far_apart = 20;
  double shortest = INFINITY, longest = 0;
  for (const Table* family : result.group("cycles")) {
    if (family->attributes.contains("limit")) return log.value_or(true);
    for (std::size_t row = 0; row < family->rows; ++row) {
      shortest = std::fmin(shortest, family->number("period", row));
      longest = std::fmax(longest, family->number("period", row));
    }
  }
  return log.value_or(longest > far_apart * shortest);
}

}  // namespace bifold::figure
