#include "bifold/results/report/summary.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/cycles_text.hpp"
#include "bifold/results/report/formulas.hpp"
#include "bifold/results/report/sections.hpp"
#include "bifold/results/report/trajectory_text.hpp"
#include "bifold/results/study/spectra.hpp"

namespace bifold {
namespace {

using Numbers = std::vector<double>;
using namespace sections;

constexpr int eigenvalue_digits = 5;
constexpr std::size_t most_eigenvalues = 6;
constexpr std::size_t most_elements = 12;  ///< A larger array is listed as one line.

/// The states of a table: each of a few, or the first of many and the spread of all.
class StateCells {
 public:
  explicit StateCells(const Table& table, int digits = state_digits)
      : states_(table.series("states")),
        shown_(states_.size() <= most_states ? states_.size() : most_states / 2),
        digits_(digits) {}

  [[nodiscard]] Cells header() const {
    Cells cells;
    for (std::size_t k = 0; k < shown_; ++k) cells.push_back(states_[k].name());
    if (shown_ < states_.size()) cells.push_back(text("all {} states", states_.size()));
    return cells;
  }

  [[nodiscard]] Cells operator()(std::size_t row) const {
    const auto value = [&](std::size_t k) { return states_[k][row]; };
    Cells cells;
    for (std::size_t k = 0; k < shown_; ++k) cells.push_back(numeral(value(k), digits_));
    if (shown_ < states_.size()) cells.push_back(spread(states_.size(), value, digits_));
    return cells;
  }

