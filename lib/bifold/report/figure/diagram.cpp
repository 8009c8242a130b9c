#include <algorithm>
#include <array>
#include <cmath>

#include "bifold/report/figure/builders.hpp"
#include "bifold/report/figure/lettering.hpp"
#include "bifold/report/figure/symbols.hpp"
#include "bifold/report/figure/view.hpp"
#include "bifold/support/error.hpp"

namespace bifold::figure {
namespace {

using Sample = LegendEntry::Sample;

constexpr Stroke stable_stroke{Dash::solid, colour::blue, 1.5};
constexpr Stroke unstable_stroke{Dash::dashed, colour::vermilion, 1.3};
constexpr Stroke undecided_stroke{Dash::dotted, colour::grey, 1.3};
constexpr Symbol marked_symbol{Shape::circle, false, colour::grey};

const Table& table_or_empty(const Result& result, std::string_view name) {
  static const Table empty;
  const Table* table = result.find(name);
  return table != nullptr ? *table : empty;
}

/// A stretch has the stability of its ordinary rows. One of them may be undecided only for lying on the axis itself.
Stroke stroke_after(const Table& branch, std::size_t row) {
  for (const std::size_t end : {row, std::min(row + 1, branch.rows - 1)}) {
    const double stable = branch.number("stable", end);
    if (branch.number("point", end) > 0 || std::isnan(stable)) continue;
    return stable != 0 ? stable_stroke : unstable_stroke;
  }
  return undecided_stroke;
}

Curve branch_curve(const Table& branch, const Variable& x, const Variable& y) {
  const std::vector<double> xs = x.values(branch);
  const std::vector<double> ys = y.values(branch);
  Curve curve;
  for (std::size_t row = 0; row < branch.rows; ++row) {
    // Where a branch passes through the zero state, the norm and the extremes have a kink like that of |x|.
    const bool has_kink = y.measure != Variable::Measure::element && branch.number("point", row) > 0 && ys[row] == 0;
    curve.push_back({{xs[row], ys[row]}, stroke_after(branch, row), branch.number("corner", row) > 0 || has_kink});
  }
  return curve;
}

Panel diagram_panel(const DiagramView& view, const Table& marked, const Variable& y, std::optional<bool> log_y) {
  Panel panel{.x = {view.x.label, view.x_scale}, .y = {y.label, view.vertical_scale(y, log_y).padded(0.06)}};
  for (const Table* branch : view.branches) panel.curves.push_back(branch_curve(*branch, view.x, y));
  for (const Table* table : {&marked, view.points}) {
    const std::vector<double> xs = view.x.values(*table);
    const std::vector<double> ys = y.values(*table);
    for (std::size_t row = 0; row < table->rows; ++row) {
      const Symbol symbol = table == view.points ? symbol_of(table->text("kind", row)) : marked_symbol;
      panel.markers.push_back(
          {{xs[row], ys[row]}, symbol, short_label(table->text("kind", row), table->text("label", row))});
    }
  }
  if (view.branches.empty()) panel.message = "no equilibria found in this range";
  return panel;
}

Scale horizontal_scale(const DiagramView& view, double lower, double upper, std::optional<bool> log) {
  if (!log && lower < 0) log = false;
  return fit_scale({.values = {lower, upper}, .features = view.x.values(*view.points), .resolution = 0.02}, log);
}

Scale range_scale(const Result& result, const DiagramView& view, std::optional<bool> log) {
  const auto first = [&](std::string_view name) {
    const auto& values = result.attributes.get<std::vector<double>>(name);
    return values.empty() ? NAN : values.front();
  };
  if (!log && first("range_log") == 1) log = true;
  return horizontal_scale(view, first("range_lower"), first("range_upper"), log);
}

std::vector<LegendEntry> legend_of(const Panel& panel, const Table& points, const Table& marked) {
  std::vector<LegendEntry> legend;
  for (const auto& [name, stroke] : {std::pair{"stable", stable_stroke}, std::pair{"unstable", unstable_stroke},
                                     std::pair{"undecided", undecided_stroke}}) {
    const auto has_stroke = [&](const Curve& curve) {
      return curve.size() > 1 &&
             std::ranges::find(curve.begin(), curve.end() - 1, stroke, &Vertex::stroke) != curve.end() - 1;
    };
    if (std::ranges::any_of(panel.curves, has_stroke)) legend.push_back({name, Sample::line, stroke});
  }
  for (std::size_t row = 0; row < points.rows; ++row) explain_point(points.text("kind", row), legend);
  if (marked.rows > 0) legend.push_back({.text = "marked value", .sample = Sample::symbol, .symbol = marked_symbol});
  return legend;
}

Variable variable_named(const DiagramView& view, const std::string& name) {
  // Without a branch, nothing records the names of the quantities.
  if (view.branches.empty()) return {.label = with_greek(name)};
  return find_variable(*view.branches.front(), name);
}

}  // namespace

Chart diagram_chart(const Result& result, const FigureOptions& options) {
  const auto& varied = result.attributes.get<std::vector<std::string>>("varied");
  if (varied.empty()) throw InputError("cannot plot this diagram: it does not say which parameter was varied");
  const Table& marked = table_or_empty(result, "at");
  DiagramView view{.branches = result.group("branches"), .points = &table_or_empty(result, "points")};
  view.x = variable_named(view, varied.front());
  view.x_scale = range_scale(result, view, options.log_x);
  if (!options.x.empty() && options.x != varied.front()) {
    const Variable x = variable_named(view, options.x);
    const Scale reach = view.vertical_scale(x, false);
    view.x = x;
    view.x_scale = horizontal_scale(view, reach.lower, reach.upper, options.log_x);
  }

  std::vector<Variable> ys;
  ys.reserve(options.y.size());
  for (const std::string& name : options.y) ys.push_back(variable_named(view, name));
  const Table& columns = view.branches.empty() ? table_or_empty(result, "values") : *view.branches.front();
  if (ys.empty()) ys.push_back(view.clearest(state_variables(columns)));

  const std::optional<Scale> detail = view.detail(ys, options.log_y);
  Chart chart{.columns = detail ? 2U : 1U};
  for (const Variable& y : ys) {
    Panel& whole = chart.panels.emplace_back(diagram_panel(view, marked, y, options.log_y));
    if (!detail) continue;
    const Scale& height = whole.y.scale;
    whole.areas.push_back({{{detail->lower, height.lower},
                            {detail->upper, height.lower},
                            {detail->upper, height.upper},
                            {detail->lower, height.upper}}});
    for (Marker& marker : whole.markers) {
      if (marker.at.x >= detail->lower && marker.at.x <= detail->upper) marker.label.clear();
    }
    const DiagramView enlarged{view.branches, view.points, view.x, *detail, true};
    chart.panels.push_back(diagram_panel(enlarged, marked, y, options.log_y));
  }
  chart.legend = legend_of(chart.panels.front(), *view.points, marked);
  if (detail)
    chart.legend.push_back(
        {.text = "enlarged on the right", .sample = Sample::area, .symbol = {.colour = colour::pale}});
  return chart;
}

}  // namespace bifold::figure
