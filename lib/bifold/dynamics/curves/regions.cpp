#include "bifold/dynamics/curves/regions.hpp"

#include <map>
#include <numbers>

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/dynamics/stability/flow.hpp"

// Geometry is in the unit square. The curves are cut into walls, each a graph over the second parameter, and a sweep
// along that parameter gathers the cells between neighbouring walls.

namespace bifold {
namespace {

/// Walls with a gap < thinnest between them are one; no figure shows less.
constexpr double thinnest = 1e-4;
constexpr std::size_t most_cells = 150;

struct Spot {
  double x = 0, y = 0;
};

/// In ascending order of y.
struct Wall {
  std::vector<Spot> spots;

  [[nodiscard]] double x_at(double y) const {
    const auto after = std::clamp(std::ranges::lower_bound(spots, y, {}, &Spot::y), spots.begin() + 1, spots.end() - 1);
    return std::lerp(after[-1].x, after->x, std::clamp((y - after[-1].y) / (after->y - after[-1].y), 0.0, 1.0));
  }
};

struct Cell {
  std::size_t left = 0, right = 0;
  double bottom = 0, top = 0, area = 0;
};

class Partition {
 public:
  Partition(const VectorField& field, const std::vector<Curve>& curves) {
    for (const Curve& curve : curves) {
      for (std::size_t k = 0; k + 1 < curve.rows.size(); ++k) {
        const PathRow &from = curve.rows[k], &to = curve.rows[k + 1];
        if ((from.special < 0 ? from : to).spectrum.unstable() == 0) add_stretch(field, Arc(from, to));
      }
    }
    sweep();
  }

  std::vector<Wall> walls{{{{0, 0}, {0, 1}}}, {{{1, 0}, {1, 1}}}};
  std::vector<Cell> cells;

 private:
  void add_stretch(const VectorField& field, const Arc& arc) {
    const auto spot_of = [&](const Vector& y) {
      return Spot{field.spans()[0].fraction_of(y[field.states()]), field.spans()[1].fraction_of(y[field.states() + 1])};
    };
    const Spot first = spot_of(arc.from.y), last = spot_of(arc.to.y);
    const int parts = std::clamp(static_cast<int>(100 * std::hypot(last.x - first.x, last.y - first.y)), 1, 8);
    Spot from = first;
    for (int part = 1; part <= parts; ++part) {
      const Spot to = part == parts ? last : spot_of(arc.at(static_cast<double>(part) / parts));
      add_segment(from, to);
      from = to;
    }
  }

  void add_segment(Spot from, Spot to) {
    if (std::abs(to.y - from.y) <= tolerance::no_share * std::abs(to.x - from.x)) {
      if (std::abs(to.x - from.x) > thinnest) floors_.push_back(from.y);
      return;
    }
    std::vector<Spot>& spots = walls.back().spots;
    const Spot joint = to.y > from.y ? spots.back() : spots.front();
    if (walls.size() > 2 && joint.x == from.x && joint.y == from.y) {
      spots.insert(to.y > from.y ? spots.end() : spots.begin(), to);
    } else {
      walls.push_back({to.y > from.y ? std::vector{from, to} : std::vector{to, from}});
    }
  }

  /// The walls at this height from left to right, and of those that coincide the first.
  [[nodiscard]] std::vector<std::pair<double, std::size_t>> walls_at(double y) const {
    std::vector<std::pair<double, std::size_t>> found;
    for (std::size_t w = 0; w < walls.size(); ++w) {
      if (y < walls[w].spots.front().y || y > walls[w].spots.back().y) continue;
      const double x = walls[w].x_at(y);
      if (std::ranges::none_of(found, [&](const auto& other) { return std::abs(other.first - x) < thinnest; })) {
        found.emplace_back(x, w);
      }
    }
    std::ranges::sort(found);
    return found;
  }

