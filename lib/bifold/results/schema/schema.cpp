#include "bifold/results/schema/schema.hpp"

#include <algorithm>

#include "bifold/core/support/numbers.hpp"

namespace bifold {
namespace {

// An entry for some tables stands before the general one. The commonest come first, as they are searched in order.
constexpr auto column_table = [] {
  using enum ColumnSchema::Type;
  using enum ColumnSchema::Role;
  using enum ColumnSchema::Error;
  constexpr bool promised = true;
  return std::to_array<ColumnSchema>({
      {"states/", real, position, row, promised},
      {"parameters/", real, position, row, promised, "", "curves curves_at"},
      {"parameters/", real, position, recorded, promised, "", "points cycle_family"},
      {"parameters/", real, position, orbit, promised, "", "cycles"},
      {"parameters/", real, position, none, promised},
      {"quantities/", real, value, row, promised, "", "samples"},
      {"quantities/", real, value, row},
      {"t", real, position, row, promised, "", "events"},
      {"t", real, position, none, promised},
      {"eigenvalues/", complex, spectrum, row},
      {"stable", count, stability, none, promised, "", "intervals"},
      {"stable", truth, stability, none, promised},
      {"unstable", count, stability},
      {"error", real, incidental},
      {"reachable", truth, incidental},
      // Special points, branches and curves
      {"kind", text, identity, none, !promised,
       "fold branch hopf cusp bogdanov_takens generalized_hopf zero_hopf double_hopf degenerate_branch cycle_fold "
       "cycle_branch period_doubling torus"},
      {"criticality", text, value, none, !promised, "supercritical subcritical degenerate"},
      {"type", text, value, none, !promised, "transcritical pitchfork multiple degenerate"},
      {"direction", text, value, none, !promised, "forward backward"},
      {"label", text, incidental},
      {"frequency", real, value, row},
      {"second_frequency", real, value, row},
      {"coefficients/", real, incidental, row},
      {"coefficient", real, incidental, row},
      {"point", count, incidental},
      {"corner", truth, incidental},
      {"branch", count, incidental},
      {"curve", count},
      {"lower", real, value, row},
      {"upper", real, value, row},
      {"equilibria", count},
      {"reachable_stable", count, incidental},
      {"region", count},
      {"stable_count", count},
      // Periodic orbits
      {"period", real, value, orbit},
      {"min/", real, value, orbit},
      {"max/", real, value, orbit},
      {"multipliers/", complex, value, orbit},
      {"exponents", list, value, orbit},
      {"multiplier_error"},
      {"marked", truth},
      {"family", count},
      {"orbit", count},
      {"mark", count},
      {"limit", text, value, none, !promised, "homoclinic saddle_node unknown none"},
      {"end", text, value, none, !promised, "range domain joined unbounded"},
      // The model, and continua
      {"sizes/", count},
      {"rates/", real, value, row, promised},
      {"infected/", truth},
      {"lower/", real, value, none, !promised, "", "values"},
      {"upper/", real, value, none, !promised, "", "values"},
      {"expression", text, identity},
      {"value", real, value, row},
      {"dimension", count},
      {"from_init", truth, incidental},
      {"description", text},
      // Proofs
      {"lower/", enclosure, incidental},
      {"upper/", enclosure, incidental},
      {"least_frequency"},
      {"greatest_frequency"},
      {"proved", truth},
      {"stability_proved", truth},
      {"proved_from", real, incidental},
      {"proved_to", real, incidental},
      // Epidemics
      {"r0", real, value, row},
      {"disease_free/", real, value, row},
      {"elasticities/", real, value, row, promised},
      {"matrix", text, identity},
      {"row", text, identity},
      {"column", text, identity},
      {"compartment", text, identity},
      {"formula", text, incidental},
      {"origin", text, incidental},
      // Formulas
      {"of", text, identity},
      {"brief", text, incidental},
      // Simulations
      {"name", text, identity},
      {"condition", text, incidental},
      {"what", text, identity},
      // Sweeps
      {"sample", count},
      {"status", text},
      {"reason", text},
      {"quantity", text},
      {"parameter", text},
      {"count", count},
      {"least"},
      {"mean"},
      {"greatest"},
      {"prcc"},
      {"p_value"},
  });
}();

constexpr auto table_table = [] {
  using Accuracy = TableSchema::Accuracy;
  using enum Accuracy::Record;
  constexpr std::string_view equilibrium =
      "parameters/ states/ quantities/ eigenvalues/ stable unstable error r0 reachable";
  constexpr std::string_view orbit =
      "parameters/ period min/ max/ multipliers/ exponents multiplier_error stable unstable reachable";
  constexpr std::string_view instant = "t states/ quantities/";
  constexpr double rounding = 8 * epsilon;
  // The corrector stops at an update of 1e-11 of the scale, which may well be a hundred times the value.
  constexpr Accuracy of_path{relative, 1e-11, 1e-9};
  return std::to_array<TableSchema>({
      {.name = "values",
       .columns = {"parameters/ sizes/ states/ rates/ quantities/ lower/ upper/ infected/"},
       .has_one_row = true},
      {"totals", {"expression value"}},
      {.name = "equilibria",
       .columns = {"states/ quantities/ eigenvalues/ stable unstable error reachable",
                   "proved stability_proved lower/ upper/"},
       .accuracy = {relative, rounding}},
      {"families", {"states/ dimension from_init description"}},
      {.name = "points",
       .columns =
           {equilibrium,
            "kind label frequency second_frequency period criticality type coefficients/ direction proved lower/ "
            "upper/ least_frequency greatest_frequency"},
       .accuracy = {parameter}},
      {"branches", {equilibrium, "point corner"}, "parameters/ states/", "branch", of_path},
      {"intervals", {"lower upper equilibria stable reachable_stable", "proved proved_from proved_to"}},
      {.name = "at", .columns = {equilibrium, "branch"}, .is_compared = false},
      {"curves", {equilibrium, "point corner frequency coefficient"}, "parameters/ states/", "curve", of_path},
      {"curves_at", {equilibrium, "frequency coefficient curve kind"}},
      {.name = "regions", .columns = {"region stable_count parameters/"}, .is_compared = false, .is_printed = false},
      {"cycles", {orbit, "point marked"}, "parameters/ period min/ max/", "family"},
      {.name = "cycles_at",
       .columns = {orbit, "family"},
       .required = "parameters/ period min/ max/",
       .is_compared = false},
      {.name = "orbits",
       .columns = {"orbit t states/"},
       .required = "orbit t states/",
       .counter = "family",
       .is_compared = false,
       .is_printed = false},
      {.name = "orbits_at",
       .columns = {instant},
       .required = "t states/",
       .counter = "mark",
       .is_compared = false,
       .is_printed = false},
      // Not stored: claims make it from the last orbit of a family.
      {.name = "cycle_family", .columns = {"parameters/ error limit end"}, .accuracy = {parameter}},
      {.name = "r0",
       .columns = {"r0 error disease_free/ quantities/ elasticities/"},
       .accuracy = {r0, rounding},
       .has_one_row = true},
      {"next_generation", {"matrix row column value"}},
      {"infections", {"compartment formula origin"}},
      {"formulas", {"what of name formula brief value"}},
      // The record compares two runs at their samples; events and extremes are located between those.
      {.name = "trajectory", .columns = {instant}, .accuracy = {run, 1e-10, 1e-8}},
      {.name = "events", .columns = {instant, "name condition"}, .accuracy = {run, 1e-8}},
      {.name = "resets", .columns = {"t name"}, .is_compared = false},
      {.name = "extremes", .columns = {"what states/ quantities/"}, .accuracy = {run, 1e-8}},
      {"samples", {"sample parameters/ quantities/ status reason"}, "parameters/"},
      {.name = "summary", .columns = {"quantity count least mean greatest"}, .is_compared = false},
      {.name = "correlations", .columns = {"quantity parameter prcc p_value"}, .is_compared = false},
  });
}();

/// "states/" of "states/x", and "stable" of "stable".
std::string_view entry_of(std::string_view column) {
  const std::size_t slash = column.find('/');
  return slash == std::string_view::npos ? column : column.substr(0, slash + 1);
}

}  // namespace

bool TableSchema::has(std::string_view column) const {
  return lists(columns[0], entry_of(column)) || lists(columns[1], entry_of(column));
}

std::span<const TableSchema> table_schemas() { return table_table; }

const TableSchema& table_schema(std::string_view table) {
  static constexpr TableSchema unknown{};
  const auto found = std::ranges::find(table_table, table.substr(0, table.find('/')), &TableSchema::name);
  return found == table_table.end() ? unknown : *found;
}

const ColumnSchema& column_schema(std::string_view column, std::string_view table) {
  static constexpr ColumnSchema unknown{.error = ColumnSchema::Error::row};
  const std::string_view name = entry_of(column), group = table.substr(0, table.find('/'));
  for (const ColumnSchema& entry : column_table) {
    if (entry.name == name && (entry.only_in.empty() || lists(entry.only_in, group))) return entry;
  }
  return unknown;
}

std::string undescribed(const Result& result) {
  for (const Table& table : result.tables) {
    const TableSchema& schema = table_schema(table.name);
    if (schema.name.empty()) return table.name;
    for (const Column& column : table.columns) {
      if (!schema.has(column.name)) return table.name + "/" + column.name;
    }
  }
  return {};
}

bool lists(std::string_view words, std::string_view word) {
  while (!words.empty()) {
    if (take_word(words) == word) return true;
  }
  return false;
}

std::string_view take_word(std::string_view& words) {
  const std::string_view word = words.substr(0, words.find(' '));
  words.remove_prefix(std::min(word.size() + 1, words.size()));
  return word;
}

}  // namespace bifold
