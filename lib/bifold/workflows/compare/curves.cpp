#include <algorithm>
#include <functional>

#include "bifold/core/support/text.hpp"
#include "bifold/workflows/compare/polyline.hpp"

namespace bifold::comparing {
namespace {

/// Where curves cross or run side by side, the nearest chord need not be the right one.
constexpr std::size_t chords_tried = 6;
/// In units of the scale: a curve that is further off is another curve.
constexpr double farthest_shift = 0.25;

/// How a row of one result stands to the curves of the other. Both mismatch and stability go from the row to those.
struct Finding {
  Row row;
  bool is_absent = false;
  std::optional<Mismatch> mismatch;
  std::string other_stability;  ///< Empty if it is the same.

  [[nodiscard]] bool agrees() const { return !is_absent && !mismatch && other_stability.empty(); }
};

bool is_ordinary(Row row) { return !(row.number("point") > 0) && !(row.number("corner") > 0); }

/// The states and then the parameters; for curves without states, all numbers.
std::vector<const Column*> coordinates_of(const Table& table, bool is_branch) {
  const bool has_states = !table.series("states").empty();
  std::vector<const Column*> columns;
  for (const Column& column : table.columns) {
    const Role role = role_of(column);
    if (role == Role::position || (role == Role::value && !has_states && !column.is_text)) columns.push_back(&column);
  }
  const auto is_parameter = [](const Column* column) { return column->name.starts_with("parameters/"); };
  std::ranges::stable_partition(columns, std::not_fn(is_parameter));
  // Along a branch only the first parameter varies.
  const auto first = std::ranges::find_if(columns, is_parameter);
  if (is_branch && first != columns.end()) columns.erase(first + 1, columns.end());
  return columns;
}

/// One result's curves, on which the other's rows are looked for.
class Target {
 public:
  Target(const CurveSet& set, const Table& pattern, const Tolerances& tolerances)
      : tolerances_(tolerances),
        replay_(set.replay),
        coordinates_(coordinates_of(set.curves.empty() ? pattern : *set.curves[0], set.replay != nullptr)) {
    for (const Table* curve : set.curves) lines_.push_back(line_of(*curve));
    for (const Column* column : coordinates_)
      floors_.insert(floors_.end(), column->width(), tolerances.floor(column->name));
  }

  [[nodiscard]] Polyline line_of(const Table& table) const { return polyline_of(table, coordinates_); }

  [[nodiscard]] Finding find(Row row, const Vector& y) {
    if (y.size() == 0) return {row};
    const std::optional<Vector> own_scale = replay_ != nullptr ? replay_->scale_at(y) : std::nullopt;
    const Vector scale = own_scale ? *own_scale : plain_scale(y);
    std::optional<Finding> best;
    for (const Foot& foot : nearest_chords(lines_, y, scale, chords_tried)) {
      if (foot.distance > farthest_shift + foot.length / 4) continue;
      Finding finding = beside(row, y, foot, scale, own_scale.has_value());
      if (finding.agrees()) return finding;
      if (!best || (best->is_absent && !finding.is_absent && foot.distance < foot.length)) best = std::move(finding);
    }
    return best.value_or(Finding{row, true});
  }

  /// Rows that were compared only to within the error of interpolation.
  std::size_t interpolated = 0;

 private:
  [[nodiscard]] Vector plain_scale(const Vector& y) const {
    return (y.cwiseAbs() + 100 * Vector::Map(floors_.data(), y.size())).cwiseMax(1e-150);
  }

