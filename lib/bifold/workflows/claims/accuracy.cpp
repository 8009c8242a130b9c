#include "bifold/workflows/claims/accuracy.hpp"

#include <algorithm>
#include <limits>

#include "bifold/core/support/numbers.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/results/schema/schema.hpp"
#include "bifold/results/study/orbit_rows.hpp"
#include "bifold/results/study/spectra.hpp"
#include "bifold/workflows/claims/orbits.hpp"

namespace bifold::claims {
namespace {

constexpr double of_rounding = 8 * epsilon;
constexpr std::size_t most_described = 8;

/// Relative. Not positive if the row has none.
double error_on_record(const Row& at, TableSchema::Accuracy::Record record) {
  using enum TableSchema::Accuracy::Record;
  const double error = at.table->number("error", at.row);
  switch (record) {
    case relative: break;
    case r0: return error / at.table->number("r0", at.row);
    case parameter: {
      const Range& range = at.request->vary.front();
      const double size = std::abs(at.table->series("parameters").front()[at.row]);
      return error / (range.logarithmic ? size : std::max(size, range.upper - range.lower));
    }
    case run: {
      const Table* trajectory = at.result->find("trajectory");
      return trajectory != nullptr ? trajectory->attributes.get<double>("error") : 0;
    }
  }
  return error;
}

}  // namespace

double Row::relative_error() const {
  // With a fixed step, the subject is the method's own output.
  if (request->command == Command::simulate && request->simulation.method != Method::cvode) return 8 * of_rounding;
  const TableSchema::Accuracy& accuracy = table_schema(table->name).accuracy;
  const double recorded = error_on_record(*this, accuracy.record);
  return recorded > 0 ? std::max(recorded, accuracy.least) : accuracy.assumed;
}

Estimate Row::state(std::string_view name) const {
  if (is_cycle_point(*table, row)) return {not_a_number};
  if (table_schema(table->name).has("max/")) return orbit_extreme(*this, "max", name);
  const std::optional<Series> series = table->series(table->name == "r0" ? "disease_free" : "states", name);
  return estimate(series ? (*series)[row] : not_a_number);
}

std::optional<Estimate> Row::parameter(std::string_view name) const {
  const std::optional<Series> series = table->series("parameters", name);
  if (!series) return std::nullopt;
  const double value = (*series)[row];
  using Error = ColumnSchema::Error;
  switch (column_schema(series->column->name, table->name).error) {
    case Error::none: return Estimate{value};
    case Error::orbit: return orbit_parameter(*this);
    case Error::recorded:
      if (series->column != table->series("parameters").front().column) break;
      return Estimate{value, std::fmax(table->number("error", row), of_rounding * std::abs(value))};
    case Error::row: break;
  }
  return estimate(value);
}

Estimate Row::eigenvalue(std::string_view part, std::size_t index) const {
  const Column *real = table->find("eigenvalues/real"), *imag = table->find("eigenvalues/imag");
  if (real == nullptr || imag == nullptr || index >= real->width()) return {not_a_number};
  double radius = 0;
  std::size_t listed = 0;
  for (; listed < real->width() && !std::isnan(real->at(row, listed)); ++listed) {
    radius = std::max(radius, std::hypot(real->at(row, listed), imag->at(row, listed)));
  }
  const bool is_real_part = part == real->name;
  const double value = (is_real_part ? real : imag)->at(row, index);
  // Where only some are listed, the stable one with this number may be another, anywhere nearer to the axis.
  const double on_axis = table->name == "points" ? 1e-9 * radius : 0;
  if (real->at(row, index) < -on_axis && listed < whole_spectrum_size(*result)) {
    return {value, is_real_part ? std::abs(value) : std::numeric_limits<double>::infinity()};
  }
  if (!is_real_part && value == 0) return {0, 0};
  // At a special point some eigenvalue lies on the axis, whatever sign rounding has given it.
  const double size = table->name == "points" ? radius : std::abs(value);
  return {value, relative_error() * size + 2 * of_rounding * radius};
}

std::string Row::describe() const {
  std::vector<std::string> parts;
  if (table->find("t") != nullptr) parts.push_back(text("t = {:.9g}", table->number("t", row)));
  for (const char* group : {"parameters", "states"}) {
    for (const Series& series : table->series(group)) {
      if (parts.size() < most_described) parts.push_back(text("{} = {:.9g}", series.name(), series[row]));
    }
  }
  if (const double period = table->number("period", row); period > 0) parts.push_back(text("period = {:.7g}", period));
  return join(parts, ", ");
}

}  // namespace bifold::claims
