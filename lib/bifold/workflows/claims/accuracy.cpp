#include "bifold/workflows/claims/accuracy.hpp"

#include <algorithm>
#include <limits>

#include "bifold/core/support/numbers.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/results/study/orbit_rows.hpp"
#include "bifold/results/study/spectra.hpp"
#include "bifold/workflows/claims/orbits.hpp"

namespace bifold::claims {
namespace {

// Relative errors that no table records.
constexpr double of_rounding = 8 * epsilon;
constexpr double of_converged_point = 1e-12;
constexpr double of_branch_row = 1e-9;
constexpr double of_trajectory = 1e-8;
constexpr double of_best_trajectory = 1e-10;

constexpr std::size_t most_described = 8;

}  // namespace

double Row::relative_error() const {
  const std::string& name = table->name;
  if (request->command == Command::simulate) {
    // With a fixed step, the subject is the method's own output.
    if (request->simulation.method != Method::cvode) return 8 * of_rounding;
    const Table* course = result->find("trajectory");
    const double recorded = course != nullptr ? course->attributes.get<double>("error") : 0;
    return std::max(recorded, table == course && recorded > 0 ? of_best_trajectory : of_trajectory);
  }
  if (name.starts_with("branches") || name.starts_with("curves/")) return of_branch_row;
  const double recorded = table->number("error", row);
  if (name == "equilibria") return std::fmax(recorded, of_rounding);
  if (name == "r0") return std::fmax(recorded / table->number("r0", row), of_rounding);
  if (name != "points") return of_converged_point;
  const Range& range = request->vary.front();
  const double size = std::abs(table->series("parameters").front()[row]);
  return std::fmax(recorded / (range.logarithmic ? size : std::max(size, range.upper - range.lower)),
                   of_converged_point);
}

Estimate Row::state(std::string_view name) const {
  if (is_cycle_point(*table, row)) return {not_a_number};
  if (table->name.starts_with("cycles")) return orbit_extreme(*this, "max", name);
  const std::optional<Series> series = table->series(table->name == "r0" ? "disease_free" : "states", name);
  return estimate(series ? (*series)[row] : not_a_number);
}

std::optional<Estimate> Row::parameter(std::string_view name) const {
  const std::optional<Series> series = table->series("parameters", name);
  if (!series) return std::nullopt;
  const double value = (*series)[row];
  if (table->name.starts_with("curves")) return estimate(value);
  if (table->name.starts_with("cycles/")) return orbit_parameter(*this);
  if (table->name != "points" && table->name != "cycle_family") return Estimate{value};
  // The recorded error is that of the first parameter.
  if (series->column != table->series("parameters").front().column) return estimate(value);
  return Estimate{value, std::fmax(table->number("error", row), of_rounding * std::abs(value))};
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
