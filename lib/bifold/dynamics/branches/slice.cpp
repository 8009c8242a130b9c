#include "bifold/dynamics/branches/slice.hpp"

#include "bifold/dynamics/branches/equilibrium_system.hpp"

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
    const BranchRow &from = branch.rows[k], &to = branch.rows[k + 1];
    if (!straddles(from, to, value)) continue;
    if (auto point = corrector.point_where(Arc(from, to), from.y.size() - 1, value))
      points.push_back(std::move(*point));
  }
  return points;
}

std::vector<std::pair<std::size_t, Equilibrium>> mark_value(VectorField& field, Diagram& diagram, double value) {
  EquilibriumSystem system(field);
  Corrector corrector(system);
  std::vector<std::pair<std::size_t, Equilibrium>> marked;
  for (std::size_t b = 0; b < diagram.branches.size(); ++b) {
    std::vector<BranchRow>& rows = diagram.branches[b].rows;
    const std::size_t repeated = diagram.branches[b].ends[0].reason == End::closed ? 1 : 0;
    for (std::size_t k = 0; k + repeated < rows.size(); ++k) {
      const double slack = rows[k].special >= 0 ? diagram.points[rows[k].special].error : 0;
      const auto is_there = [&](std::size_t row) {
        return std::abs(parameter(rows[row]) - value) <=
               (rows[row].special >= 0 ? diagram.points[rows[row].special].error : slack);
      };
      if (is_there(k)) marked.emplace_back(b, Equilibrium{rows[k].y, rows[k].spectrum});
      if (k + 1 == rows.size() || is_there(k) || is_there(k + 1) || !straddles(rows[k], rows[k + 1], value)) continue;
      system.hold(face_of(field, rows[k].special < 0 ? rows[k].y : rows[k + 1].y));
      const auto point = corrector.point_where(Arc(rows[k], rows[k + 1]), field.states(), value);
      if (!point) {
        diagram.remarks.fail("The point asked for could not be computed near " + field.describe(rows[k].y) + ".");
        continue;
      }
      BranchRow row{*point};
      field.linearise(row.y);
      field.spectrum(row.spectrum);
      rows.insert(rows.begin() + static_cast<std::ptrdiff_t>(k) + 1, std::move(row));
    }
  }
  return marked;
}

std::vector<Stretch> count_equilibria(const VectorField& field, const Diagram& diagram) {
  const Span& span = field.spans()[0];
  // Each cut with whether it stays even if the counts on its two sides agree. Special points come first among equals.
  std::vector<std::pair<double, bool>> cuts{{span.lower, true}, {span.upper, true}};
  const auto add_cut = [&](double value, bool stays, double tolerance) {
    const auto is_same = [&](const auto& cut) { return std::abs(cut.first - value) <= tolerance; };
    if (std::ranges::none_of(cuts, is_same)) cuts.emplace_back(value, stays);
  };
  const Index p = field.states();
  for (const SpecialPoint& point : diagram.points) add_cut(point.y[p], true, 1e-12 * point.scale[p] + 2 * point.error);
  for (const Branch& branch : diagram.branches) {
    for (const BranchRow& row : branch.rows) {
      const bool is_end = &row == &branch.rows.front() || &row == &branch.rows.back();
      if (is_end || row.corner) add_cut(parameter(row), false, 1e-5 * std::max(row.scale[p], field.floor()[p]));
    }
  }
  std::ranges::sort(cuts);

  std::vector<Stretch> intervals;
  for (std::size_t c = 0; c + 1 < cuts.size(); ++c) {
    Stretch interval{cuts[c].first, cuts[c + 1].first};
    const double inside = std::lerp(interval.lower, interval.upper, 0.4871);
    for (const Branch& branch : diagram.branches) {
      for (std::size_t k = 0; k + 1 < branch.rows.size(); ++k) {
        const BranchRow &from = branch.rows[k], &to = branch.rows[k + 1];
        if ((parameter(from) < inside) == (parameter(to) < inside)) continue;
        ++interval.equilibria;
        if ((from.special < 0 ? from : to).spectrum.stable() == true) ++interval.stable;
      }
    }
    if (!cuts[c].second && intervals.back().equilibria == interval.equilibria &&
        intervals.back().stable == interval.stable) {
      intervals.back().upper = interval.upper;
    } else {
      intervals.push_back(interval);
    }
  }
  return intervals;
}

}  // namespace bifold
