#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/support/error.hpp"

namespace bifold::figure {
namespace {

using Numbers = std::vector<double>;

constexpr std::size_t most_panels = 24, most_cells = 150, most_dots = 3000, most_shades = 24;
constexpr Colour no_value = 0xcfcfcf;

/// From pale yellow to deep blue, darkening evenly, so that it also reads in grey.
Colour shade_at(double fraction) {
  constexpr std::array<Colour, 5> stops{0xfdf3c4, 0xa5d9b4, 0x41a9bd, 0x2462a6, 0x16215e};
  const double place = fraction * (stops.size() - 1);
  const auto k = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  Colour mixed = 0;
  for (const unsigned shift : {0U, 8U, 16U}) {
    const double part =
        std::lerp(stops[k] >> shift & 255U, stops[k + 1] >> shift & 255U, place - static_cast<double>(k));
    mixed |= static_cast<Colour>(std::lround(part)) << shift;
  }
  return mixed;
}

/// Small counts get a colour each.
ColourBar colour_bar(const Series& quantity) {
  const Numbers& values = quantity.column->numbers;
  double least = INFINITY, greatest = -least;
  bool is_whole = true;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    least = std::min(least, value);
    greatest = std::max(greatest, value);
    is_whole = is_whole && value == std::floor(value);
  }
  ColourBar bar{{with_greek(quantity.name()), fit_scale({.values = values}, least > 0 && greatest > 300 * least)}};
  std::size_t shades = most_shades;
  if (is_whole && least <= greatest && greatest - least < 10 && std::abs(least) < 1e3) {
    bar.axis.scale = {.lower = least - 0.5, .upper = greatest + 0.5, .counts = true};
    shades = static_cast<std::size_t>(greatest - least) + 1;
  }
  for (std::size_t k = 0; k < shades; ++k) {
    bar.colours.push_back(shade_at(shades > 1 ? static_cast<double>(k) / static_cast<double>(shades - 1) : 0.5));
  }
  return bar;
}

Colour colour_of(const ColourBar& bar, double value) {
  if (std::isnan(value)) return no_value;
  const auto count = static_cast<double>(bar.colours.size());
  const double position = std::isinf(value) ? value : bar.axis.scale.position(value);
  return bar.colours[static_cast<std::size_t>(std::fmin(std::fmax(position * count, 0), count - 1))];
}

/// One side of a heat map: which of the grid's values it shows, and the edges of their cells.
struct Side {
  Axis axis;
  std::vector<std::size_t> offsets;  ///< Add those of the two sides for a row of the samples.
  Numbers edges;
};

class SweepFigure {
 public:
  SweepFigure(const Result& result, const Table& samples, const FigureOptions& options)
      : result_(result), samples_(samples), options_(options), parameters_(samples.series("parameters")) {}

  [[nodiscard]] Chart chart() const {
    std::vector<Series> quantities = samples_.series("quantities");
    if (!options_.y.empty()) {
      const std::vector<Series> all = std::exchange(quantities, {});
      for (const std::string& name : options_.y) quantities.push_back(all[place_of(name, all, "values")]);
    }
    quantities.resize(std::min(quantities.size(), most_panels));
    const std::size_t x = options_.x.empty() ? 0 : place_of(options_.x, parameters_, "swept parameters");
    const Numbers& sizes = result_.attributes.get<Numbers>("grid_sizes");
    const bool is_map = sizes.size() == 2 && parameters_.size() == 2 && sizes[0] >= 2 && sizes[1] >= 2 &&
                        sizes[0] * sizes[1] == static_cast<double>(samples_.rows);
    const Table* correlations = result_.find("correlations");
    const bool has_bars = correlations != nullptr && parameters_.size() > 1 && options_.x.empty();
    Chart chart{.columns = quantities.size() > 2 ? 2U : 1U};
    for (const Series& quantity : quantities) {
      chart.panels.push_back(is_map     ? heat_map(quantity, x, sizes)
                             : has_bars ? bars(quantity, *correlations)
                                        : against(quantity, x));
    }
    const auto has_gap = [](const Series& quantity) {
      return std::ranges::any_of(quantity.column->numbers, [](double value) { return std::isnan(value); });
    };
    if (is_map && std::ranges::any_of(quantities, has_gap)) {
      chart.legend.push_back({.text = "no value", .sample = LegendEntry::Sample::area, .symbol = {.colour = no_value}});
    }
    return chart;
  }

 private:
  static std::size_t place_of(const std::string& name, const std::vector<Series>& all, const char* what) {
    std::vector<std::string> names(all.size());
    std::ranges::transform(all, names.begin(), &Series::name);
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) throw InputError(text("cannot plot '{}': the {} are {}", name, what, join(names, ", ")));
    return found - names.begin();
  }

  [[nodiscard]] bool is_log(std::size_t parameter) const {
    const Numbers& log = result_.attributes.get<Numbers>("swept_log");
    return parameter < log.size() && log[parameter] != 0;
  }

