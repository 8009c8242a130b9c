#include "bifold/results/report/figure/labels.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "bifold/results/report/figure/lettering.hpp"

namespace bifold::figure {
namespace {

constexpr double forbidden = std::numeric_limits<double>::infinity();
constexpr double near_gap = 6;

Box around(Point centre, double half_width, double half_height) {
  return {{centre.x - half_width, centre.y - half_height}, {centre.x + half_width, centre.y + half_height}};
}

double gap_between(const Box& box, Point point) {
  return std::hypot(point.x - std::clamp(point.x, box.low.x, box.high.x),
                    point.y - std::clamp(point.y, box.low.y, box.high.y));
}

/// The label with its nearest edge or corner at `gap` from the marker.
Label towards(Point marker, const std::string& words, double angle, double gap) {
  const Point way{std::cos(angle), std::sin(angle)};
  const Point half{label_scale * text_width(words) / 2 + 1, label_scale * font_size * 0.65};
  const Point anchor{marker.x + gap * way.x, marker.y + gap * way.y};
  const Point centre{anchor.x + half.x * std::clamp(3 * way.x, -1.0, 1.0),
                     anchor.y + half.y * std::clamp(3 * way.y, -1.0, 1.0)};
  Label label{words, around(centre, half.x, half.y)};
  if (gap > 2 * near_gap) label.leader = {{marker.x + 5 * way.x, marker.y + 5 * way.y}, anchor};
  return label;
}

std::vector<Point> leader_points(const Label& label) {
  std::vector<Point> points;
  for (int step = 0; label.leader && step < 16; ++step) {
    const auto& [from, to] = *label.leader;
    points.push_back({std::lerp(from.x, to.x, step / 16.0), std::lerp(from.y, to.y, step / 16.0)});
  }
  return points;
}

struct Surroundings {
  Point size;
  const std::vector<Marker>& markers;
  std::vector<Label> labels;
  std::vector<Point> ink;

  /// In points of distance that would be as bad.
  [[nodiscard]] double cost(const Label& label, const Marker& own) const {
    constexpr double ticks = 5;
    const Box& box = label.box;
    if (box.low.x < ticks || box.low.y < ticks || box.high.x > size.x - ticks || box.high.y > size.y - ticks) {
      return forbidden;
    }
    if (std::ranges::any_of(labels, [&](const Label& other) { return other.box.overlaps(box); })) return forbidden;
    const double own_gap = gap_between(box, own.at);
    double total = own_gap;
    for (const Marker& marker : markers) {
      const double gap = gap_between(box, marker.at);
      if (gap < 4.5) return forbidden;
      const bool is_elsewhere = std::hypot(marker.at.x - own.at.x, marker.at.y - own.at.y) > 1;
      if (is_elsewhere && !label.leader && gap < own_gap + 4) total += 20;  // It could be taken for that one's.
    }
    for (const Point point : leader_points(label)) {
      for (const Label& other : labels) total += gap_between(other.box, point) == 0 ? 20 : 0;
    }
    const Box clearance = around(box.centre(), box.size().x / 2 + 1.5, box.size().y / 2 + 1.5);
    const auto covered = std::ranges::count_if(ink, [&](Point point) { return clearance.overlaps({point, point}); });
    return total + (covered > 0 ? 300.0 + covered : 0);
  }
};

}  // namespace

std::vector<Label> place_labels(const std::vector<Marker>& markers, const std::vector<Path>& paths, Point size) {
  constexpr int directions = 16;
  constexpr std::size_t most_labels = 40;
  // Among many labels, one that is far from its marker or lies on a curve hides more than it tells.
  const bool is_crowded = std::ranges::count_if(markers, [](const Marker& one) { return !one.label.empty(); }) > 16;
  const double worst = is_crowded ? 40 : forbidden;
  Surroundings surroundings{size, markers};
  for (const Path& path : paths)
    surroundings.ink.insert(surroundings.ink.end(), path.points.begin(), path.points.end());
  std::size_t tried = 0;
  for (const Marker& marker : markers) {
    if (marker.label.empty() || ++tried > most_labels) continue;
    const std::string words = printable(marker.label);
    Label best;
    double least = forbidden;
    for (const double gap : {near_gap, 10.0, 18.0, 28.0, 42.0, 60.0, 80.0}) {
      for (int direction = 0; direction < directions && gap < least; ++direction) {
        Label label = towards(marker.at, words, 2 * std::numbers::pi * direction / directions, gap);
        const double cost = surroundings.cost(label, marker);
        if (cost < least - 0.5) least = cost, best = std::move(label);
      }
    }
    if (least >= worst) continue;
    for (const Point point : leader_points(best)) surroundings.ink.push_back(point);
    surroundings.labels.push_back(std::move(best));
  }
  return std::move(surroundings.labels);
}

}  // namespace bifold::figure