 private:
  std::vector<Series> states_;
  std::size_t shown_;
  int digits_;
};

/// What is proved of a row; nothing without --prove.
std::string proof(const Table& table, std::size_t row) {
  const double proved = table.number("proved", row);
  if (proved != 1) return proved == 0 ? "no" : "";
  return table.number("stability_proved", row) == 0 ? "but for stability" : "yes";
}

/// The rightmost eigenvalues, with a conjugate pair as one.
std::string leading_eigenvalues(const Table& table, std::size_t row) {
  const Column* real = table.find("eigenvalues/real");
  const Column* imag = table.find("eigenvalues/imag");
  if (real == nullptr || imag == nullptr || real->is_text || imag->is_text) return {};
  Cells parts;
  for (std::size_t k = 0; k < std::min(real->width(), imag->width()); ++k) {
    const double re = real->at(row, k), im = imag->at(row, k);
    if (std::isnan(re) || im < 0) continue;
    if (parts.size() == most_eigenvalues) return join(parts, ", ") + ", ...";
    parts.push_back(numeral(re, eigenvalue_digits) + (im > 0 ? text(" ± {}i", numeral(im, eigenvalue_digits)) : ""));
  }
  return join(parts, ", ");
}

std::string growth_section(const Result& result, const Table& equilibria) {
  std::vector<Series> rates;
  for (const std::string& name : result.attributes.get<Cells>("growth")) {
    if (const auto rate = equilibria.series("quantities", name); rate && rates.size() < most_states)
      rates.push_back(*rate);
  }
  return section("Growth of the counters, per unit of time", Cells{"#"} + names_of(rates),
                 rates.empty() ? 0 : equilibria.rows,
                 [&](std::size_t row) { return Cells{text("{}", row + 1)} + values_of(rates, row, value_digits); });
}

std::string equilibria_sections(const Result& result) {
  const Table& table = table_or_empty(result, "equilibria");
  if (table.rows == 0) return "\nNo isolated equilibrium was found in the domain.\n";
  std::size_t stable = 0, beyond = 0;
  for (std::size_t row = 0; row < table.rows; ++row) {
    stable += table.number("stable", row) == 1 ? 1 : 0;
    beyond += table.number("reachable", row) == 0 ? 1 : 0;
  }
  const StateCells states(table, value_digits);
  const auto equilibrium = [&](std::size_t row) {
    return Cells{text("{}", row + 1), stability(table, row)} + states(row) +
           Cells{numeral(table.number("error", row), 1), proof(table, row), reach(table, row)};
  };
  const auto spectrum = [&](std::size_t row) { return Cells{text("{}", row + 1), leading_eigenvalues(table, row)}; };
  const std::optional<Series> last = table.series("eigenvalues", text("real[{}]", whole_spectrum_size(result)));
  bool is_whole = last.has_value();
  for (std::size_t row = 0; row < table.rows && is_whole; ++row) is_whole = !std::isnan((*last)[row]);
  const char* order = is_whole ? "rightmost first" : "rightmost first; of the stable ones, only some were computed";
  return section(text("{}, {} stable{}", counted(table.rows, "equilibrium", "equilibria"), stable,
                      beyond > 0 ? text(", {} out of reach", beyond) : ""),
                 Cells{"#", "stability"} + states.header() + Cells{"error", "proved", ""}, table.rows, equilibrium) +
         growth_section(result, table) + section("Eigenvalues", {"#", order}, table.rows, spectrum);
}

std::string point_details(const Table& points, std::size_t row) {
  Cells parts;
  for (const Column& column : points.columns) {
    if (!column.is_text || column.name == "kind" || column.name == "label" || column.texts[row].empty()) continue;
    if (std::ranges::find(parts, column.texts[row]) == parts.end()) parts.push_back(column.texts[row]);
  }
  if (!parts.empty()) parts = {join(parts, " ")};
  if (!points.text("direction", row).empty()) parts = {points.text("direction", row) + " threshold, R0 = 1"};
  if (const double frequency = points.number("frequency", row); !std::isnan(frequency)) {
    parts.push_back("frequency " + numeral(frequency, state_digits));
  }
  return join(parts, ", ");
}

std::string points_section(const Table& points) {
  if (points.rows == 0) return "\nNo special point was found.\n";
  const std::vector<Series> parameters = points.series("parameters");
  const StateCells states(points);
  const Cells header = Cells{"point"} + names_of(parameters) + Cells{"error", "period", "R0"} + states.header() +
                       Cells{"type", "proved", ""};
  return section("Special points", header, points.rows, [&](std::size_t row) {
    return Cells{points.text("label", row)} + values_of(parameters, row, located_digits) +
           Cells{numeral(points.number("error", row), 1), numeral(points.number("period", row), state_digits),
                 numeral(points.number("r0", row))} +
           states(row) + Cells{point_details(points, row), proof(points, row), reach(points, row)};
  });
}

std::string intervals_section(const Table& intervals, const std::string& parameter) {
  int digits = state_digits;  // As many as tell the ends of every interval apart.
  for (std::size_t row = 0; row < intervals.rows; ++row) {
    const double lower = intervals.number("lower", row), upper = intervals.number("upper", row);
    while (digits < located_digits && numeral(lower, digits) == numeral(upper, digits)) ++digits;
  }
  const Cells header{parameter + " from", "to", "equilibria", "stable", ""};
  return section("Intervals", header, intervals.rows, [&](std::size_t row) {
    const double stable = intervals.number("stable", row);
    const double reached = std::fmin(stable, intervals.number("reachable_stable", row));
    Cells remarks;
    if (reached >= 2) remarks.emplace_back(reached > 2 ? "multistable" : "bistable");
    if (reached < stable) remarks.push_back(text("{} stable out of reach", stable - reached));
    return Cells{numeral(intervals.number("lower", row), digits), numeral(intervals.number("upper", row), digits),
                 numeral(intervals.number("equilibria", row)), numeral(stable), join(remarks, "; ")};
  });
}

std::string branches_section(const Result& result) {
  const std::vector<const Table*> branches = result.group("branches");
  if (branches.empty()) return "\nNo branch of isolated equilibria was found in the domain.\n";
  return section("Branches", {"#", "points", "through", "ends"}, branches.size(), [&](std::size_t k) {
    return Cells{text("{}", k + 1), text("{}", branches[k]->rows),
                 points_passed(*branches[k], table_or_empty(result, "points")), branch_ends(*branches[k])};
  });
}

std::string curves_section(const Result& result) {
  const std::vector<const Table*> curves = result.group("curves");
  return section("Curves", {"#", "of", "points", "through", "ends"}, curves.size(), [&](std::size_t k) {
    const auto& type = curves[k]->attributes.get<std::string>("type");
    const auto& kind = curves[k]->attributes.get<std::string>("kind");
    return Cells{text("{}", k + 1), type.empty() ? kind : text("{} ({})", kind, type), text("{}", curves[k]->rows),
                 points_passed(*curves[k], table_or_empty(result, "points")), branch_ends(*curves[k])};
  });
}

std::string marked_curves_section(const Table& at) {
  const std::vector<Series> parameters = at.series("parameters");
  const StateCells states(at);
  const Cells header = names_of(parameters) + Cells{"curve", "of"} + states.header();
  return section("Curves at the marked values", header, at.rows, [&](std::size_t row) {
    return values_of(parameters, row, located_digits) + Cells{numeral(at.number("curve", row)), at.text("kind", row)} +
           states(row);
  });
}

std::string marked_section(const Table& at) {
  const std::vector<Series> parameters = at.series("parameters");
  const StateCells states(at, value_digits);
  const Cells header = names_of(parameters) + Cells{"branch", "stability"} + states.header() + Cells{""};
  return section("Equilibria at the marked values", header, at.rows, [&](std::size_t row) {
    return values_of(parameters, row, located_digits) + Cells{numeral(at.number("branch", row)), stability(at, row)} +
           states(row) + Cells{reach(at, row)};
  });
}

std::string diagram_sections(const Result& result) {
  const auto& varied = result.attributes.get<Cells>("varied");
  return points_section(table_or_empty(result, "points")) +
         intervals_section(table_or_empty(result, "intervals"), varied.empty() ? "" : varied.front()) +
         branches_section(result) + marked_section(table_or_empty(result, "at")) + cycles_sections(result) +
         curves_section(result) + marked_curves_section(table_or_empty(result, "curves_at"));
}

std::string families_section(const Table& families) {
  const StateCells states(families);
  const Cells header = Cells{"dimension"} + states.header() + Cells{"description", ""};
  return section("Families of equilibria that are not isolated, with one member each", header, families.rows,
                 [&](std::size_t row) {
                   return Cells{numeral(families.number("dimension", row))} + states(row) +
                          Cells{families.text("description", row),
                                families.number("from_init", row) == 1 ? "'init' leads to this member" : ""};
                 });
}

std::string totals_section(const Table& totals) {
  constexpr std::size_t longest = 100;
  return section("Conserved totals", {"total", "value"}, totals.rows, [&](std::size_t row) {
    std::string total = totals.text("expression", row);
    if (total.size() > longest) total = total.substr(0, total.rfind(' ', longest)) + " ...";
    return Cells{total, numeral(totals.number("value", row))};
  });
}

/// A line for each name in the first of `groups` of the one-row table, with its value in each of them.
std::string values_section(const Table& values, std::string_view title, Cells header, const Cells& groups) {
  if (values.rows == 0) return {};
  std::vector<Series> lines = values.series(groups.front());
  const auto is_abridged = [](const Series& line) { return line.column->width() > most_elements; };
  std::erase_if(lines, [&](const Series& line) { return is_abridged(line) && line.element > 0; });
  return section(title, std::move(header), lines.size(), [&](std::size_t k) {
    const Series& line = lines[k];
    const std::size_t count = is_abridged(line) ? line.column->width() : 1;
    Cells cells{line.name() + (count > 1 ? " .. " + line.column->element_name(count - 1) : "")};
    for (const std::string& group : groups) {
      const Column* column = values.find(group + line.column->name.substr(groups.front().size()));
      const bool fits = column != nullptr && column->numbers.size() == line.column->numbers.size();
      const auto value = [&](std::size_t element) { return column->at(0, line.element + element); };
      std::string cell = fits ? spread(count, value, value_digits) : "";
      if (fits && cell.empty()) cell = "undefined";
      if (group == "infected") cell = cell == "1" ? "yes" : cell == "0 .. 1" ? "some" : "";
      cells.push_back(std::move(cell));
    }
    return cells;
  });
}

std::string info_sections(const Table& values) {
  return values_section(values, "States", {"name", "init", "rate at init", "lower", "upper", "infected"},
                        {"states", "rates", "lower", "upper", "infected"}) +
         values_section(values, "Parameters", {"name", "value"}, {"parameters"}) +
         values_section(values, "Sizes", {"name", "value"}, {"sizes"}) +
         values_section(values, "Quantities", {"name", "at init"}, {"quantities"});
}

/// A few compartments as a matrix; more as a list of entries.
std::string matrix_section(const Table& entries, const Cells& names, std::string_view matrix, std::string_view title) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < entries.rows; ++row) {
    if (entries.text("matrix", row) == matrix) rows.push_back(row);
  }
  const auto value = [&](std::size_t row) { return numeral(entries.number("value", row), state_digits); };
  if (names.size() > most_states) {
    if (rows.size() > 3 * most_states) return text("\n{}\n  {} entries; --json gives them\n", title, rows.size());
    return section(title, {"row", "column", "value"}, rows.size(), [&](std::size_t k) {
      return Cells{entries.text("row", rows[k]), entries.text("column", rows[k]), value(rows[k])};
    });
  }
  return section(title, Cells{""} + names, names.size(), [&](std::size_t i) {
    Cells cells = Cells{names[i]} + Cells(names.size(), "0");
    for (const std::size_t row : rows) {
      const auto column = std::ranges::find(names, entries.text("column", row));
      if (entries.text("row", row) == names[i] && column != names.end())
        cells[1 + (column - names.begin())] = value(row);
    }
    return cells;
  });
}