  Finding beside(Row row, const Vector& y, Foot foot, const Vector& scale, bool can_correct) {
    const bool is_past = foot.is_past_end() || std::abs(foot.fraction - 0.5) > 1;
    if (is_past) foot.fraction = std::clamp(foot.fraction, 0.0, 1.0);
    Finding finding{.row = row, .other_stability = stability_beside(row, foot)};
    const Vector &from = foot.line->points[foot.from], &to = foot.line->points[foot.to];
    const Row end{foot.line->table, foot.fraction < 0.5 ? foot.from : foot.to};
    if (is_past || foot.length == 0 || y == foot.line->points[end.index]) {
      finding.mismatch = mismatch(row, foot, scale, end);
      finding.is_absent = finding.mismatch && !(foot.distance <= 2 * tolerances_.rtol);
      return finding;
    }
    std::optional<Table> exact;
    if (can_correct) exact = replay_->across(from + foot.fraction * (to - from), from, to, scale);
    if (exact) finding.mismatch = mismatch(row, foot, scale, {&*exact, 0});
    // From a chord near a crossing, Newton's method may reach the other branch.
    if (can_correct && (!exact || finding.mismatch) && foot.distance < foot.length / 10) {
      const std::optional<Table> direct = replay_->across(y, from, to, scale);
      if (direct && !mismatch(row, foot, scale, {&*direct, 0}))
        return {.row = row, .other_stability = finding.other_stability};
    }
    if (exact) return finding;
    finding.mismatch = mismatch(row, foot, scale, {});
    if (finding.agrees()) ++interpolated;
    return finding;
  }

  /// The fraction of the chord that is within the tolerance.
  [[nodiscard]] double play(const Foot& foot) const { return foot.length > 0 ? tolerances_.rtol / foot.length : 0; }

  /// A stretch has the stability of its ordinary ends.
  [[nodiscard]] std::string stability_beside(Row row, const Foot& foot) const {
    const std::string own = row.stability();
    std::string other;
    for (const std::size_t index : {foot.from, foot.to}) {
      const Row end{foot.line->table, index};
      const bool is_near = std::abs(foot.fraction - (index == foot.from ? 0 : 1)) <= play(foot);
      if (!is_ordinary(end) && !is_near) continue;
      other = end.stability();
      if (!is_ordinary(end) || other == own || other == "undecided" || own == "undecided") return "";
    }
    return other;
  }

  /// Against the exact row where there is one and it has the column, and else against the interpolated curve.
  [[nodiscard]] std::optional<Mismatch> mismatch(Row row, const Foot& foot, const Vector& scale, Row exact) const {
    const Interpolation interpolate(foot, scale);
    const Table& curve = *foot.line->table;
    std::optional<Mismatch> position, value;
    for (const Column& column : row.table->columns) {
      const Role role = role_of(column);
      const Column* theirs = curve.find(column.name);
      if ((role != Role::position && role != Role::value) || column.is_text) continue;
      if (theirs == nullptr || theirs->is_text || theirs->extents != column.extents) continue;
      const Column* known = exact.table != nullptr ? exact.table->find(column.name) : nullptr;
      for (std::size_t k = 0; k < column.width(); ++k) {
        const Series series{theirs, k};
        const bool is_known = known != nullptr && known->extents == column.extents;
        const auto [there, error] = is_known ? Interpolated{known->at(exact.index, k), 0} : interpolate(series);
        if (!is_known && std::isnan(there)) continue;
        // Beside exact rows only R0 is interpolated, which has a kink where one strain overtakes another.
        const double share = !is_known && exact.table != nullptr ? 0.25 : play(foot);
        const double slack = error + share * std::abs(series[foot.to] - series[foot.from]);
        keep_worst(role == Role::position ? position : value,
                   tolerances_.mismatch(series, column.at(row.index, k), there, slack));
      }
    }
    if (position || exact.table == nullptr) return position ? position : value;
    const auto real = curve.series("eigenvalues");
    std::vector<double> slack(real.size() / 2);
    for (std::size_t k = 0; k < 2 * slack.size(); ++k) {
      slack[k % slack.size()] += std::fmax(0, play(foot) * std::abs(real[k][foot.to] - real[k][foot.from]));
    }
    // Other curves consist of special points, with an eigenvalue that is 0 but for rounding.
    if (replay_ != nullptr && is_ordinary(exact)) keep_worst(value, tolerances_.spectra(row, exact, slack));
    return value;
  }

