#include <algorithm>
#include <nlohmann/json.hpp>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/results/report/grid.hpp"
#include "bifold/workflows/compare/compare.hpp"

namespace bifold {
namespace {

constexpr std::size_t most_lines = 50;

const char* name_of(Change change) { return change_names.at(static_cast<std::size_t>(change)); }

std::string findings(const Comparison& comparison) {
  const std::size_t count = comparison.differences.size();
  std::vector<Cells> rows{{"change", "table", "old -> new"}};
  for (const Difference& difference : std::span(comparison.differences).first(std::min(count, most_lines))) {
    rows.push_back({name_of(difference.change), difference.table, difference.description});
  }
  std::string lines = count == 0 ? "" : aligned(std::move(rows));
  if (count > most_lines) lines += text("  ... and {} more; --json has all\n", count - most_lines);
  for (const std::string& note : comparison.notes) lines += text("  {}\n", figure::printable(note));
  return lines;
}

}  // namespace

std::string comparison_text(const std::vector<Comparison>& comparisons, double rtol) {
  std::string lines;
  std::size_t differing = 0;
  for (const Comparison& comparison : comparisons) {
    if (!comparison.differences.empty()) ++differing;
    const std::string found = findings(comparison);
    if (!found.empty())
      lines += (comparison.file.empty() ? "" : figure::printable(comparison.file) + "\n") + found + "\n";
  }
  const std::string verdict =
      comparisons.size() == 1 ? (differing > 0 ? "The results differ" : "The results agree")
      : differing == 0        ? text("All {} results agree", comparisons.size())
                       : text("{} of {} results differ{}", differing, comparisons.size(), differing == 1 ? "s" : "");
  return text("{}{}, at a relative tolerance of {:g}.\n", lines, verdict, rtol);
}

std::string comparison_json(const std::vector<Comparison>& comparisons, double rtol) {
  using Json = nlohmann::ordered_json;
  Json differences = Json::array(), notes = Json::array();
  for (const Comparison& comparison : comparisons) {
    for (const Difference& difference : comparison.differences) {
      differences.push_back({{"file", comparison.file},
                             {"table", difference.table},
                             {"change", name_of(difference.change)},
                             {"description", difference.description}});
    }
    for (const std::string& note : comparison.notes) {
      notes.push_back(comparison.file.empty() ? note : comparison.file + ": " + note);
    }
  }
  const Json report{{"command", "compare"},
                    {"same", differences.empty()},
                    {"partial", std::ranges::any_of(comparisons, &Comparison::partial)},
                    {"rtol", rtol},
                    {"files", comparisons.size()},
                    {"differences", differences},
                    {"notes", notes}};
  return report.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace bifold
