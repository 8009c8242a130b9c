#include <algorithm>
#include <array>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/figure/variable.hpp"
#include "bifold/support/error.hpp"

namespace bifold::figure {
namespace {

constexpr std::array colours{colour::blue,   colour::vermilion, colour::green,
                             colour::purple, colour::orange,    colour::black};
constexpr std::array dashes{Dash::solid, Dash::dashed, Dash::dotted};
constexpr std::size_t most_default_panels = 8;
/// Curves share a panel if none is smaller than the largest by more than this factor.
constexpr double shared_ratio = 12;
constexpr Symbol start_symbol{.filled = false}, end_symbol{}, event_symbol{.shape = Shape::diamond};

Stroke stroke_of(std::size_t k) { return {dashes[k / colours.size() % dashes.size()], colours[k % colours.size()]}; }

const Table& trajectory_of(const Result& result) {
  const Table* table = result.find("trajectory");
  if (table == nullptr) throw InputError(text("a result of '{}' has no trajectory to draw", result.command()));
  return *table;
}

Variable variable_of(const Table& table, const std::string& name) {
  return name.empty() || name == "t" ? Variable{.column = "t", .label = "t"} : find_variable(table, name);
}

/// The states, or without any the quantities; of many, some evenly chosen.
std::vector<Variable> default_variables(const Table& table) {
  std::vector<Variable> all = state_variables(table);
  if (all.empty()) {
    for (const Series& series : table.series("quantities")) all.push_back(find_variable(table, series.name()));
  }
  if (all.empty()) throw InputError("the model has no state or quantity to draw");
  if (all.size() <= most_default_panels) return all;
  std::vector<Variable> some;
  some.reserve(most_default_panels);
  for (std::size_t k = 0; k < most_default_panels; ++k)
    some.push_back(all[k * (all.size() - 1) / (most_default_panels - 1)]);
  return some;
}

bool can_share_panel(const Table& table, const std::vector<Variable>& variables) {
  std::vector<double> sizes;
  for (const Variable& variable : variables) {
    double& size = sizes.emplace_back(0);
    for (const double value : variable.values(table)) size = std::fmax(size, std::abs(value));
  }
  const bool is_one_array =
      std::ranges::count(variables, variables.front().column, &Variable::column) == variables.size();
  return variables.size() > 1 && variables.size() <= colours.size() &&
         (is_one_array || std::ranges::max(sizes) <= shared_ratio * std::ranges::min(sizes));
}

void add_curve(Panel& panel, const Result& result, const Variable& x, const Variable& y, Stroke stroke,
               bool names_events) {
  const Table& table = trajectory_of(result);
  const std::vector<double> xs = x.values(table), ys = y.values(table);
  Curve& curve = panel.curves.emplace_back();
  for (std::size_t row = 0; row < table.rows; ++row) curve.push_back({{xs[row], ys[row]}, stroke, true});
  if (x.column != "t" && !curve.empty()) {
    panel.markers.push_back({curve.front().at, {start_symbol.shape, start_symbol.filled, stroke.colour}});
    panel.markers.push_back({curve.back().at, end_symbol});
  }
  const Table* events = result.find("events");
  if (events == nullptr) return;
  const std::vector<double> event_xs = x.values(*events), event_ys = y.values(*events);
  for (std::size_t row = 0; row < events->rows; ++row) {
    if (std::isnan(events->number("t", row))) continue;
    panel.markers.push_back({{event_xs[row], event_ys[row]},
                             {event_symbol.shape, event_symbol.filled, stroke.colour},
                             names_events ? events->text("name", row) : ""});
  }
}

Scale scale_of(const Panel& panel, double Point::* coordinate, std::optional<bool> log, bool is_time) {
  Spread spread;
  const bool is_log = log.value_or(false);
  for (const Curve& curve : panel.curves) {
    for (const Vertex& vertex : curve) {
      const double value = vertex.at.*coordinate;
      if (std::isfinite(value) && !(is_log && value == 0)) spread.values.push_back(value);
    }
  }
  return fit_scale(spread, is_log).padded(is_time ? 0 : 0.05);
}

}  // namespace

Chart trajectory_chart(std::span<const LabelledResult> runs, const FigureOptions& options) {
  if (runs.empty()) throw InputError("a figure needs at least one trajectory");
  const Table& first = trajectory_of(*runs.front().result);
  const Variable x = variable_of(first, options.x);
  const bool is_course = x.column == "t";
  std::vector<Variable> ys;
  ys.reserve(options.y.size());
  for (const std::string& name : options.y) {
    for (const LabelledResult& run : runs) (void)variable_of(trajectory_of(*run.result), name);
    ys.push_back(variable_of(first, name));
  }
  if (ys.empty()) {
    ys = default_variables(first);
    if (!is_course && ys.size() > 1) ys = {ys[ys.front().label == x.label ? 1 : 0]};
  }

  Chart chart;
  if (runs.size() == 1 && options.y.empty() && can_share_panel(first, ys)) {
    Panel& panel = chart.panels.emplace_back(Panel{.y = {"value"}});
    for (std::size_t k = 0; k < ys.size(); ++k) {
      add_curve(panel, *runs.front().result, x, ys[k], stroke_of(k), k == 0);
      chart.legend.push_back({.text = ys[k].label, .stroke = stroke_of(k)});
    }
  } else {
    for (const Variable& y : ys) {
      Panel& panel = chart.panels.emplace_back(Panel{.y = {y.label}});
      for (std::size_t k = 0; k < runs.size(); ++k) add_curve(panel, *runs[k].result, x, y, stroke_of(k), k == 0);
    }
    for (std::size_t k = 0; k < runs.size(); ++k) {
      if (!runs[k].label.empty()) chart.legend.push_back({.text = runs[k].label, .stroke = stroke_of(k)});
    }
  }
  for (Panel& panel : chart.panels) {
    panel.x = {x.label, scale_of(panel, &Point::x, options.log_x, is_course)};
    panel.y.scale = scale_of(panel, &Point::y, options.log_y, false);
  }
  if (!is_course) {
    chart.legend.push_back({.text = "start", .sample = LegendEntry::Sample::symbol, .symbol = start_symbol});
    chart.legend.push_back({.text = "end", .sample = LegendEntry::Sample::symbol, .symbol = end_symbol});
  }
  chart.columns = chart.panels.size() > 3 ? 2 : 1;
  return chart;
}

Chart curves_chart(std::span<const FigureCurve> curves, const FigureOptions& options) {
  Chart chart{.title = options.title};
  Panel& panel = chart.panels.emplace_back();
  for (const FigureCurve& given : curves) {
    const Stroke stroke = stroke_of(panel.curves.size());
    Curve& curve = panel.curves.emplace_back();
    for (std::size_t k = 0; k < given.x.size(); ++k) {
      curve.push_back({{given.x[k], given.y[k]}, stroke, true});
      panel.markers.push_back({curve.back().at, {.colour = stroke.colour}});
    }
    if (!given.label.empty()) chart.legend.push_back({.text = given.label, .stroke = stroke});
  }
  panel.x = {options.x, scale_of(panel, &Point::x, options.log_x, false)};
  panel.y = {options.y.empty() ? "" : options.y.front(), scale_of(panel, &Point::y, options.log_y, false)};
  return chart;
}

}  // namespace bifold::figure
