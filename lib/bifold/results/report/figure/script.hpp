#pragma once

#include <string>

#include "bifold/results/report/figure/page.hpp"

namespace bifold::figure {

enum class Format { svg, pdf, png };

/// A gnuplot script with its data inline, which draws the page to standard output.
[[nodiscard]] std::string gnuplot_script(const Page& page, Format format);

}  // namespace bifold::figure
