#include "bifold/dynamics/diagram/diagram.hpp"

#include <numeric>

namespace bifold {

void Path::reverse() {
  std::ranges::reverse(rows);
  for (PathRow& row : rows) row.reverse();
  std::swap(ends[0], ends[1]);
}

void sort_points(Diagram& diagram, Index p) {
  std::vector<SpecialPoint>& points = diagram.points;
  std::vector<int> order(points.size()), place(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int k) { return points[k].y[p]; });
  // Points that symmetry puts at one value of the parameter go by their states.
  for (auto first = order.begin(); first != order.end();) {
    const SpecialPoint& lead = points[*first];
    const auto last = std::find_if(
        first, order.end(), [&](int k) { return points[k].y[p] - lead.y[p] > tolerance::polished * lead.scale[p]; });
    std::stable_sort(first, last, [&](int a, int b) {
      for (Index i = 0; i < p; ++i) {
        if (std::abs(points[a].y[i] - points[b].y[i]) > tolerance::rough * lead.scale[i])
          return points[a].y[i] > points[b].y[i];
      }
      return false;
    });
    first = last;
  }
  std::vector<SpecialPoint> sorted;
  for (const int k : order) {
    place[k] = static_cast<int>(sorted.size());
    sorted.push_back(std::move(points[k]));
  }
  points = std::move(sorted);
  const auto renumber = [&](auto& paths) {
    for (auto& path : paths) {
      for (PathRow& row : path.rows) {
        if (row.special >= 0) row.special = place[row.special];
      }
    }
  };
  renumber(diagram.branches);
  renumber(diagram.curves);
  renumber(diagram.cycles);
}

}  // namespace bifold
