#include <algorithm>
#include <tuple>

#include "bifold/core/support/text.hpp"
#include "bifold/results/study/orbit_rows.hpp"
#include "bifold/workflows/compare/tolerances.hpp"

namespace bifold::comparing {
namespace {

std::string identity(Row row) {
  std::vector<std::string> parts;
  for (const Column& column : row.table->columns) {
    if (role_of(column) == Role::identity) parts.push_back(column.texts[row.index]);
  }
  return join(parts, " ");
}

std::string title(Row row) {
  if (const std::string& label = row.table->text("label", row.index); !label.empty()) return label;
  const std::string name = identity(row);
  return name.empty() && row.table->rows > 1 ? text("row {}", row.index + 1) : name;
}

/// Calls visit(series, a, b) for each number of this role that both rows have.
template <typename Visit>
void for_each_number(Row a, Row b, Role role, const Visit& visit) {
  for (const Column& column : a.table->columns) {
    if (column.is_text || role_of(column) != role) continue;
    const Column* other = b.table->find(column.name);
    if (other == nullptr || other->is_text || other->extents != column.extents) continue;
    for (std::size_t k = 0; k < column.width(); ++k)
      visit(Series{&column, k}, column.at(a.index, k), other->at(b.index, k));
  }
}

double distance(Row a, Row b, const Tolerances& tolerances) {
  double sum = 0;
  for_each_number(a, b, Role::position, [&](const Series& series, double x, double y) {
    const double part = (x - y) / (std::abs(x) + std::abs(y) + tolerances.floor(series.column->name));
    if (!std::isnan(part)) sum += part * part;
  });
  return sum;
}

std::vector<Row> covered_rows(const Table& table, const Tolerances& tolerances) {
  std::vector<Row> rows;
  for (std::size_t k = 0; k < table.rows; ++k) {
    if (tolerances.covers({&table, k}, 2)) rows.push_back({&table, k});
  }
  return rows;
}

void compare_pair(Row old, Row fresh, const Tolerances& tolerances, Comparison& comparison) {
  const auto report = [&](Change change, const std::string& what) {
    const std::string name = title(old);
    comparison.differences.push_back({change, old.table->name, name.empty() ? what : name + ": " + what});
  };
  // At a special point an eigenvalue is 0 but for rounding, and the branches beside it have the others.
  const bool is_special = old.table->find("kind") != nullptr;
  std::optional<Mismatch> parameter, state, value;
  for_each_number(old, fresh, Role::position, [&](const Series& series, double a, double b) {
    const bool is_state = series.column->name.starts_with("states/");
    const bool is_recorded = column_schema(series.column->name, old.table->name).error == ColumnSchema::Error::recorded;
    const double error = is_recorded ? old.number("error") + fresh.number("error") : 0;
    keep_worst(is_state ? state : parameter, tolerances.mismatch(series, a, b, error));
  });
  if (const auto& shift = parameter ? parameter : state) {
    report(old.table->name == "extremes" ? Change::changed : Change::moved, written(*shift));
  }
  for_each_number(old, fresh, Role::value, [&](const Series& series, double a, double b) {
    const std::string& name = series.column->name;
    const bool is_of_orbit = column_schema(name).error == ColumnSchema::Error::orbit;
    const double error = is_of_orbit ? 2 * OrbitRow{old.table, old.index}.error(series) : 0;
    std::optional<Mismatch> found = tolerances.mismatch(series, a, b, error);
    if (found && name.starts_with("elasticities/")) found->name = "elasticity." + found->name;
    if (found && name == "r0" && !parameter && !state) return report(Change::changed, written(*found));
    keep_worst(value, found);
  });
  if (!is_special) keep_worst(value, tolerances.spectra(old, fresh));
  if (value && !parameter && !state) report(Change::changed, written(*value));
  if (!is_special && old.stability() != fresh.stability()) {
    report(Change::stability, text("{} -> {} at {}", old.stability(), fresh.stability(), fresh.place()));
  }
  for (const Column& column : old.table->columns) {
    if (!column.is_text || role_of(column) != Role::value || fresh.table->find(column.name) == nullptr) continue;
    const std::string &before = column.texts[old.index], &after = fresh.table->text(column.name, fresh.index);
    if (before != after) report(Change::changed, text("{} '{}' -> '{}'", column.name, before, after));
  }
}

}  // namespace

void compare_rows(const Table& old, const Table& fresh, const Tolerances& tolerances, Comparison& comparison) {
  std::vector<Row> before = covered_rows(old, tolerances), after = covered_rows(fresh, tolerances);
  // The nearest rows of one identity are paired first.
  std::multimap<std::string, std::size_t> by_identity;
  for (std::size_t j = 0; j < after.size(); ++j) by_identity.emplace(identity(after[j]), j);
  std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
  for (std::size_t i = 0; i < before.size(); ++i) {
    for (auto [other, end] = by_identity.equal_range(identity(before[i])); other != end; ++other) {
      pairs.emplace_back(distance(before[i], after[other->second], tolerances), i, other->second);
    }
  }
  std::ranges::sort(pairs);
  std::vector<Row> partners(before.size());
  for (const auto& [apart, i, j] : pairs) {
    if (partners[i].table == nullptr) std::swap(partners[i], after[j]);
  }

  const auto report_single = [&](Row row, Change change) {
    if (row.table == nullptr || !tolerances.covers(row, -2)) return;
    const std::string name = title(row), place = row.place();
    comparison.differences.push_back({change, old.name, name + (name.empty() || place.empty() ? "" : " at ") + place});
  };
  for (std::size_t i = 0; i < before.size(); ++i) {
    if (partners[i].table == nullptr) {
      report_single(before[i], Change::vanished);
    } else {
      compare_pair(before[i], partners[i], tolerances, comparison);
    }
  }
  for (const Row row : after) report_single(row, Change::appeared);
}

}  // namespace bifold::comparing