std::string r0_sections(const Result& result) {
  const Table &r0 = table_or_empty(result, "r0"), &infections = table_or_empty(result, "infections");
  const Column* compartments = infections.find("compartment");
  if (r0.rows != 1 || compartments == nullptr || !compartments->is_text || infections.rows == 0) return {};
  std::string report = text("\nR0 = {}\n", numeral(r0.number("r0", 0), located_digits));
  const auto listed = [](std::string_view title, const std::vector<Series>& all, const char* what, int digits) {
    return section(title, {what, "value"}, all.size(),
                   [&](std::size_t k) { return Cells{all[k].name(), numeral(all[k][0], digits)}; });
  };
  report += values_section(r0, "Disease-free state", {"state", "value"}, {"disease_free"});
  const bool is_inferred = infections.text("origin", 0) == "inferred";
  report += section(
      is_inferred ? "New infections, as inferred ('infection' lines overrule this)" : "New infections, as declared",
      {"into", "rate"}, std::min(infections.rows, most_elements),
      [&](std::size_t row) { return Cells{compartments->texts[row], infections.text("formula", row)}; });
  if (infections.rows > most_elements)
    report += text("  and {} more; --json gives all\n", infections.rows - most_elements);
  if (const Table* entries = result.find("next_generation")) {
    report += matrix_section(*entries, compartments->texts, "F", "F, the new infections") +
              matrix_section(*entries, compartments->texts, "V", "V, the transitions") +
              matrix_section(*entries, compartments->texts, "K", "K = F V^-1, the next-generation matrix");
  }
  std::vector<Series> elasticities = r0.series("elasticities");
  std::ranges::stable_sort(elasticities, std::greater(),
                           [](const Series& s) { return static_cast<float>(std::fmax(std::abs(s[0]), -1)); });
  return report + listed("Elasticities, d ln R0 / d ln p", elasticities, "parameter", 9);
}

