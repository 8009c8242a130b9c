#pragma once

#include <span>
#include <string>
#include <string_view>

#include "bifold/results/schema/schema.hpp"
#include "bifold/results/study/request.hpp"

// The words of the claim language, and the tables and columns of a result that they stand for.

namespace bifold::claims {

/// Rows of a table.
struct Collection {
  enum class Rows { all, of_kind, stable, unstable, first, last, named, ends };
  enum class Needs { nothing, two_parameters, cycles };

  std::string_view name;
  Command command;
  std::string_view table;  ///< Or a group of tables.
  Rows rows = Rows::all;
  Needs needs = Needs::nothing;

  /// One point, which takes no index.
  [[nodiscard]] bool is_single() const { return rows == Rows::first || rows == Rows::last || rows == Rows::named; }
  /// Its rows are samples of a curve.
  [[nodiscard]] bool is_curve() const {
    return rows == Rows::all && (!table_schema(table).counter.empty() || table == "trajectory");
  }
  [[nodiscard]] bool has_states() const { return table != "intervals" && table != "totals" && needs != Needs::cycles; }
  /// Each of its points is a periodic orbit.
  [[nodiscard]] bool has_orbits() const { return needs == Needs::cycles && rows != Rows::ends; }
  [[nodiscard]] bool has_equilibria() const {
    return needs != Needs::cycles && table_schema(table).has("eigenvalues/");
  }
  /// Why this request cannot give it; empty if it can.
  [[nodiscard]] std::string obstacle(const Request& request) const;
};

/// A column that is not one of the model's names.
struct Property {
  std::string_view name;
  std::string_view owners = {};  ///< Tables or collections, if those that have it are not the tables with its column.
  std::string_view column = name;

  [[nodiscard]] bool belongs_to(const Collection& collection) const;
};

/// `maximum.x` and its like: a row of the table `extremes`.
struct Extreme {
  std::string_view name;
  std::string_view row;
};

[[nodiscard]] std::span<const Collection> collections();
[[nodiscard]] std::span<const Property> properties();
[[nodiscard]] std::span<const Extreme> extremes();

/// The entry with this name, or null.
template <typename Entry>
[[nodiscard]] const Entry* named(std::span<const Entry> entries, std::string_view name) {
  for (const Entry& entry : entries) {
    if (entry.name == name) return &entry;
  }
  return nullptr;
}

}  // namespace bifold::claims
