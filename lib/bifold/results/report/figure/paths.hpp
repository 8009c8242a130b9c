#pragma once

#include <vector>

#include "bifold/results/report/figure/chart.hpp"

// Curves as they are drawn. Lengths are in points, from the lower left corner of a frame whose far corner is `size`.
namespace bifold::figure {

struct Path {
  Stroke stroke;
  std::vector<Point> points;
};

/// The curve, interpolated and cut to the frame, as one path for each run of one stroke, in steps of at most a point.
[[nodiscard]] std::vector<Path> trace_curve(const Curve& curve, Point size);

/// Leaves out stretches of broken lines that retrace an earlier one, where the dashes would fill each other's gaps.
[[nodiscard]] std::vector<Path> without_retracing(const std::vector<Path>& paths);

/// Drops the points that make no visible difference.
[[nodiscard]] std::vector<Point> simplified(const std::vector<Point>& points);

}  // namespace bifold::figure
