#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/figure/lettering.hpp"

namespace bifold::figure {

Panel bar_panel(std::vector<Bar> bars, std::string label) {
  constexpr std::size_t most_bars = 20;
  std::erase_if(bars, [](const Bar& bar) { return !std::isfinite(bar.value); });
  std::ranges::stable_sort(bars, std::greater(),
                           [](const Bar& bar) { return static_cast<float>(std::abs(bar.value)); });
  const std::size_t count = std::min(bars.size(), most_bars);

  Panel panel;
  panel.x.label = std::move(label);
  if (bars.size() > count) panel.x.label += text(" (the {} largest of {})", count, bars.size());
  const double top = static_cast<double>(count) + 0.7;
  panel.y.scale = {.lower = 0.3, .upper = top, .names = std::vector<std::string>(count)};
  double least = 0, greatest = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const double value = bars[k].value, place = static_cast<double>(count - k), half = 0.32;
    panel.y.scale.names[count - k - 1] = wrap(with_greek(bars[k].name), 120, 1).front();
    panel.areas.push_back({{{0, place - half}, {value, place - half}, {value, place + half}, {0, place + half}},
                           value > 0 ? colour::vermilion : colour::blue});
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  panel.x.scale = Scale{.lower = least, .upper = greatest > least ? greatest : 1}.padded(0.06);
  panel.curves.push_back({{{0, 0.3}, {.width = 0.6}}, {{0, top}, {.width = 0.6}}});
  return panel;
}

Chart elasticity_chart(const Result& result) {
  std::vector<Bar> bars;
  if (const Table* table = result.find("r0"); table != nullptr && table->rows == 1) {
    for (const Series& series : table->series("elasticities")) bars.push_back({series.name(), series[0]});
  }
  Chart chart{.panels = {bar_panel(std::move(bars), "elasticity of R₀")}};
  if (chart.panels[0].areas.empty()) chart.panels[0].message = "R₀ has no elasticity";
  for (const auto& [words, shade] : {std::pair("raises R₀", colour::vermilion), std::pair("lowers R₀", colour::blue)}) {
    chart.legend.push_back({.text = words, .sample = LegendEntry::Sample::area, .symbol = {.colour = shade}});
  }
  return chart;
}

}  // namespace bifold::figure
