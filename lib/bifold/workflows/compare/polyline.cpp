#include "bifold/workflows/compare/polyline.hpp"

#include <algorithm>

namespace bifold::comparing {
namespace {

double fraction_along(const Vector& from, const Vector& to, const Vector& y, const Vector& scale) {
  const auto chord = (to - from).cwiseQuotient(scale);
  const double square = chord.squaredNorm();
  return square > 0 ? chord.dot((y - from).cwiseQuotient(scale)) / square : 0;
}

}  // namespace

Polyline polyline_of(const Table& table, std::span<const Column* const> coordinates) {
  std::vector<std::vector<double>> rows(table.rows);
  for (const Column* wanted : coordinates) {
    const Column* column = table.find(wanted->name);
    const bool fits = column != nullptr && !column->is_text && column->extents == wanted->extents;
    for (std::size_t row = 0; row < table.rows; ++row) {
      for (std::size_t k = 0; k < wanted->width(); ++k) rows[row].push_back(fits ? column->at(row, k) : not_a_number);
    }
  }
  Polyline line{&table};
  for (const auto& row : rows) line.points.emplace_back(Vector::Map(row.data(), std::ssize(row)));
  return line;
}

bool Foot::is_past_end() const {
  return (from == 0 && fraction < 0) || (to + 1 == line->points.size() && fraction > 1);
}

std::vector<Foot> nearest_chords(std::span<const Polyline> lines, const Vector& y, const Vector& scale,
                                 std::size_t most) {
  std::vector<Foot> nearest;
  const Index last = y.size() - 1;
  for (const Polyline& line : lines) {
    const std::size_t rows = line.points.size();
    for (std::size_t row = 0; row + (rows > 1 ? 1 : 0) < rows; ++row) {
      Foot foot{&line, row, std::min(row + 1, rows - 1)};
      const Vector &from = line.points[foot.from], &to = line.points[foot.to];
      const double bound = nearest.size() == most ? nearest.back().distance : infinity;
      const double gap = std::max(std::min(from[last], to[last]) - y[last], y[last] - std::max(from[last], to[last]));
      if (gap / scale[last] >= bound) continue;
      foot.fraction = fraction_along(from, to, y, scale);
      foot.distance = (from + std::clamp(foot.fraction, 0.0, 1.0) * (to - from) - y).cwiseQuotient(scale).norm();
      if (!(foot.distance < bound)) continue;
      foot.length = (to - from).cwiseQuotient(scale).norm();
      nearest.insert(std::ranges::upper_bound(nearest, foot.distance, {}, &Foot::distance), foot);
      if (nearest.size() > most) nearest.pop_back();
    }
  }
  return nearest;
}

Interpolation::Interpolation(const Foot& foot, const Vector& scale) : foot_(foot) {
  const std::vector<Vector>& points = foot.line->points;
  for (const std::size_t row : {foot.from - 1, foot.to + 1}) {
    if (row >= points.size()) continue;
    const double place = fraction_along(points[foot.from], points[foot.to], points[row], scale);
    if (place < -1e-3 || place > 1 + 1e-3) neighbours_.emplace_back(row, place);
  }
}

Interpolated Interpolation::operator()(const Series& series) const {
  const double s = foot_.fraction, first = series[foot_.from], rise = series[foot_.to] - first;
  std::vector<double> bends;
  for (const auto& [row, place] : neighbours_) {
    const double bend = (series[row] - first - place * rise) / (place * (place - 1));
    if (std::isfinite(bend)) bends.push_back(bend);
  }
  // The two parabolas differ by the cubic term. With only one, the whole bend is in doubt.
  const double bend = bends.empty() ? 0 : (bends.front() + bends.back()) / 2;
  const double doubt = bends.size() == 2 ? 2 * std::abs(bends[0] - bends[1]) + std::abs(bend) / 4
                                         : 2 * std::abs(bend) + std::abs(rise) / (bends.empty() ? 1 : 4);
  return {first + s * rise + s * (s - 1) * bend, std::abs(s * (s - 1)) * doubt};
}

}  // namespace bifold::comparing
