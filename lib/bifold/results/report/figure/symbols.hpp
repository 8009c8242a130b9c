#pragma once

#include <string_view>

#include "bifold/results/report/figure/chart.hpp"

namespace bifold::figure {

/// Of a kind of special point.
[[nodiscard]] Symbol symbol_of(std::string_view kind);

/// "BT[1]" for "bogdanov_takens[1]".
[[nodiscard]] std::string short_label(std::string_view kind, std::string label);

/// Adds that symbol to a legend that lacks it.
void explain_point(std::string_view kind, std::vector<LegendEntry>& legend);

}  // namespace bifold::figure