  [[nodiscard]] Side side(std::size_t parameter, const Numbers& sizes, std::optional<bool> log) const {
    const auto size = static_cast<std::size_t>(sizes[parameter]), cells = std::min(size, most_cells);
    const std::size_t stride = parameter == 0 ? samples_.rows / size : 1;
    const Series& values = parameters_[parameter];
    const Scale scale = fit_scale({.values = values.column->numbers}, log.value_or(is_log(parameter)));
    Side side{{with_greek(values.name()), scale}};
    Numbers places;
    for (std::size_t k = 0; k < cells; ++k) {
      side.offsets.push_back(k * (size - 1) / (cells - 1) * stride);
      places.push_back(scale.position(values[side.offsets.back()]));
    }
    side.edges.push_back(scale.value(1.5 * places[0] - 0.5 * places[1]));
    for (std::size_t k = 1; k < cells; ++k) side.edges.push_back(scale.value((places[k - 1] + places[k]) / 2));
    side.edges.push_back(scale.value(1.5 * places[cells - 1] - 0.5 * places[cells - 2]));
    side.axis.scale.lower = side.edges.front();
    side.axis.scale.upper = side.edges.back();
    return side;
  }

  [[nodiscard]] Panel heat_map(const Series& quantity, std::size_t across, const Numbers& sizes) const {
    const Side x = side(across, sizes, options_.log_x), y = side(1 - across, sizes, options_.log_y);
    const ColourBar bar = colour_bar(quantity);
    Panel panel{.x = x.axis, .y = y.axis, .bar = bar};
    const std::size_t width = x.offsets.size(), height = y.offsets.size();
    for (std::size_t j = 0; j < height; ++j) {
      const auto colour = [&](std::size_t i) { return colour_of(bar, quantity[x.offsets[i] + y.offsets[j]]); };
      for (std::size_t first = 0, last = 0; first < width; first = last) {
        while (last < width && colour(last) == colour(first)) ++last;
        // A run of cells reaches under those drawn after it, so that no seam shows.
        const double left = x.edges[first], right = std::lerp(x.edges[last], x.edges[std::min(last + 1, width)], 0.1);
        const double bottom = y.edges[j], top = y.edges[std::min(j + 2, height)];
        panel.areas.push_back({{{left, bottom}, {right, bottom}, {right, top}, {left, top}}, colour(first)});
      }
    }
    return panel;
  }

  /// A line if nothing else varies, and otherwise dots.
  [[nodiscard]] Panel against(const Series& quantity, std::size_t parameter) const {
    const Series& x = parameters_[parameter];
    const Numbers& values = quantity.column->numbers;
    Panel panel{
        {with_greek(x.name()),
         fit_scale({.values = x.column->numbers}, options_.log_x.value_or(is_log(parameter))).padded(0.03)},
        {with_greek(quantity.name()), fit_scale({.values = values}, options_.log_y.value_or(false)).padded(0.06)}};
    panel.y.scale.counts = std::ranges::none_of(values, [](double value) { return value > std::floor(value); });
    std::vector<std::size_t> order(samples_.rows);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t row) { return x[row]; });
    const bool is_line = parameters_.size() == 1;
    const auto is_gap = [&](std::size_t k) { return k >= order.size() || std::isnan(values[order[k]]); };
    Curve line;
    for (std::size_t k = 0; k < order.size(); k += is_line ? 1 : order.size() / most_dots + 1) {
      const Point at{x[order[k]], values[order[k]]};
      if (is_line) line.push_back({at, {.colour = colour::blue}, true});
      if (!is_line || order.size() <= 40 || (is_gap(k - 1) && is_gap(k + 1))) {
        panel.markers.push_back({at, {.filled = is_line, .colour = colour::blue}});
      }
    }
    if (is_line) panel.curves.push_back(std::move(line));
    return panel;
  }

  static Panel bars(const Series& quantity, const Table& correlations) {
    std::vector<Bar> all;
    for (std::size_t row = 0; row < correlations.rows; ++row) {
      if (correlations.text("quantity", row) != quantity.name()) continue;
      all.push_back({correlations.text("parameter", row), correlations.number("prcc", row)});
    }
    Panel panel = bar_panel(std::move(all), "partial rank correlation with " + with_greek(quantity.name()));
    panel.x.scale = Scale{.lower = -1, .upper = 1}.padded(0.02);
    if (panel.areas.empty()) panel.message = "no correlation is defined";
    return panel;
  }

  const Result& result_;
  const Table& samples_;
  const FigureOptions& options_;
  std::vector<Series> parameters_;
};

}  // namespace

Chart sweep_chart(const Result& result, const FigureOptions& options) {
  const Table* samples = result.find("samples");
  if (result.attributes.contains("shard")) throw InputError("cannot plot one shard of a sweep; merge the shards first");
  if (samples == nullptr || samples->series("parameters").empty() || samples->series("quantities").empty()) {
    throw InputError("cannot plot this sweep: it has no samples");
  }
  return SweepFigure(result, *samples, options).chart();
}

}  // namespace bifold::figure
