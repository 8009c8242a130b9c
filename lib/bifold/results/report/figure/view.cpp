#include "bifold/results/report/figure/view.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

#include "bifold/results/report/figure/chart.hpp"

namespace bifold::figure {
namespace {

/// A value on a branch, weighed by the width of the picture over which the branch has it.
struct Weighed {
  double value;
  double weight;
  double across;  ///< The position on the horizontal axis.
};
using Stretch = std::vector<Weighed>;

bool is_in_view(double position) { return std::abs(position - 0.5) <= 0.5 + 1e-9; }

/// The branch between its special points, cut to the horizontal axis.
std::vector<Stretch> stretches(const DiagramView& view, const Table& branch, const Variable& y) {
  const std::vector<double> xs = view.x.values(branch);
  const std::vector<double> ys = y.values(branch);
  std::vector<Stretch> all(1);
  bool begins_in_view = false;
  const auto finish_stretch = [&](bool ends_in_view) {
    if (view.is_detail && !begins_in_view && !ends_in_view) all.back().clear();
    all.emplace_back();
    begins_in_view = ends_in_view;
  };
  for (std::size_t row = 0; row < branch.rows; ++row) {
    const std::size_t next = std::min(row + 1, branch.rows - 1);
    const double from = view.x_scale.position(xs[row]);
    if (branch.number("point", row) > 0) finish_stretch(is_in_view(from));
    const double to = view.x_scale.position(xs[next]);
    if (!std::isfinite(from + to + ys[row] + ys[next]) || (next == row && row > 0)) continue;
    const double enter = std::clamp(from, 0.0, 1.0);
    const double leave = std::clamp(to, 0.0, 1.0);
    if (enter == leave && !is_in_view(from)) continue;
    const bool is_whole = enter == leave || (is_in_view(from) && is_in_view(to));
    const double weight = std::abs(leave - enter) + 1e-12;
    all.back().push_back({std::lerp(ys[row], ys[next], is_whole ? 0 : (enter - from) / (to - from)), weight, enter});
    all.back().push_back({std::lerp(ys[row], ys[next], is_whole ? 1 : (leave - from) / (to - from)), weight, leave});
  }
  finish_stretch(false);
  std::erase_if(all, [](const Stretch& stretch) { return stretch.empty(); });
  return all;
}

/// The value reached after this fraction of the weight.
double value_after(const Stretch& stretch, double fraction) {
  double remaining = 0;
  for (const Weighed& sample : stretch) remaining += fraction * sample.weight;
  for (const Weighed& sample : stretch) {
    remaining -= sample.weight;
    if (remaining <= 0) return sample.value;
  }
  return stretch.back().value;
}

/// The value whose magnitude is not exceeded over this fraction of the stretch's width.
double typical_value(Stretch stretch, double fraction) {
  std::ranges::sort(stretch, {}, [](const Weighed& sample) { return std::abs(sample.value); });
  return value_after(stretch, fraction);
}

bool runs_off(const Table& branch) {
  const auto& ends = branch.attributes.get<std::vector<std::string>>("ends");
  return std::ranges::any_of(ends, [](const std::string& end) {
    return end == "unbounded" || end == "point_limit" || end == "no_convergence";
  });
}

std::vector<double> at_special_points(const DiagramView& view, const Variable& y) {
  const std::vector<double> xs = view.x.values(*view.points);
  const std::vector<double> ys = y.values(*view.points);
  std::vector<double> values;
  for (std::size_t row = 0; row < xs.size(); ++row) {
    if (is_in_view(view.x_scale.position(xs[row])) && std::isfinite(ys[row])) values.push_back(ys[row]);
  }
  return values;
}

/// Pairs of folds that follow one another on a branch, by their rows in `points`, the lower row first.
std::set<std::pair<std::size_t, std::size_t>> hysteresis_loops(const DiagramView& view) {
  std::set<std::pair<std::size_t, std::size_t>> loops;
  for (const Table* branch : view.branches) {
    std::vector<std::size_t> folds;
    for (std::size_t row = 0; row < branch->rows; ++row) {
      const double number = branch->number("point", row);
      if (!(number >= 1 && number <= static_cast<double>(view.points->rows))) continue;
      const auto point = static_cast<std::size_t>(number) - 1;
      if (view.points->text("kind", point) == "fold") folds.push_back(point);
    }
    for (std::size_t k = 1; k < folds.size(); ++k) loops.insert(std::minmax(folds[k - 1], folds[k]));
  }
  return loops;
}

/// The fraction of stretches that lie on another, judged by their centres of gravity in the picture.
double hidden_fraction(const std::vector<Stretch>& all, const Scale& scale) {
  std::vector<Point> centres;
  for (const Stretch& stretch : all) {
    Point moment;
    double weight = 0;
    for (const Weighed& sample : stretch) {
      moment.x += sample.weight * sample.across;
      moment.y += sample.weight * scale.position(sample.value);
      weight += sample.weight;
    }
    centres.push_back({moment.x / weight, moment.y / weight});
  }
  const auto is_hidden = [&](Point a) {
    return std::ranges::count_if(centres, [&](Point b) { return std::hypot(a.x - b.x, a.y - b.y) < 0.02; }) > 1;
  };
  return 1.0 * std::ranges::count_if(centres, is_hidden) / centres.size();
}

/// At most a little over 1: how far apart the special points and the ends and middles of stretches are drawn.
double clarity(const DiagramView& view, const Variable& y) {
  const Scale scale = view.vertical_scale(y, std::nullopt);
  std::vector<double> levels = at_special_points(view, y);
  std::vector<Stretch> all;
  bool has_zero_branch = false;
  for (const Table* branch : view.branches) {
    for (const Stretch& stretch : stretches(view, *branch, y)) {
      for (const double fraction : {0.1, 0.5, 0.9}) levels.push_back(value_after(stretch, fraction));
      has_zero_branch = has_zero_branch || typical_value(stretch, 1) == 0;
      all.push_back(stretch);
    }
  }
  levels.resize(std::min<std::size_t>(levels.size(), 500));
  for (double& level : levels) level = scale.position(level);
  double apart = 0;
  for (const double a : levels) {
    for (const double b : levels) apart += std::min(1.0, std::abs(a - b) / 0.1);
  }
  if (!(apart > 0) || all.empty()) return -1;
  // A state that is absent on one branch, as the infected are, is the one in which a threshold is usually drawn. Its
  // levels on that branch coincide, for which this makes up.
  return apart / (levels.size() * levels.size()) - hidden_fraction(all, scale) / 2 + (has_zero_branch ? 0.2 : 0) -
         (scale.kind == Scale::Kind::linear ? 0 : 0.05);
}

}  // namespace

Scale DiagramView::vertical_scale(const Variable& y, std::optional<bool> log, std::span<const double> further) const {
  Spread spread{.features = at_special_points(*this, y)};
  spread.values = spread.features;
  spread.values.insert(spread.values.end(), further.begin(), further.end());
  std::vector<double> far;
  for (const Table* branch : branches) {
    const bool is_trimmed = runs_off(*branch);
    for (const Stretch& stretch : stretches(*this, *branch, y)) {
      for (const Weighed& sample : stretch) (is_trimmed ? far : spread.values).push_back(sample.value);
      spread.features.push_back(typical_value(stretch, 0.5));
      double width = 0;
      for (const Weighed& sample : stretch) width += sample.weight / 2;
      spread.values.push_back(typical_value(stretch, 0));
      // What a branch does within the last twentieth of the picture's width before its asymptote is not waited for.
      if (width > 0.05) spread.values.push_back(typical_value(stretch, 1 - 0.05 / width));
    }
  }
  if (!far.empty()) {
    const auto [low, high] = std::ranges::minmax(spread.values);
    const double room = high > low ? (high - low) / 2 : std::max(1.0, std::abs(high));
    for (const double value : far) spread.values.push_back(std::clamp(value, low - room, high + room));
  }
  return fit_scale(spread, log);
}

Variable DiagramView::clearest(const std::vector<Variable>& candidates) const {
  constexpr std::size_t most_tried = 200;
  if (candidates.empty()) return {};
  std::vector<double> scores;
  for (const Variable& y : std::span(candidates).first(std::min(candidates.size(), most_tried))) {
    scores.push_back(y.label == x.label ? -2 : clarity(*this, y));
  }
  const double good = std::ranges::max(scores) - 0.06;
  return candidates[std::ranges::find_if(scores, [&](double score) { return score >= good; }) - scores.begin()];
}

std::optional<Scale> DiagramView::detail(const std::vector<Variable>& ys, std::optional<bool> log_y) const {
  constexpr double squashed = 0.03, squashed_vertically = 0.08;
  const auto same = [](double a, double b) { return std::abs(b - a) <= 1e-7 * std::abs(b); };
  const std::vector<double> all = x.values(*points);
  // However tall a narrow loop is, it looks like a single line.
  const auto loops = hysteresis_loops(*this);
  std::vector<double> xs;
  for (const Variable& y : ys) {
    const Scale y_scale = vertical_scale(y, log_y);
    const std::vector<double> heights = y.values(*points);
    for (std::size_t a = 0; a < all.size(); ++a) {
      for (std::size_t b = 0; b < all.size() && is_in_view(x_scale.position(all[a])); ++b) {
        if (same(all[a], all[b]) || !(std::abs(x_scale.position(all[a]) - x_scale.position(all[b])) <= squashed))
          continue;
        const double apart = std::abs(y_scale.position(heights[a]) - y_scale.position(heights[b]));
        if (!(apart <= squashed_vertically) && !loops.contains(std::minmax(a, b))) continue;
        xs.push_back(all[a]);
        break;
      }
    }
  }
  std::ranges::sort(xs);
  xs.erase(std::unique(xs.begin(), xs.end(), same), xs.end());
  std::span<const double> group;
  for (std::size_t first = 0, last = 0; last < xs.size(); ++last) {
    while (x_scale.position(xs[last]) - x_scale.position(xs[first]) > squashed) ++first;
    if (last + 1 - first > group.size()) group = std::span(xs).subspan(first, last + 1 - first);
  }
  if (group.size() < 2 || x_scale.position(group.back()) - x_scale.position(group.front()) < 1e-10) return std::nullopt;
  const Scale window = Scale{.lower = group.front(), .upper = group.back()}.padded(0.5);
  return Scale{.lower = std::max(window.lower, x_scale.lower), .upper = std::min(window.upper, x_scale.upper)};
}

}  // namespace bifold::figure
