#include "bifold/workflows/claims/orbits.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/results/study/orbit_rows.hpp"

namespace bifold::claims {
namespace {

// Errors of the parameter, relative to its scale.
constexpr double of_fold = 1e-9;
constexpr double of_homoclinic_limit = 1e-5;

double parameter_scale(const Row& orbit) {
  const Range& range = orbit.request->vary.front();
  const double size = std::abs(OrbitRow{orbit.table, orbit.row}.parameter());
  return range.logarithmic ? size : std::max(size, range.upper - range.lower);
}

/// `read` finds a series in a table of orbits.
template <typename Read>
Estimate number_of(const Row& orbit, const Read& read) {
  const std::optional<OrbitRow> found = on_family(*orbit.result, *orbit.table, orbit.row);
  const OrbitRow row = found.value_or(OrbitRow{orbit.table, orbit.row});
  const std::optional<Series> series = read(*row.table);
  if (!series) return {NAN};
  const bool is_mark = found && orbit.table->name == "cycles_at";
  const double shift = is_mark ? row.steepness(*series) * row.drift(parameter_scale(orbit)) : 0;
  return {(*series)[row.row], row.error(*series) + shift};
}

auto element_of(const char* name, std::size_t element) {
  return [=](const Table& table) {
    const Column* column = table.find(name);
    return column != nullptr && element < column->width() ? std::optional(Series{column, element}) : std::nullopt;
  };
}

}  // namespace

Estimate orbit_period(const Row& orbit) { return number_of(orbit, element_of("period", 0)); }

Estimate orbit_extreme(const Row& orbit, std::string_view side, std::string_view name) {
  return number_of(orbit, [&](const Table& table) { return table.series(side, name); });
}

Row orbit_row(const Row& orbit) {
  const OrbitRow row = on_family(*orbit.result, *orbit.table, orbit.row).value_or(OrbitRow{orbit.table, orbit.row});
  return {orbit.request, orbit.result, row.table, row.row};
}

Estimate orbit_multiplier(const Row& orbit, std::string_view part, double index) {
  if (!(index >= 1 && index <= 1e9 && index == std::floor(index))) return {NAN};
  const auto element = static_cast<std::size_t>(index) - 1;
  const OrbitRow row = on_family(*orbit.result, *orbit.table, orbit.row).value_or(OrbitRow{orbit.table, orbit.row});
  const auto real = element_of("multipliers/real", element)(*row.table);
  const auto imag = element_of("multipliers/imag", element)(*row.table);
  if (!real || !imag) return {NAN};
  const double re = (*real)[row.row], im = (*imag)[row.row];
  if (part == "im" && im == 0) return {0, 0};
  // The error of the logarithm, whose imaginary part is the angle.
  constexpr double of_angle = 2e-3;
  const Estimate exponent = number_of(orbit, element_of("exponents", element));
  const double slip = exponent.error * row.period() + (im == 0 ? 0 : of_angle * std::abs(std::atan2(im, re)));
  const double modulus = std::hypot(re, im);
  return {part == "abs" ? modulus : part == "re" ? re : im, std::exp(exponent.value * row.period() + slip) - modulus};
}

Estimate orbit_parameter(const Row& orbit) {
  const double value = OrbitRow{orbit.table, orbit.row}.parameter(), point = orbit.table->number("point", orbit.row);
  if (!(point >= 1)) return {value};
  return {value, orbit.result->find("points")->number("error", static_cast<std::size_t>(point) - 1)};
}

Table family_summary(const Row& last) {
  const Attributes& attributes = last.table->attributes;
  const auto& limit = attributes.get<std::string>("limit");
  const std::string& end = attributes.get<std::vector<std::string>>("ends").back();
  Estimate place = orbit_parameter(last);
  if (end == "range") {
    // The edge may lie between a Hopf point and its first orbit.
    const Range& range = last.request->vary.front();
    place = {place.value - range.lower < range.upper - place.value ? range.lower : range.upper};
  } else if (limit == "homoclinic" || limit == "saddle_node") {
    place.value = attributes.get<double>("limit_parameter");
    place.error = (limit == "homoclinic" ? of_homoclinic_limit : of_fold) * parameter_scale(last);
  } else if (!(last.table->number("point", last.row) >= 1)) {
    place.error = INFINITY;
  }
  Table table{.name = "cycle_family", .rows = 1};
  table.add(last.table->series("parameters").front().column->name, {place.value});
  table.add("error", {place.error});
  table.add_texts("limit", {limit.empty() ? "none" : limit});
  table.add_texts("end", {end});
  return table;
}

}  // namespace bifold::claims
