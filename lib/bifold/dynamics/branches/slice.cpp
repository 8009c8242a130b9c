#include "bifold/dynamics/branches/slice.hpp"

namespace bifold {
namespace {

double parameter(const CurvePoint& point) { return point.y[point.y.size() - 1]; }

bool straddles(const CurvePoint& a, const CurvePoint& b, double value) {
  return std::min(parameter(a), parameter(b)) < value && value < std::max(parameter(a), parameter(b));
}

}  // namespace

std::vector<CurvePoint> crossings(Corrector& corrector, const Branch& branch, double value) {
  std::vector<CurvePoint> points;
  for (std::size_t k = 0; k + 1 < branch.rows.size(); ++k) {
    const PathRow &from = branch.rows[k], &to = branch.rows[k + 1];
    if (!straddles(from, to, value)) continue;
    if (auto point = corrector.point_where(Arc(from, to), from.y.size() - 1, value))
      points.push_back(std::move(*point));
  }
  return points;
}

std::vector<Stretch> count_equilibria(VectorField& field, const Diagram& diagram) {
  const Index p = field.states();
  const Box& box = field.box(field.start());
  // Each cut with whether it stays even if the counts on its two sides agree. Special points come first among equals.
  std::vector<std::pair<double, bool>> cuts{{box.lower[p], true}, {box.upper[p], true}};
  const auto add_cut = [&](double value, bool stays, double tolerance) {
    const auto is_same = [&](const auto& cut) { return std::abs(cut.first - value) <= tolerance; };
    if (std::ranges::none_of(cuts, is_same)) cuts.emplace_back(value, stays);
  };

  for (const SpecialPoint& point : diagram.points)
    add_cut(point.y[p], true, tolerance::resolution * point.scale[p] + 4 * point.error);
  for (const Branch& branch : diagram.branches) {
    for (const PathRow& row : branch.rows) {
      const bool is_end = &row == &branch.rows.front() || &row == &branch.rows.back();
      if (is_end || row.corner)
        add_cut(parameter(row), false, 10 * tolerance::singular * std::max(row.scale[p], field.floor()[p]));
    }
  }
  std::ranges::sort(cuts);

  std::vector<Stretch> intervals;
  for (std::size_t c = 0; c + 1 < cuts.size(); ++c) {
    Stretch interval{cuts[c].first, cuts[c + 1].first};
    const double inside = std::lerp(interval.lower, interval.upper, near_middle);
    for (const Branch& branch : diagram.branches) {
      for (std::size_t k = 0; k + 1 < branch.rows.size(); ++k) {
        const PathRow &from = branch.rows[k], &to = branch.rows[k + 1];
        if ((parameter(from) < inside) == (parameter(to) < inside)) continue;
        ++interval.equilibria;
        const auto is_stable = [](const PathRow& row) { return row.special < 0 && row.spectrum.stable() == true; };
        if (is_stable(from) || is_stable(to)) ++interval.stable;
      }
    }
    if (!cuts[c].second && intervals.back().equilibria == interval.equilibria &&
        intervals.back().stable == interval.stable) {
      intervals.back().upper = interval.upper;
    } else {
      intervals.push_back(interval);
    }
  }
  // An end may have been moved just short of 0.
  intervals.front().lower = field.spans()[0].lower;
  intervals.back().upper = field.spans()[0].upper;
  return intervals;
}

}  // namespace bifold