std::string samples_section(const Result& result) {
  constexpr std::size_t most_samples = 30, first_samples = 10;
  const Table& samples = table_or_empty(result, "samples");
  const auto count = static_cast<std::size_t>(result.attributes.get<std::int64_t>("sample_rows"));
  const std::vector<Series> parameters = samples.series("parameters"), quantities = samples.series("quantities");
  std::string title =
      text("{} of {}", counted(count, "sample", "samples"), result.attributes.get<std::string>("swept_command"));
  if (result.attributes.contains("shard")) {
    title += text(", shard {}/{}", result.attributes.get<std::int64_t>("shard"),
                  result.attributes.get<std::int64_t>("shard_count"));
  }
  if (count > most_samples) title += text("; the first {} (-o and --json give all)", first_samples);
  const Cells header = Cells{"#"} + names_of(parameters) + names_of(quantities) + Cells{"status"};
  return section(title, header, std::min(samples.rows, count > most_samples ? first_samples : count),
                 [&](std::size_t row) {
                   const std::string& status = samples.text("status", row);
                   return Cells{numeral(samples.number("sample", row))} + values_of(parameters, row, state_digits) +
                          values_of(quantities, row, value_digits) + Cells{status == "done" ? "" : status};
                 });
}

std::string sweep_sections(const Result& result) {
  const Table &summary = table_or_empty(result, "summary"), &correlations = table_or_empty(result, "correlations");
  const auto summarised = [&](std::size_t row) {
    Cells cells{summary.text("quantity", row), numeral(summary.number("count", row))};
    for (const char* name : {"least", "mean", "greatest"})
      cells.push_back(numeral(summary.number(name, row), state_digits));
    return cells;
  };
  const auto correlated = [&](std::size_t row) {
    const double prcc = correlations.number("prcc", row);
    return Cells{correlations.text("quantity", row), correlations.text("parameter", row),
                 std::isnan(prcc) ? "undefined" : text("{:+.4f}", prcc),
                 numeral(correlations.number("p_value", row), 2)};
  };
  return samples_section(result) +
         section("Summary", {"value", "samples", "least", "mean", "greatest"}, summary.rows, summarised) +
         section("Partial rank correlations", {"value", "with", "PRCC", "p"}, correlations.rows, correlated);
}

