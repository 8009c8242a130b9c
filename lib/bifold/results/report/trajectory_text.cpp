#include "bifold/results/report/trajectory_text.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/grid.hpp"

namespace bifold {
namespace {

constexpr std::size_t most_samples = 101, most_columns = 8, most_curves = 40;

std::string cell(double value, int digits = 9) { return std::isnan(value) ? "-" : text("{:.{}g}", value, digits); }

std::vector<Series> curves_of(const Table& table) {
  std::vector<Series> curves = table.series("states");
  std::ranges::copy(table.series("quantities"), std::back_inserter(curves));
  return curves;
}

/// Each row of the table, after the leading cells that are given for the header and for it.
std::string points_section(std::string_view title, const Table& table, std::vector<Cells> rows) {
  const std::vector<Series> curves = curves_of(table);
  for (std::size_t k = 0; k < std::min(curves.size(), most_columns); ++k) {
    rows.front().push_back(curves[k].name());
    for (std::size_t row = 0; row < table.rows; ++row) rows[row + 1].push_back(cell(curves[k][row]));
  }
  if (curves.size() > most_columns) rows.front().back() += text("  (and {} more)", curves.size() - most_columns);
  return text("\n{}\n{}", title, aligned(std::move(rows)));
}

std::string samples_section(const Table& trajectory) {
  std::vector<Cells> rows{{"t"}};
  for (std::size_t row = 0; row < trajectory.rows; ++row) rows.push_back({cell(trajectory.number("t", row))});
  return points_section("Samples", trajectory, std::move(rows));
}

std::string events_section(const Table& events, double end) {
  std::vector<Cells> rows{{"name", "condition", "first met at t"}};
  for (std::size_t row = 0; row < events.rows; ++row) {
    const double t = events.number("t", row);
    rows.push_back(
        {events.text("name", row), events.text("condition", row), std::isnan(t) ? "not by " + cell(end) : cell(t, 10)});
  }
  return points_section("Events", events, std::move(rows));
}

std::string resets_section(const Table& resets) {
  std::vector<Cells> rows{{"of", "count", "first at t", "last at t"}};
  std::map<std::string, std::pair<std::size_t, std::size_t>> places_and_counts;
  for (std::size_t row = 0; row < resets.rows; ++row) {
    const std::string &name = resets.text("name", row), time = cell(resets.number("t", row), 10);
    auto& [place, count] = places_and_counts.try_emplace(name, rows.size(), 0).first->second;
    if (count++ == 0) rows.push_back({name, "", time, ""});
    rows[place][1] = text("{}", count);
    rows[place][3] = time;
  }
  return resets.rows == 0 ? "\nNo event of the model fires.\n" : "\nResets\n" + aligned(std::move(rows));
}

std::string course_section(const Table& trajectory, const Table& extremes) {
  const std::vector<Series> curves = curves_of(trajectory), bounds = curves_of(extremes);
  if (extremes.rows != 4 || bounds.size() != curves.size() || curves.empty()) return {};
  const std::size_t last = trajectory.rows - 1;
  std::vector<Cells> rows{
      {"name", "at t = 0", "at t = " + cell(trajectory.number("t", last)), "least", "at t", "greatest", "at t"}};
  for (std::size_t k = 0; k < std::min(curves.size(), most_curves); ++k) {
    rows.push_back({curves[k].name(), cell(curves[k][0]), cell(curves[k][last]), cell(bounds[k][0]),
                    cell(bounds[k][1], 7), cell(bounds[k][2]), cell(bounds[k][3], 7)});
  }
  return text(
      "\nCourse\n{}{}", aligned(std::move(rows)),
      curves.size() > most_curves ? text("  and {} more; --json gives all\n", curves.size() - most_curves) : "");
}

}  // namespace

std::string trajectory_sections(const Result& result) {
  const Table* trajectory = result.find("trajectory");
  if (trajectory == nullptr || trajectory->rows == 0) return {};
  std::string report = trajectory->rows <= most_samples ? samples_section(*trajectory) : "";
  if (const Table* extremes = result.find("extremes")) report += course_section(*trajectory, *extremes);
  if (const Table* resets = result.find("resets")) report += resets_section(*resets);
  if (const Table* events = result.find("events")) {
    report += events_section(*events, trajectory->number("t", trajectory->rows - 1));
  }
  if (trajectory->rows > most_samples) {
    report += text("\n{} samples; --json or -o FILE.csv gives them.\n", trajectory->rows);
  }
  if (const double error = trajectory->attributes.get<double>("error"); error > 0) {
    report += text("Estimated relative error: {:.0e}.\n", error);
  }
  return report;
}

}  // namespace bifold
