#include <algorithm>
#include <array>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/figure/variable.hpp"

namespace bifold::figure {
namespace {

constexpr std::array shapes{Shape::circle,   Shape::square, Shape::diamond,
                            Shape::triangle, Shape::wedge,  Shape::pentagon};

/// Stable equilibria are filled. While there are enough shapes, each equilibrium has its own.
LegendEntry entry_for(const Table& equilibria, std::size_t row) {
  const double stable = equilibria.number("stable", row);
  LegendEntry entry{
      .text = "undecided", .sample = LegendEntry::Sample::symbol, .symbol = {.filled = false, .colour = colour::grey}};
  if (stable == 1) entry.text = "stable", entry.symbol = {.colour = colour::blue};
  if (stable == 0) entry.text = "unstable", entry.symbol.colour = colour::vermilion;
  if (equilibria.rows > shapes.size()) return entry;
  entry.text = text("equilibrium[{}], {}", row + 1, entry.text);
  entry.symbol.shape = shapes[row];
  return entry;
}

Scale scale_for(std::vector<double> values, std::optional<bool> log) {
  return fit_scale({.values = values, .features = std::move(values), .resolution = 0.02}, log).padded(0.08);
}

Panel spectrum_panel(const Table& equilibria, const FigureOptions& options) {
  Panel panel;
  std::vector<double> real{0};
  std::vector<double> imaginary{0};
  const Column* column = equilibria.find("eigenvalues/real");
  for (std::size_t element = 0; column != nullptr && element < column->width(); ++element) {
    const auto xs = Variable{.column = "eigenvalues/real", .element = element}.values(equilibria);
    const auto ys = Variable{.column = "eigenvalues/imag", .element = element}.values(equilibria);
    for (std::size_t row = 0; row < equilibria.rows; ++row) {
      panel.markers.push_back({{xs[row], ys[row]}, entry_for(equilibria, row).symbol});
      real.push_back(xs[row]);
      imaginary.push_back(ys[row]);
    }
  }
  panel.x = {"real part of the eigenvalue", scale_for(real, options.log_x)};
  panel.y = {"imaginary part", scale_for(imaginary, options.log_y)};
  const Scale& x = panel.x.scale;
  const Scale& y = panel.y.scale;
  constexpr Stroke guide{Dash::solid, colour::grey, 0.4};
  if (equilibria.rows == 0) return panel;
  panel.areas.push_back({{{0, y.lower}, {x.upper, y.lower}, {x.upper, y.upper}, {0, y.upper}}});
  panel.curves = {{{{x.lower, 0}, guide}, {{x.upper, 0}, guide}}, {{{0, y.lower}, guide}, {{0, y.upper}, guide}}};
  return panel;
}

/// Against a variable, or without one against the number of the equilibrium.
Panel state_panel(const Table& equilibria, const Variable& y, const FigureOptions& options) {
  Panel panel{.x = {"equilibrium", {.lower = 0.01, .upper = equilibria.rows + 0.99, .counts = true}}};
  std::vector<double> xs(equilibria.rows);
  for (std::size_t row = 0; row < equilibria.rows; ++row) xs[row] = row + 1.0;
  if (!options.x.empty()) {
    const Variable x = find_variable(equilibria, options.x);
    xs = x.values(equilibria);
    panel.x = {x.label, scale_for(xs, options.log_x)};
  }
  const std::vector<double> ys = y.values(equilibria);
  panel.y = {y.label, scale_for(ys, options.log_y)};
  for (std::size_t row = 0; row < equilibria.rows; ++row) {
    panel.markers.push_back({{xs[row], ys[row]}, entry_for(equilibria, row).symbol});
  }
  return panel;
}

std::vector<Variable> vertical_variables(const Table& equilibria, const FigureOptions& options) {
  std::vector<Variable> ys;
  ys.reserve(options.y.size());
  for (const std::string& name : options.y) ys.push_back(find_variable(equilibria, name));
  if (!ys.empty()) return ys;
  const Variable x = find_variable(equilibria, options.x);
  for (const Variable& state : state_variables(equilibria)) {
    if (state.label != x.label) return {state};
  }
  return {x};
}

}  // namespace

Chart equilibria_chart(const Result& result, const FigureOptions& options) {
  const Table* equilibria = result.find("equilibria");
  Chart chart;
  if (equilibria == nullptr || equilibria->rows == 0) {
    chart.panels.emplace_back(spectrum_panel({}, options)).message = "no isolated equilibria found";
    return chart;
  }
  for (std::size_t row = 0; row < equilibria->rows; ++row) {
    LegendEntry entry = entry_for(*equilibria, row);
    if (std::ranges::find(chart.legend, entry.text, &LegendEntry::text) == chart.legend.end())
      chart.legend.push_back(std::move(entry));
  }
  if (options.x.empty() && options.y.empty()) {
    chart.panels.push_back(spectrum_panel(*equilibria, options));
    return chart;
  }
  for (const Variable& y : vertical_variables(*equilibria, options))
    chart.panels.push_back(state_panel(*equilibria, y, options));
  return chart;
}

}  // namespace bifold::figure
