#include "bifold/results/study/orbit_rows.hpp"

#include <cmath>

namespace bifold {
namespace {

/// The error of the trivial multiplier measures what the mesh leaves unresolved. Towards a homoclinic orbit, the period
/// errs by up to three times as much, and the parameter by a hundredth.
constexpr double period_by_trivial = 4, parameter_by_trivial = 0.02, of_parameter = 1e-9;
constexpr double of_period = 1e-7, of_special_period = 1e-6;
constexpr double of_extreme = 4e-5, most_of_extreme = 5e-4;  ///< Relative to the range over the orbit.
constexpr double of_equilibrium = 1e-9;                      ///< Where that range is 0.
constexpr double of_logarithm = 2e-3, least_of_logarithm = 1e-5;
/// Of multipliers below 1e-25, only the product may be right.
constexpr double least_separate_logarithm = -57;

/// That of one orbit may be small by chance, so its neighbours count too, unless it is marked and has a finer mesh.
double unresolved(const OrbitRow& orbit) {
  if (orbit.table->number("marked", orbit.row) == 1) return orbit.table->number("multiplier_error", orbit.row);
  double worst = 0;
  for (const std::size_t row : {orbit.row - 2, orbit.row - 1, orbit.row, orbit.row + 1, orbit.row + 2}) {
    if (row < orbit.table->rows) worst = std::fmax(worst, orbit.table->number("multiplier_error", row));
  }
  return worst;
}

}  // namespace

double OrbitRow::parameter() const {
  for (const Column& column : table->columns) {
    if (!column.is_text && column.name.starts_with("parameters/")) return column.at(row);
  }
  return NAN;
}

double OrbitRow::error(const Series& series) const {
  const std::string& name = series.column->name;
  const double size = std::abs(series[row]);
  if (name == "period") {
    if (table->name == "points" || table->number("point", row) > 0) return size * of_special_period;
    return size * std::fmax(of_period, period_by_trivial * unresolved(*this));
  }
  if (name == "exponents") {
    const double trivial = std::fmax(10 * table->number("multiplier_error", row), least_of_logarithm);
    const double spare = least_separate_logarithm / period() - series[row];
    return of_logarithm * size + trivial / period() + (series.column->width() > 1 ? std::fmax(spare, 0) : 0);
  }
  const auto opposite = table->series(name.starts_with("min/") ? "max" : "min", series.name());
  return std::fmax(of_extreme, std::fmin(unresolved(*this), most_of_extreme)) *
             (opposite ? std::abs((*opposite)[row] - series[row]) : size) +
         of_equilibrium * size;
}

double OrbitRow::drift(double scale) const {
  return scale * std::fmax(of_parameter, parameter_by_trivial * unresolved(*this));
}

double OrbitRow::steepness(const Series& series) const {
  double steepest = 0;
  for (const std::size_t other : {row - 1, row + 1}) {
    if (other >= table->rows) continue;
    const double run = OrbitRow{table, other}.parameter() - parameter();
    steepest = std::fmax(steepest, std::abs((series[other] - series[row]) / run));
  }
  return steepest;
}

bool is_cycle_point(const Table& table, std::size_t row) {
  return table.name == "points" && table.number("period", row) > 0;
}

std::optional<OrbitRow> on_family(const Result& result, const Table& table, std::size_t row) {
  const OrbitRow own{&table, row};
  if (table.name.starts_with("cycles/")) return own;
  for (const Table* family : result.group("cycles")) {
    for (OrbitRow orbit{family}; orbit.row < family->rows; ++orbit.row) {
      const bool is_same = table.name == "points"
                               ? family->number("point", orbit.row) == static_cast<double>(row + 1)
                               : orbit.period() == own.period() && orbit.parameter() == own.parameter();
      if (is_same) return orbit;
    }
  }
  return std::nullopt;
}

}  // namespace bifold
