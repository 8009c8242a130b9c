#pragma once

#include <string>

#include "bifold/results/report/figure/chart.hpp"

namespace bifold::figure {

/// Draws the chart with gnuplot in the format of the path's extension, and keeps the script beside it as NAME.gp.
/// Throws InputError.
void write_chart(const Chart& chart, const std::string& path);

}  // namespace bifold::figure
