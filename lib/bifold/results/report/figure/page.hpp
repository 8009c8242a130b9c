#pragma once

#include <string>
#include <vector>

#include "bifold/results/report/figure/labels.hpp"

// A chart laid out. Lengths are in points: within a frame from its lower left corner, otherwise from the page's.
namespace bifold::figure {

struct Caption {
  std::string text;
  Point centre;
  double scale = 1;  ///< Of font_size.
  Colour colour = colour::black;
  bool upright = false;  ///< Read from below.
};

struct Frame {
  Box box;
  std::vector<Tick> x_ticks, y_ticks;  ///< Their values are lengths.
  bool has_x_numbers = true;
  std::vector<Area> areas;
  std::vector<Path> paths;
  std::vector<Marker> markers;
  std::vector<Label> labels;
};

constexpr double legend_sample_width = 22;

struct Page {
  Point size;
  std::vector<Frame> frames;
  std::vector<Caption> captions;
  std::vector<std::pair<Point, LegendEntry>> legend;  ///< Each with the place where its text begins.
};

[[nodiscard]] Page lay_out(const Chart& chart);

}  // namespace bifold::figure
