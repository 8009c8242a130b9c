#include "bifold/results/report/figure/paths.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

namespace bifold::figure {
namespace {

double distance(Point a, Point b) { return std::hypot(b.x - a.x, b.y - a.y); }

Point between(Point a, Point b, double t) { return {std::lerp(a.x, b.x, t), std::lerp(a.y, b.y, t)}; }

double distance_to_segment(Point point, Point a, Point b) {
  const double along = (point.x - a.x) * (b.x - a.x) + (point.y - a.y) * (b.y - a.y);
  const double squared = (b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y);
  return distance(point, between(a, b, squared > 0 ? std::clamp(along / squared, 0.0, 1.0) : 0));
}

/// A cubic is monotone if its end slopes have the chord's sign and at most three times its size (Fritsch and Carlson).
double monotone(double slope, double chord) {
  return std::clamp(slope, std::min(0.0, 3 * chord), std::max(0.0, 3 * chord));
}

/// The centripetal parametrisation of Catmull-Rom splines, which forms no loops or cusps.
double knot_interval(Point a, Point b) { return std::sqrt(distance(a, b)); }

/// Derivatives of one coordinate by the spline's parameter, each from the parabola through three vertices. They are
/// limited so that the coordinate turns only where its values do, and unless `may_peak` only at the vertex itself.
std::vector<double> slopes(std::span<const Vertex> run, double Point::* coordinate, bool may_peak) {
  const auto length = [&](std::size_t i) { return knot_interval(run[i].at, run[i + 1].at); };
  const auto chord = [&](std::size_t i) { return (run[i + 1].at.*coordinate - run[i].at.*coordinate) / length(i); };
  const std::size_t last = run.size() - 1;
  // A step between a rise and a like fall holds the peak, however level its own chord is.
  const auto spans_peak = [&](std::size_t i) {
    if (!may_peak || i == 0 || i + 1 == last) return false;
    const double ratio = -chord(i - 1) / chord(i + 1);
    return ratio > 0.25 && ratio < 4;
  };
  std::vector<double> slope(run.size(), chord(0));
  for (std::size_t i = 1; i < last; ++i) {
    const double before = chord(i - 1);
    const double after = chord(i);
    slope[i] = std::lerp(before, after, length(i - 1) / (length(i - 1) + length(i)));
    if (spans_peak(i - 1) || spans_peak(i)) {
      // The centripetal parabola would flatten the peak; that in chord length, the interval's square, does not.
      const double back = length(i - 1), ahead = length(i);
      slope[i] = std::lerp(before / back, after / ahead, back * back / (back * back + ahead * ahead)) *
                 (spans_peak(i) ? ahead : back);
    }
    if (may_peak && before * after < 0) continue;
    if (!spans_peak(i - 1)) slope[i] = monotone(slope[i], before);
    if (!spans_peak(i)) slope[i] = monotone(slope[i], after);
  }
  slope[0] = monotone(2 * chord(0) - slope[1], chord(0));
  slope[last] = monotone(2 * chord(last - 1) - slope[last - 1], chord(last - 1));
  return slope;
}

double hermite(double from, double to, double slope_from, double slope_to, double t) {
  const double rise = to - from;
  return std::lerp(from, to, t) + t * (1 - t) * ((1 - t) * (slope_from - rise) - t * (slope_to - rise));
}

/// Gathers straight steps into paths, keeping what lies in the frame.
class Pen {
 public:
  explicit Pen(Point size) : size_(size) {}

  void draw(Point from, Point to, const Stroke& stroke) {
    double enter = 0;
    double leave = 1;
    for (const auto coordinate : {&Point::x, &Point::y}) {
      const double low = -slack - from.*coordinate;
      const double high = size_.*coordinate + slack - from.*coordinate;
      const double change = to.*coordinate - from.*coordinate;
      if (change == 0 && (low > 0 || high < 0)) return;
      if (change == 0) continue;
      enter = std::max(enter, std::min(low / change, high / change));
      leave = std::min(leave, std::max(low / change, high / change));
    }
    if (enter >= leave) return;
    const Point start = between(from, to, enter);
    const Point end = between(from, to, leave);
    if (paths.empty() || paths.back().stroke != stroke || distance(paths.back().points.back(), start) > slack) {
      paths.push_back({stroke, {start}});
    }
    const int steps = static_cast<int>(std::ceil(distance(start, end)));
    for (int step = 1; step <= steps; ++step) paths.back().points.push_back(between(start, end, 1.0 * step / steps));
  }

  std::vector<Path> paths;

