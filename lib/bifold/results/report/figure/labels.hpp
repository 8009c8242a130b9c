#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bifold/results/report/figure/paths.hpp"

namespace bifold::figure {

struct Box {
  Point low, high;

  [[nodiscard]] Point centre() const { return {(low.x + high.x) / 2, (low.y + high.y) / 2}; }
  [[nodiscard]] Point size() const { return {high.x - low.x, high.y - low.y}; }
  [[nodiscard]] bool overlaps(const Box& other) const {
    return low.x < other.high.x && other.low.x < high.x && low.y < other.high.y && other.low.y < high.y;
  }
};

constexpr double label_scale = 0.9;  ///< Of font_size.

struct Label {
  std::string text;
  Box box;
  std::optional<std::pair<Point, Point>> leader;  ///< A line to the marker, if that is not close by.
};

/// Puts each marker's label near it, inside the frame, clear of markers and other labels, and where there is room clear
/// of the paths. A label that finds no place is left out. Lengths are as in paths.hpp.
[[nodiscard]] std::vector<Label> place_labels(const std::vector<Marker>& markers, const std::vector<Path>& paths,
                                              Point size);

}  // namespace bifold::figure