  const Tolerances& tolerances_;
  Replay* replay_;
  std::vector<const Column*> coordinates_;
  std::vector<Polyline> lines_;
  std::vector<double> floors_;
};

bool runs_off(const Table& curve, std::size_t end) {
  const auto& ends = curve.attributes.get<std::vector<std::string>>("ends");
  return end < ends.size() && ends[end] == "unbounded";
}

/// How far a curve is followed towards infinity depends on the steps, so what lies beyond the other's end is dropped.
void drop_far_ends(const Table& curve, std::vector<Finding>& findings) {
  if (std::ranges::all_of(findings, &Finding::is_absent)) return;
  while (runs_off(curve, 1) && findings.back().is_absent) findings.pop_back();
  if (runs_off(curve, 0)) findings.erase(findings.begin(), std::ranges::find(findings, false, &Finding::is_absent));
}

/// Calls report(stretch) for each longest run of findings with the same key that is not empty or false.
template <typename Key, typename Report>
void for_each_stretch(std::span<const Finding> findings, const Key& key, const Report& report) {
  for (auto first = findings.begin(); first != findings.end();) {
    const auto own = key(*first);
    const auto last = std::find_if(first, findings.end(), [&](const Finding& next) { return key(next) != own; });
    if (own != decltype(own){}) report(std::span(first, last));
    first = last;
  }
}

std::string extent(std::span<const Finding> stretch) {
  if (stretch.size() == 1) return text("at ({})", stretch.front().row.place(2));
  return text("from ({}) to ({})", stretch.front().row.place(2), stretch.back().row.place(2));
}

void describe(std::span<const Finding> findings, bool is_old, std::vector<Difference>& differences) {
  const auto add = [&](Change change, std::span<const Finding> stretch, const std::string& what) {
    differences.push_back({change, stretch.front().row.table->name, what + extent(stretch)});
  };
  for_each_stretch(
      findings, [](const Finding& finding) { return finding.is_absent; },
      [&](auto stretch) { add(is_old ? Change::vanished : Change::appeared, stretch, ""); });
  const auto stabilities = [&](const Finding& finding) {
    if (finding.is_absent || finding.other_stability.empty()) return std::string();
    const std::string own = finding.row.stability(), &other = finding.other_stability;
    return text("{} -> {} ", is_old ? own : other, is_old ? other : own);
  };
  for_each_stretch(findings, stabilities,
                   [&](auto stretch) { add(Change::stability, stretch, stabilities(stretch[0])); });

  // Values are reported once for a curve, since two curves that differ still agree where they cross.
  std::vector<Finding> changed;
  std::ranges::copy_if(findings, std::back_inserter(changed),
                       [](const Finding& f) { return !f.is_absent && f.mismatch; });
  if (changed.empty()) return;
  const Finding& typical = changed[changed.size() / 2];
  Mismatch example = typical.mismatch.value_or(Mismatch{});
  if (!is_old) std::swap(example.first, example.second);
  add(Change::changed, changed, "");
  differences.back().description += text("; at {}: {}", typical.row.place(1), written(example));
}

std::vector<Difference> look_for(const CurveSet& own, const CurveSet& other, bool is_old, const Tolerances& tolerances,
                                 std::size_t& interpolated) {
  std::vector<Difference> differences;
  if (own.curves.empty()) return differences;
  Target target(other, *own.curves.front(), tolerances);
  for (const Table* curve : own.curves) {
    const Polyline line = target.line_of(*curve);
    std::vector<Finding> findings;
    for (std::size_t index = 0; index < curve->rows; ++index) {
      const Row row{curve, index};
      if (is_ordinary(row) && tolerances.covers(row)) findings.push_back(target.find(row, line.points[index]));
    }
    drop_far_ends(*curve, findings);
    describe(findings, is_old, differences);
  }
  interpolated += target.interpolated;
  return differences;
}

}  // namespace

void compare_curves(const CurveSet& old, const CurveSet& fresh, const Tolerances& tolerances, Comparison& comparison) {
  std::size_t interpolated = 0;
  const std::vector<Difference> forth = look_for(old, fresh, true, tolerances, interpolated);
  std::ranges::copy(forth, std::back_inserter(comparison.differences));
  // What has changed is mostly seen from both sides, and is told once.
  for (Difference& difference : look_for(fresh, old, false, tolerances, interpolated)) {
    if (std::ranges::count(forth, difference.change, &Difference::change) > 0) continue;
    comparison.differences.push_back(std::move(difference));
  }
  if (interpolated == 0) return;
  const std::string& name = old.curves.front()->name;
  comparison.notes.push_back(text("Points of the {} that agree only to within the error of interpolation: {}.",
                                  name.substr(0, name.find('/')), interpolated));
}

}  // namespace bifold::comparing