 private:
  static constexpr double slack = 1e-3;
  Point size_;
};

void draw_smoothly(std::span<const Vertex> run, Pen& pen) {
  if (run.size() < 2) return;
  const std::vector<double> dx = slopes(run, &Point::x, false);
  const std::vector<double> dy = slopes(run, &Point::y, true);
  for (std::size_t i = 0; i + 1 < run.size(); ++i) {
    const Point a = run[i].at;
    const Point b = run[i + 1].at;
    const double length = knot_interval(a, b);
    const int steps = static_cast<int>(std::min(std::ceil(distance(a, b)), 400.0));
    Point from = a;
    for (int step = 1; step <= steps; ++step) {
      const double t = 1.0 * step / steps;
      const Point to{hermite(a.x, b.x, length * dx[i], length * dx[i + 1], t),
                     hermite(a.y, b.y, length * dy[i], length * dy[i + 1], t)};
      pen.draw(from, to, run[i].stroke);
      from = to;
    }
  }
}

/// The steps of broken lines drawn so far, filed by squares of the frame.
class Ink {
 public:
  /// Files the step, and tells whether it ends on one that is not among the last few points' length of line.
  bool retraces(Point from, Point to) {
    length_ += distance(from, to);
    const std::pair square{std::lround(to.x / 2), std::lround(to.y / 2)};
    for (long i = -1; i <= 1; ++i) {
      for (long j = -1; j <= 1; ++j) {
        for (const Step& step : squares_[{square.first + i, square.second + j}]) {
          if (length_ - step.length > recent && distance_to_segment(to, step.from, step.to) < 0.9) return true;
        }
      }
    }
    squares_[square].push_back({from, to, length_});
    return false;
  }
  void lift() { length_ += recent; }

 private:
  static constexpr double recent = 3;
  struct Step {
    Point from, to;
    double length;
  };
  std::map<std::pair<long, long>, std::vector<Step>> squares_;
  double length_ = 0;
};

}  // namespace

std::vector<Path> trace_curve(const Curve& curve, Point size) {
  constexpr double far = 1e9;
  Pen pen(size);
  Curve run;
  for (Vertex vertex : curve) {
    const bool has_place = std::isfinite(vertex.at.x) && std::isfinite(vertex.at.y);
    vertex.at = {std::clamp(vertex.at.x, -far, far), std::clamp(vertex.at.y, -far, far)};
    if (has_place && !run.empty() && distance(run.back().at, vertex.at) < 1e-6) run.pop_back();
    if (has_place) run.push_back(vertex);
    if (has_place && !vertex.corner) continue;
    draw_smoothly(run, pen);
    run.assign(has_place ? 1 : 0, vertex);
  }
  draw_smoothly(run, pen);
  return std::move(pen.paths);
}

std::vector<Path> without_retracing(const std::vector<Path>& paths) {
  constexpr double crossing = 5;  // A shorter overlap is two lines that cross.
  std::vector<Path> kept;
  Ink ink;
  for (const Path& path : paths) {
    if (path.stroke.dash == Dash::solid) {
      kept.push_back(path);
      continue;
    }
    ink.lift();
    kept.push_back({path.stroke, {path.points.front()}});
    std::size_t sure = 1;  // Points of the last kept path that precede the present overlap.
    double overlap = 0;
    for (std::size_t i = 1; i < path.points.size(); ++i) {
      const bool retraces = ink.retraces(path.points[i - 1], path.points[i]);
      if (!retraces && overlap > crossing) kept.push_back({path.stroke, {path.points[i - 1]}});
      overlap = retraces ? overlap + distance(path.points[i - 1], path.points[i]) : 0;
      std::vector<Point>& points = kept.back().points;
      points.push_back(path.points[i]);
      if (!retraces) sure = points.size();
      if (overlap > crossing) points.resize(sure);
    }
  }
  std::erase_if(kept, [](const Path& path) { return path.points.size() < 2; });
  return kept;
}

std::vector<Point> simplified(const std::vector<Point>& points) {
  // Douglas and Peucker: split each stretch at the point farthest from its chord.
  std::vector<Point> kept{points.front()};
  std::vector<std::size_t> ends{points.size() - 1};
  for (std::size_t start = 0; !ends.empty();) {
    std::size_t farthest = start;
    double deviation = 0.02;
    for (std::size_t i = start + 1; i < ends.back(); ++i) {
      const double off = distance_to_segment(points[i], points[start], points[ends.back()]);
      if (off > deviation) deviation = off, farthest = i;
    }
    if (farthest != start) {
      ends.push_back(farthest);
      continue;
    }
    start = ends.back();
    ends.pop_back();
    kept.push_back(points[start]);
  }
  return kept;
}

}  // namespace bifold::figure