std::string headline(const Result& result) {
  const auto& varied = result.attributes.get<Cells>("varied");
  const auto& lower = result.attributes.get<Numbers>("range_lower");
  const auto& upper = result.attributes.get<Numbers>("range_upper");
  const auto& log = result.attributes.get<Numbers>("range_log");
  std::string line = text("{} of {}", result.command(), result.attributes.get<std::string>("model_path"));
  for (std::size_t k = 0; k < std::min({varied.size(), lower.size(), upper.size()}); ++k) {
    line += text(", {} from {} to {}{}", varied[k], numeral(lower[k]), numeral(upper[k]),
                 k < log.size() && log[k] != 0 ? " (logarithmic)" : "");
  }
  return line + (result.partial() ? "\nPARTIAL: the numerics could not finish, so something may be missing.\n" : "\n");
}

}  // namespace

std::string text_report(const Result& result) {
  std::string report = headline(result);
  if (result.command() == "info") report += info_sections(table_or_empty(result, "values"));
  if (result.command() == "equilibria") report += equilibria_sections(result);
  if (result.command() == "diagram") report += diagram_sections(result);
  if (result.command() == "sweep") report += sweep_sections(result);
  if (result.command() == "r0") report += r0_sections(result);
  if (result.command() == "derive") report += formulas_text(result);
  if (result.command() == "simulate") report += trajectory_sections(result);
  report += families_section(table_or_empty(result, "families")) + totals_section(table_or_empty(result, "totals"));
  Cells closing = result.attributes.get<Cells>("notes");
  if (const auto& search = result.attributes.get<std::string>("search"); !search.empty()) closing.push_back(search);
  closing = closing + result.attributes.get<Cells>("proof");
  return closing.empty() ? report : text("{}\n{}\n", report, join(closing, "\n"));
}

}  // namespace bifold
