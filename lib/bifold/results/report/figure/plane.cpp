#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/figure/symbols.hpp"
#include "bifold/results/report/figure/variable.hpp"
#include "bifold/support/error.hpp"

namespace bifold::figure {
namespace {

using Sample = LegendEntry::Sample;

/// By the number of stable equilibria; the last stands for more, too.
constexpr std::array<Colour, 5> shades{0xfdf0d5, 0xeaf2f9, 0xbcd7ee, 0x8db8de, 0x6a98c8};

constexpr double thin = 0.6;

bool is_codimension_two(std::string_view kind) { return kind != "fold" && kind != "branch" && kind != "hopf"; }

/// The name and the stroke of a curve between a row and the next.
std::pair<std::string, Stroke> style_after(const Table& curve, std::size_t row) {
  if (curve.number("point", row) > 0 && row + 1 < curve.rows) ++row;
  const auto& kind = curve.attributes.get<std::string>("kind");
  const double coefficient = curve.number("coefficient", row);
  const Dash dash = coefficient > 0 ? Dash::dashed : Dash::solid;
  if (kind == "fold") return {"folds", {Dash::solid, colour::black}};
  if (kind == "hopf") {
    const char* name = coefficient > 0 ? "Hopf, subcritical" : (coefficient < 0 ? "Hopf, supercritical" : "Hopf");
    return {name, {coefficient > 0 || coefficient < 0 ? dash : Dash::dotted, colour::vermilion}};
  }
  if (curve.attributes.get<std::string>("type") != "threshold") return {"branch points", {Dash::solid, colour::purple}};
  return {coefficient > 0 ? "R₀ = 1, backward" : "R₀ = 1, forward", {dash, colour::green}};
}

void add_curve(const Table& curve, const Variable& x, const Variable& y, Panel& panel,
               std::vector<LegendEntry>& legend) {
  const std::vector<double> xs = x.values(curve), ys = y.values(curve);
  Curve& drawn = panel.curves.emplace_back();
  for (std::size_t row = 0; row < curve.rows; ++row) {
    auto [name, stroke] = style_after(curve, row);
    if (row + 1 < curve.rows && std::ranges::count(legend, name, &LegendEntry::text) == 0) {
      legend.push_back({name, Sample::line, stroke});
    }
    // Among equilibria that are unstable on both sides, a curve bounds no region.
    const std::size_t ordinary = curve.number("point", row) > 0 && row + 1 < curve.rows ? row + 1 : row;
    if (curve.number("unstable", ordinary) > 0) stroke.width = thin;
    drawn.push_back({{xs[row], ys[row]}, stroke, curve.number("corner", row) > 0});
  }
}

void add_regions(const Table& regions, const Variable& x, const Variable& y, Panel& panel,
                 std::vector<LegendEntry>& legend) {
  const std::vector<double> xs = x.values(regions), ys = y.values(regions);
  std::set<std::size_t> counts;
  for (std::size_t row = 0; row < regions.rows; ++row) {
    const double stable = regions.number("stable_count", row);
    if (!(stable >= 0)) continue;
    const auto count = static_cast<std::size_t>(std::min<double>(stable, shades.size() - 1));
    counts.insert(count);
    if (panel.areas.empty() || regions.number("region", row) != regions.number("region", row - 1)) {
      panel.areas.push_back({{}, shades[count]});
    }
    panel.areas.back().outline.push_back({xs[row], ys[row]});
  }
  for (const std::size_t count : counts) {
    const std::string name = text("{}{} stable", count, count + 1 == shades.size() ? " or more" : "");
    legend.push_back({.text = name, .sample = Sample::area, .symbol = {.colour = shades[count]}});
  }
}

/// A varied parameter has its range; anything else, the room that its values need.
Scale scale_of(const Result& result, const Variable& variable, std::optional<bool> log) {
  const auto& varied = result.attributes.get<std::vector<std::string>>("varied");
  Spread spread{.features = variable.values(*result.find("points")), .resolution = 0.015};
  for (std::size_t k = 0; k < varied.size(); ++k) {
    if (variable.column != "parameters/" + varied[k]) continue;
    const auto entry = [&](const char* name) {
      const auto& values = result.attributes.get<std::vector<double>>(name);
      return k < values.size() ? values[k] : NAN;
    };
    spread.values = {entry("range_lower"), entry("range_upper")};
    if (!log && (entry("range_log") == 1 || spread.values[0] <= 0)) log = entry("range_log") == 1;
    return fit_scale(spread, log);
  }
  for (const Table* curve : result.group("curves"))
    std::ranges::copy(variable.values(*curve), std::back_inserter(spread.values));
  return fit_scale(spread, log).padded(0.06);
}

}  // namespace

Chart plane_chart(const Result& result, const FigureOptions& options) {
  const auto& varied = result.attributes.get<std::vector<std::string>>("varied");
  const Table* points = result.find("points");
  if (points == nullptr) throw InputError("cannot plot this diagram: it has no table of points");
  const Variable x = find_variable(*points, options.x.empty() ? varied[0] : options.x);
  const std::string other = x.column == "parameters/" + varied[1] ? varied[0] : varied[1];
  Chart chart;
  for (const std::string& name : options.y.empty() ? std::vector{other} : options.y) {
    const Variable y = find_variable(*points, name);
    Panel& panel = chart.panels.emplace_back(
        Panel{{x.label, scale_of(result, x, options.log_x)}, {y.label, scale_of(result, y, options.log_y)}});
    for (const Table* curve : result.group("curves")) add_curve(*curve, x, y, panel, chart.legend);
    const std::vector<double> xs = x.values(*points), ys = y.values(*points);
    for (std::size_t row = 0; row < points->rows; ++row) {
      const std::string& kind = points->text("kind", row);
      if (!is_codimension_two(kind)) continue;
      panel.markers.push_back({{xs[row], ys[row]}, symbol_of(kind), short_label(kind, points->text("label", row))});
      explain_point(kind, chart.legend);
    }
    const Table* regions = result.find("regions");
    const bool is_box =
        x.column != y.column && x.column.starts_with("parameters/") && y.column.starts_with("parameters/");
    if (regions != nullptr && is_box) add_regions(*regions, x, y, panel, chart.legend);
    if (panel.curves.empty()) panel.message = "no curve was found";
  }
  const auto has_thin = [](const Curve& curve) {
    return std::ranges::any_of(curve, [](const Vertex& vertex) { return vertex.stroke.width == thin; });
  };
  if (std::ranges::any_of(chart.panels.front().curves, has_thin)) {
    chart.legend.push_back({"thin: unstable on both sides", Sample::line, {Dash::solid, colour::grey, thin}});
  }
  return chart;
}

}  // namespace bifold::figure