  void sweep() {
    std::vector<double> levels = floors_;
    for (int k = 0; k <= 400; ++k) levels.push_back(k / 400.0);
    for (const Wall& wall : walls) {
      for (const Spot& spot : wall.spots) levels.push_back(spot.y);
    }
    std::ranges::sort(levels);
    levels.erase(std::ranges::unique(levels).begin(), levels.end());
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> latest;
    for (std::size_t k = 0; k + 1 < levels.size(); ++k) {
      const double bottom = levels[k], top = levels[k + 1];
      if (std::ranges::count(floors_, bottom) > 0) latest.clear();
      const auto row = walls_at((bottom + top) / 2);
      for (std::size_t j = 0; j + 1 < row.size(); ++j) {
        const auto [entry, is_new] = latest.try_emplace({row[j].second, row[j + 1].second}, cells.size());
        if (is_new || cells[entry->second].top != bottom) {
          entry->second = cells.size();
          cells.push_back({row[j].second, row[j + 1].second, bottom});
        }
        cells[entry->second].top = top;
        cells[entry->second].area += (top - bottom) * (row[j + 1].first - row[j].first);
      }
    }
    std::erase_if(cells, [](const Cell& cell) { return cell.area < thinnest * thinnest * 100; });
    std::ranges::stable_sort(cells, std::greater(), &Cell::area);
    cells.resize(std::min(cells.size(), most_cells));
  }

  std::vector<double> floors_;  ///< The heights of level stretches.
};

double stable_at(const VectorField& field, Spot spot) {
  const Equilibria found = equilibria_at(field, {field.spans()[0].at(spot.x), field.spans()[1].at(spot.y)});
  const auto count =
      std::ranges::count_if(found.isolated, [](const Equilibrium& e) { return e.spectrum.stable() == true; });
  return found.remarks.partial ? not_a_number : static_cast<double>(count);
}

}  // namespace

Equilibria equilibria_at(const VectorField& field, const Eigen::Vector2d& varied) {
  std::vector<double> parameters = field.parameters();
  for (Index k = 0; k < 2; ++k) parameters[field.equations().varied()[k]] = varied[k];
  VectorField here(field.equations(), std::move(parameters), field.spans());
  FlowStability flow(here);
  return find_equilibria(flow, 0.12);
}

std::vector<Region> count_regions(VectorField& field, Diagram& diagram) {
  if (must_stop()) return {};
  const Partition partition(field, diagram.curves);
  std::vector<Region> regions;
  for (const Cell& cell : partition.cells) {
    const Wall &left = partition.walls[cell.left], &right = partition.walls[cell.right];
    Region& region = regions.emplace_back();
    const int samples = 1 + static_cast<int>(8 * std::sqrt(cell.area));
    for (int k = 0; k < samples; ++k) {
      const double y = std::lerp(cell.bottom, cell.top, (k + near_middle) / samples);
      const double across = 0.1 + 0.8 * std::fmod(near_middle + k * std::numbers::phi, 1.0);
      if (k > 0 && right.x_at(y) - left.x_at(y) < 0.01) continue;
      const double count = stable_at(field, {std::lerp(left.x_at(y), right.x_at(y), across), y});
      region.stable = k == 0 || count == region.stable ? count : not_a_number;
    }
    if (must_stop()) return {};  // an interrupted search counts too few
    if (std::isnan(region.stable) && cell.area > 10 * thinnest) {
      diagram.remarks.note(
          "The number of stable equilibria also changes away from these curves: by one that does not "
          "cross the diagram's line, or at the domain's edge. Such regions have no count.");
    }
    for (const Wall* wall : {&right, &left}) {
      const std::size_t first = region.outline.size();
      const auto add = [&](double y) {
        region.outline.push_back({field.spans()[0].at(wall->x_at(y)), field.spans()[1].at(y)});
      };
      add(cell.bottom);
      for (const Spot& spot : wall->spots) {
        if (spot.y > cell.bottom && spot.y < cell.top) add(spot.y);
      }
      add(cell.top);
      if (wall == &left)
        std::reverse(region.outline.begin() + static_cast<std::ptrdiff_t>(first), region.outline.end());
    }
  }
  return regions;
}

}  // namespace bifold
