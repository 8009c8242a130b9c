#include "bifold/results/report/figure/variable.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <span>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/support/error.hpp"

namespace bifold::figure {
namespace {

using Measure = Variable::Measure;

constexpr std::array groups{"states", "quantities", "parameters"};
constexpr std::array<std::pair<std::string_view, Measure>, 3> measures{
    {{"max", Measure::max}, {"min", Measure::min}, {"norm", Measure::norm}}};

std::string bare_name(const Column& column) { return column.name.substr(column.name.find('/') + 1); }

Variable element_of(const Column& column, std::size_t element) {
  return {column.name, Measure::element, element, with_greek(column.element_name(element))};
}

Variable measure_of(const Column& column, Measure measure) {
  const auto* named = std::ranges::find(measures, measure, [](const auto& entry) { return entry.second; });
  return {column.name, measure, 0, text("{}({})", named->first, with_greek(bare_name(column)))};
}

std::vector<const Column*> columns_in(const Table& table, const std::string& group) {
  std::vector<const Column*> found;
  for (const Column& column : table.columns) {
    if (!column.is_text && column.width() > 0 && column.name.starts_with(group + "/")) found.push_back(&column);
  }
  return found;
}

double measured(std::span<const double> row, Measure measure) {
  if (measure == Measure::max) return std::ranges::max(row);
  if (measure == Measure::min) return std::ranges::min(row);
  double norm = 0;
  for (const double value : row) norm = std::hypot(norm, value);
  return norm;
}

}  // namespace

std::vector<double> Variable::values(const Table& table) const {
  std::vector<double> result(table.rows, std::numeric_limits<double>::quiet_NaN());
  const Column* found = table.find(column);
  if (found == nullptr || element >= found->width() || found->numbers.size() < table.rows * found->width())
    return result;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const auto numbers = std::span(found->numbers).subspan(row * found->width(), found->width());
    result[row] = measure == Measure::element ? numbers[element] : measured(numbers, measure);
  }
  return result;
}

Variable find_variable(const Table& table, const std::string& name) {
  std::vector<std::string> known;
  for (const char* group : groups) {
    if (const auto series = table.series(group, name)) return element_of(*series->column, series->element);
    for (const Column* column : columns_in(table, group)) {
      const std::string& bare = known.emplace_back(bare_name(*column));
      if (name == bare) return measure_of(*column, Measure::max);
      for (const auto& [word, measure] : measures) {
        if (name == text("{}({})", word, bare)) return measure_of(*column, measure);
      }
      if (!column->extents.empty() && name.starts_with(bare + "[")) {
        throw InputError(text("cannot plot '{}': the elements run from {} to {}", name, column->element_name(0),
                              column->element_name(column->width() - 1)));
      }
    }
  }
  for (const char* plain : {"frequency", "period"}) {
    if (name == plain && table.find(plain) != nullptr) return {.column = plain, .label = plain};
  }
  if (table.find("r0") != nullptr) {
    if (name == "R0" || name == "r0") return {.column = "r0", .label = "R₀"};
    known.emplace_back("R0");
  }
  std::string remedy = did_you_mean(name, known);
  if (remedy.empty() && !known.empty() && known.size() <= 20) remedy = "; choose from " + join(known, ", ");
  throw InputError(text("cannot plot '{}': no state, quantity or varied parameter has that name{}", name, remedy));
}

std::vector<Variable> state_variables(const Table& table) {
  std::vector<Variable> variables;
  for (const Column* column : columns_in(table, "states")) {
    const std::size_t width = column->width();
    if (width > 8) {
      variables.insert(variables.end(),
                       {measure_of(*column, Measure::max), measure_of(*column, Measure::min),
                        element_of(*column, width / 2), element_of(*column, width / 4), element_of(*column, 0)});
      continue;
    }
    for (std::size_t element = 0; element < width; ++element) variables.push_back(element_of(*column, element));
  }
  return variables;
}

}  // namespace bifold::figure
