#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/figure/envelope.hpp"
#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/results/report/figure/symbols.hpp"
#include "bifold/results/report/figure/view.hpp"
#include "bifold/results/study/orbit_rows.hpp"
#include "bifold/support/error.hpp"

namespace bifold::figure {
namespace {

using Sample = LegendEntry::Sample;

constexpr Stroke stable_stroke{Dash::solid, colour::blue, 1.5};
constexpr Stroke unstable_stroke{Dash::dashed, colour::vermilion, 1.3};
constexpr Stroke stable_orbit_stroke{Dash::solid, colour::green, 2.2};
constexpr Stroke unstable_orbit_stroke{Dash::dashed, colour::purple, 1.9};
constexpr Stroke undecided_stroke{Dash::dotted, colour::grey, 1.3};
constexpr Stroke trajectory_stroke{Dash::solid, colour::black, 0.5};
constexpr Symbol marked_symbol{Shape::circle, false, colour::grey};

const Table& table_or_empty(const Result& result, std::string_view name) {
  static const Table empty;
  const Table* table = result.find(name);
  return table != nullptr ? *table : empty;
}

/// A stretch has the stability of its ordinary rows. One of them may be undecided only for lying on the axis itself.
Stroke stroke_after(const Table& branch, std::size_t row) {
  const bool is_family = branch.name.starts_with("cycles/");
  const auto is_special = [&](std::size_t k) { return k < branch.rows && branch.number("point", k) > 0; };
  // The smallest orbit beside a Hopf point has a multiplier too near 1 to tell; the next one decides.
  const std::size_t beyond = !is_family ? row : is_special(row) ? row + 2 : is_special(row + 1) ? row - 1 : row;
  for (const std::size_t end : {row, row + 1, beyond}) {
    if (end >= branch.rows) continue;
    const double stable = branch.number("stable", end);
    if (is_special(end) || std::isnan(stable)) continue;
    if (is_family) return stable != 0 ? stable_orbit_stroke : unstable_orbit_stroke;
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

/// The values along a trajectory of the full model, in which a parameter of the diagram is a state or a quantity.
std::vector<double> along(const Table& trajectory, const Variable& variable) {
  if (variable.column == "parameters/t") return Variable{.column = "t"}.values(trajectory);
  const std::string name = variable.column.substr(variable.column.find('/') + 1);
  if (!variable.column.starts_with("parameters/") && trajectory.find(variable.column) != nullptr)
    return variable.values(trajectory);
  if (!trajectory.series("states", name) && !trajectory.series("quantities", name)) {
    throw InputError(text(
        "cannot lay the trajectory over the diagram: it has no '{}'; simulate the model without holding that", name));
  }
  return find_variable(trajectory, name).values(trajectory);
}

/// What the panels of a diagram draw from.
class Scene {
 public:
  Scene(const Result& result, const Table* trajectory)
      : result_(result), trajectory_(trajectory), upper_(result, "max"), lower_(result, "min") {}

  [[nodiscard]] bool has_orbits() const { return !upper_.families.empty(); }
  [[nodiscard]] const Table& points() const { return upper_.points; }

  /// The branches of the view, and the orbits that have a place in a panel of y.
  [[nodiscard]] DiagramView with_orbits(DiagramView view, const Variable& y) const {
    for (const Envelope* side : sides(view.x, y)) {
      for (const Table& family : side->families) view.branches.push_back(&family);
    }
    return view;
  }

  [[nodiscard]] Panel panel(const DiagramView& equilibria, const Variable& y, std::optional<bool> log_y) const {
    const DiagramView view = with_orbits(equilibria, y);
    if (y.column == "period") log_y = has_log_period(result_, log_y);
    Curve course;
    std::vector<double> heights;
    if (trajectory_ != nullptr && y.column != "period" && !view.branches.empty()) {
      const std::vector<double> xs = along(*trajectory_, view.x), ys = along(*trajectory_, y);
      for (std::size_t row = 0; row < xs.size(); ++row) {
        course.push_back({{xs[row], ys[row]}, trajectory_stroke, true});
        if (!view.is_detail && xs[row] >= view.x_scale.lower && xs[row] <= view.x_scale.upper)
          heights.push_back(ys[row]);
      }
    }
    Panel panel{.x = {view.x.label, view.x_scale}, .y = {y.label, view.vertical_scale(y, log_y, heights).padded(0.06)}};
    if (!course.empty()) panel.curves.push_back(std::move(course));
    for (const Table* branch : view.branches) panel.curves.push_back(branch_curve(*branch, view.x, y));
    const auto add_markers = [&](const Table& table, const auto& is_wanted, bool is_labelled) {
      const std::vector<double> xs = view.x.values(table), ys = y.values(table);
      for (std::size_t row = 0; row < table.rows; ++row) {
        const std::string& kind = table.text("kind", row);
        if (!is_wanted(row)) continue;
        panel.markers.push_back({{xs[row], ys[row]},
                                 kind.empty() ? marked_symbol : symbol_of(kind),
                                 is_labelled ? short_label(kind, table.text("label", row)) : ""});
      }
    };
    const auto every = [](std::size_t) { return true; };
    const auto is_orbit = [&](std::size_t row) { return is_cycle_point(*result_.find("points"), row); };
    const std::vector<const Envelope*> drawn = sides(view.x, y);
    add_markers(table_or_empty(result_, "at"), every, false);
    for (const Envelope* side : drawn) add_markers(side->marked, every, false);
    add_markers(points(), std::not_fn(is_orbit), true);
    for (const Envelope* side : drawn) add_markers(side->points, is_orbit, side == drawn.front());
    if (view.branches.empty()) panel.message = "no equilibria found in this range";
    if (y.column == "period" && !has_orbits()) panel.message = "no periodic orbits";
    return panel;
  }

 private:
  /// Extremes of two states are reached at different times, and those of an array's norm are not recorded.
  [[nodiscard]] std::vector<const Envelope*> sides(const Variable& x, const Variable& y) const {
    const auto is_constant = [](const Variable& v) {
      return v.column == "period" || v.column.starts_with("parameters/");
    };
    if (is_constant(x) && is_constant(y)) return {&upper_};
    if (!is_constant(x) && !is_constant(y)) return {};
    switch ((is_constant(x) ? y : x).measure) {
      case Variable::Measure::element: return {&upper_, &lower_};
      case Variable::Measure::max: return {&upper_};
      case Variable::Measure::min: return {&lower_};
      default: return {};
    }
  }

  const Result& result_;
  const Table* trajectory_;
  Envelope upper_, lower_;
};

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

std::vector<LegendEntry> legend_of(const Chart& chart, const Table& points, const Table& marked) {
  std::vector<LegendEntry> legend;
  for (const auto& [name, stroke] :
       {std::pair{"stable", stable_stroke}, std::pair{"unstable", unstable_stroke},
        std::pair{"stable orbits", stable_orbit_stroke}, std::pair{"unstable orbits", unstable_orbit_stroke},
        std::pair{"undecided", undecided_stroke}, std::pair{"trajectory", trajectory_stroke}}) {
    const auto has_stroke = [&](const Curve& curve) {
      return curve.size() > 1 && std::any_of(curve.begin(), curve.end() - 1, [&](const Vertex& vertex) {
               return vertex.stroke == stroke && !std::isnan(vertex.at.x + vertex.at.y);
             });
    };
    const auto shows = [&](const Panel& panel) { return std::ranges::any_of(panel.curves, has_stroke); };
    if (std::ranges::any_of(chart.panels, shows)) legend.push_back({name, Sample::line, stroke});
  }
  for (std::size_t row = 0; row < points.rows; ++row) explain_point(points.text("kind", row), legend);
  if (marked.rows > 0) legend.push_back({.text = "marked value", .sample = Sample::symbol, .symbol = marked_symbol});
  return legend;
}

/// The voltages, if there are any: states called v, vs, v1 or the like, that are negative somewhere. A gate may part
/// the branches better, but a neuron's diagram is read in its voltage.
std::vector<Variable> telling(const std::vector<Variable>& states, std::span<const Table* const> branches) {
  std::vector<Variable> voltages;
  std::ranges::copy_if(states, std::back_inserter(voltages), [&](const Variable& state) {
    const auto goes_negative = [&](const Table* branch) {
      return std::ranges::any_of(state.values(*branch), [](double value) { return value < 0; });
    };
    return (state.column.starts_with("states/v") || state.column.starts_with("states/V")) &&
           std::ranges::any_of(branches, goes_negative);
  });
  return voltages.empty() ? states : voltages;
}

Variable period() { return {.column = "period", .label = "period"}; }

Variable variable_named(const Result& result, const DiagramView& view, const std::string& name) {
  const auto is_own = [&](const char* group) { return view.points->series(group, name).has_value(); };
  if (name == "period" && std::ranges::none_of(std::array{"states", "quantities", "parameters"}, is_own)) {
    if (std::ranges::count(result.attributes.get<std::vector<std::string>>("options"), "--cycles") > 0) return period();
    throw InputError("cannot plot 'period': this diagram was computed without --cycles");
  }
  // Without a branch, nothing records the names of the quantities.
  if (view.branches.empty()) return {.label = with_greek(name)};
  return find_variable(*view.branches.front(), name);
}

}  // namespace

Chart diagram_chart(const Result& result, const FigureOptions& options) {
  const auto& varied = result.attributes.get<std::vector<std::string>>("varied");
  if (varied.empty()) throw InputError("cannot plot this diagram: it does not say which parameter was varied");
  const Table& marked = table_or_empty(result, "at");
  const Table* trajectory = options.trajectory ? options.trajectory->find("trajectory") : nullptr;
  if (options.trajectory && trajectory == nullptr)
    throw InputError("what is laid over a diagram must be a result of 'simulate'");
  const Scene scene(result, trajectory);
  DiagramView view{.branches = result.group("branches"), .points = &scene.points()};
  view.x = variable_named(result, view, varied.front());
  view.x_scale = range_scale(result, view, options.log_x);
  if (!options.x.empty() && options.x != varied.front()) {
    const Variable x = variable_named(result, view, options.x);
    const Scale reach = scene.with_orbits(view, x).vertical_scale(x, false);
    view.x = x;
    view.x_scale = horizontal_scale(view, reach.lower, reach.upper, options.log_x);
  }

  std::vector<Variable> ys;
  ys.reserve(options.y.size());
  for (const std::string& name : options.y) ys.push_back(variable_named(result, view, name));
  const Table& columns = view.branches.empty() ? table_or_empty(result, "values") : *view.branches.front();
  const DiagramView whole_view = scene.with_orbits(view, {});
  if (ys.empty()) ys.push_back(whole_view.clearest(telling(state_variables(columns), view.branches)));
  if (options.y.empty() && scene.has_orbits() && view.x.column != "period") ys.push_back(period());

  const std::optional<Scale> detail = whole_view.detail(ys, options.log_y);
  Chart chart{.columns = detail ? 2U : 1U};
  for (const Variable& y : ys) {
    Panel& whole = chart.panels.emplace_back(scene.panel(view, y, options.log_y));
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
    chart.panels.push_back(scene.panel(enlarged, y, options.log_y));
  }
  chart.legend = legend_of(chart, *view.points, marked);
  if (detail)
    chart.legend.push_back(
        {.text = "enlarged on the right", .sample = Sample::area, .symbol = {.colour = colour::pale}});
  return chart;
}

}  // namespace bifold::figure
