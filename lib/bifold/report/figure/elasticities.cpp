#include <algorithm>
#include <cmath>

#include "bifold/report/figure/builders.hpp"
#include "bifold/report/figure/lettering.hpp"
#include "bifold/support/text.hpp"

namespace bifold::figure {

Chart elasticity_chart(const Result& result) {
  constexpr std::size_t most_bars = 20;
  const Table* table = result.find("r0");
  std::vector<Series> all =
      table != nullptr && table->rows == 1 ? table->series("elasticities") : std::vector<Series>();
  std::erase_if(all, [](const Series& series) { return !std::isfinite(series[0]); });
  std::ranges::stable_sort(all, std::greater(), [](const Series& s) { return static_cast<float>(std::abs(s[0])); });
  const std::size_t count = std::min(all.size(), most_bars);

  Panel panel;
  panel.x.label = "elasticity of R₀";
  if (all.size() > count) panel.x.label += text(" (the {} largest of {})", count, all.size());
  if (all.empty()) panel.message = "R₀ has no elasticity";
  const double top = static_cast<double>(count) + 0.7;
  panel.y.scale = {.lower = 0.3, .upper = top, .names = std::vector<std::string>(count)};
  double least = 0, greatest = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const double value = all[k][0], place = static_cast<double>(count - k), half = 0.32;
    panel.y.scale.names[count - k - 1] = wrap(with_greek(all[k].name()), 120, 1).front();
    panel.areas.push_back({{{0, place - half}, {value, place - half}, {value, place + half}, {0, place + half}},
                           value > 0 ? colour::vermilion : colour::blue});
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  panel.x.scale = Scale{.lower = least, .upper = greatest > least ? greatest : 1}.padded(0.06);
  panel.curves.push_back({{{0, 0.3}, {.width = 0.6}}, {{0, top}, {.width = 0.6}}});
  Chart chart{.panels = {std::move(panel)}};
  for (const auto& [words, shade] : {std::pair("raises R₀", colour::vermilion), std::pair("lowers R₀", colour::blue)}) {
    chart.legend.push_back({.text = words, .sample = LegendEntry::Sample::area, .symbol = {.colour = shade}});
  }
  return chart;
}

}  // namespace bifold::figure
