#include "bifold/dynamics/branches/branch.hpp"

#include <future>

#include "bifold/core/continuation/driver.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/branches/detect.hpp"
#include "bifold/dynamics/branches/ending.hpp"

namespace bifold {
namespace {

constexpr int most_corners = 1000;
/// How far to look past the point at which steps stall.
constexpr double probe_length = 1e-8;
constexpr Index least_states_for_threads = 1000;

std::vector<SpecialPoint>::iterator find_same(std::vector<SpecialPoint>& points, const SpecialPoint& point) {
  return std::ranges::find_if(points, [&](const SpecialPoint& other) {
    const double tolerance =
        (point.kind == PointKind::branch ? 1e-7 : 1e-9) + 10 * (point.position_error + other.position_error);
    return other.kind == point.kind && scaled_norm(other.y - point.y, point.scale) <= tolerance &&
           !(std::abs(other.frequency - point.frequency) > 1e-6 * point.frequency);
  });
}

/// Whether the parameter's motion is only rounding, as along the line of equilibria that x' = p x has at p = 0.
bool stands_still(const CurvePoint& point) {
  const Index p = point.y.size() - 1;
  return std::abs(point.tangent[p]) < 1e-14 * point.scale[p];
}

/// Along such a line one eigenvalue is 0, whatever rounding has made of it.
void leave_undecided(Spectrum& spectrum) {
  const auto least =
      std::ranges::min_element(spectrum.eigenvalues, {}, [](const Eigenvalue& e) { return std::abs(e.value); });
  if (least != spectrum.eigenvalues.end()) least->noise = std::max(least->noise, std::abs(least->value));
}

/// The monitor of a branch in one direction from its start.
class HalfBranch final : public Monitor {
 public:
  HalfBranch(VectorField& field, EquilibriumSystem& system, Diagram& diagram, const BranchRow& start)
      : field_(field), system_(system), diagram_(diagram), corrector_(system), detector_(field, system), rows_{start} {}

  Ending run();
  StepVerdict review(const Arc& step, bool forced) override;
  [[nodiscard]] std::vector<BranchRow>& rows() { return rows_; }

 private:
  [[nodiscard]] std::optional<Ending> escape_along(const Arc& step);
  bool append(BranchRow row);
  bool append(SpecialPoint point, const Arc& arc);
  void land(const BranchRow& outside, Exit exit);
  [[nodiscard]] bool kink_is_ahead(const CurvePoint& point);
  bool turn_corner(CurvePoint& point);
  BranchRow row_at(const CurvePoint& point);

  VectorField& field_;
  EquilibriumSystem& system_;
  Diagram& diagram_;
  Corrector corrector_;
  Detector detector_;
  std::vector<BranchRow> rows_;
  Ending ending_;
  Trend trend_;
  CurvePoint chord_;
  Vector features_, next_features_;
  bool stepped_aside_ = false;
};

Ending HalfBranch::run() {
  CurvePoint point = rows_.front();
  if (const auto edge = edge_ahead(field_, point, 0)) return *edge;
  StepLimits limits;
  for (int corners = 0; corners < most_corners; ++corners) {
    field_.linearise(point.y);
    features_ = field_.features();
    const Stop stop = follow(system_, point, *this, limits);
    if (stop == Stop::finished) return ending_;
    if (stop == Stop::point_limit) break;
    if (!kink_is_ahead(point)) return explain_stall(field_, point);
    if (!turn_corner(point)) {
      return edge_ahead(field_, point, 1e-6)
          .value_or(Ending{End::domain, "the rates jump at " + field_.describe(point.y)});
    }
    limits.initial = 1e-5;
  }
  return {End::point_limit, text("it was {} after {} points, at {}", must_stop() ? "interrupted" : "left", rows_.size(),
                                 field_.describe(point.y))};
}

/// The system must be linearised at the point.
BranchRow HalfBranch::row_at(const CurvePoint& point) {
  BranchRow row{point};
  field_.spectrum(row.spectrum);
  return row;
}

StepVerdict HalfBranch::review(const Arc& step, bool forced) {
  report_progress([&] {
    return text("branch {}: {} points, {} = {:.7g}", diagram_.branches.size() + 1, rows_.size(),
                field_.name(field_.states()), step.to.y[field_.states()]);
  });
  const auto& features = field_.equations().features();
  next_features_ = field_.features();
  if (crosses_kink(features, features_.data(), next_features_.data())) return StepVerdict::refuse();
  const double change = feature_change(features, features_.data(), next_features_.data());
  if (change > 2 && !forced) return StepVerdict::refuse(std::max(1 / change, 0.1) * step.length());
  // The end was found only to the accuracy of the start's scale.
  if (step.to.scale[field_.states()] < 1e-3 * step.from.scale[field_.states()] && !forced) return StepVerdict::refuse();

  BranchRow row = row_at(step.to);
  // A step that lands on a special point shows no change of sign; a second try tells that from a neutral stretch.
  if (row.spectrum.neutral() > rows_.back().spectrum.neutral() && !std::exchange(stepped_aside_, true)) {
    return StepVerdict::refuse();
  }
  const BranchRow& start = rows_.front();
  const bool closes = rows_.size() > 3 && scaled_dot(start.tangent, row.tangent, row.scale) > 0 &&
                      step.fraction_of(start.y) > 0 && corrector_.passes_through(step, start.y);
  if (closes) row = start;

  const bool is_upright = step.length() > 1e-3 && stands_still(step.from) && stands_still(step.to);
  if (is_upright) {
    for (BranchRow* end : {&rows_.back(), &row}) leave_undecided(end->spectrum);
  }
  std::optional<std::vector<SpecialPoint>> points =
      is_upright ? std::vector<SpecialPoint>() : detector_.detect(rows_.back(), row, trend_, forced);
  const bool may_have_leapt = row.orientation != rows_.back().orientation && step.length() > 1e-12;
  if (!points && (!forced || may_have_leapt)) return StepVerdict::refuse();
  if (!points) row.corner = true;
  stepped_aside_ = false;
  trend_ = find_trend(rows_.back(), row, step.length());
  features_.swap(next_features_);

  if (points && !points->empty()) {
    const Arc arc(step.from, row);
    std::ranges::sort(*points, {}, [&](const SpecialPoint& point) { return arc.fraction_of(point.y); });
    for (SpecialPoint& point : *points) {
      if (!append(std::move(point), arc)) return StepVerdict::finish();
    }
  }
  if (!append(std::move(row))) return StepVerdict::finish();
  if (const auto far = closes ? Ending{End::closed, "it is a closed curve"} : escape_along(step)) {
    ending_ = *far;
    return StepVerdict::finish();
  }
  return {StepVerdict::Action::accept, std::min(trend_.step, step.length() / change)};
}

/// Far out, rounding can spoil the tangent long before the points; then the chord tells.
std::optional<Ending> HalfBranch::escape_along(const Arc& step) {
  if (auto far = has_escaped(field_, step.to)) return far;
  chord_.y = step.to.y;
  chord_.scale = step.to.scale;
  chord_.tangent = (step.to.y - step.from.y) / step.length();
  return has_escaped(field_, chord_);
}

/// False if the row is outside the box, in which case the branch has been ended at the edge.
bool HalfBranch::append(BranchRow row) {
  if (const auto exit = find_exit(Arc(rows_.back(), row), field_.box(row.y))) {
    land(row, *exit);
    return false;
  }
  rows_.push_back(std::move(row));
  return true;
}

bool HalfBranch::append(SpecialPoint point, const Arc& arc) {
  const double fraction = std::clamp(arc.fraction_of(point.y), 0.0, 1.0);
  if (rows_.back().special >= 0) {
    const auto between = corrector_.point_at(arc, (arc.fraction_of(rows_.back().y) + fraction) / 2);
    if (between && !append(row_at(*between))) return false;
  }
  if (double& value = point.y[field_.states()]; std::abs(value) <= point.error) value = 0;
  const auto known = find_same(diagram_.points, point);
  const bool is_new = known == diagram_.points.end();
  const SpecialPoint& kept = is_new ? point : *known;
  const int place = static_cast<int>(known - diagram_.points.begin());
  if (!append(BranchRow{{kept.y, arc.from.scale, arc.direction(fraction)}, kept.spectrum, place})) return false;
  if (is_new) diagram_.points.push_back(std::move(point));
  if (is_new || diagram_.points[place].kind == PointKind::branch) return true;
  ending_ = {End::joined, "it meets a branch that was followed before"};
  return false;
}

void HalfBranch::land(const BranchRow& outside, Exit exit) {
  ending_ = edge_ending(field_, exit.coordinate, exit.value);
  if (exit.fraction == 0) return;
  const Arc arc(rows_.back(), outside);
  std::optional<CurvePoint> edge = corrector_.point_where(arc, exit.coordinate, exit.value);
  for (int again = 0; edge && field_.equations().has_moving_bounds() && again < 20; ++again) {
    const Box& box = field_.box(edge->y);
    exit.value = std::clamp(outside.y[exit.coordinate], box.lower[exit.coordinate], box.upper[exit.coordinate]);
    edge = corrector_.point_where(arc, exit.coordinate, exit.value);
  }
  if (!edge) return;
  BranchRow row = row_at(*edge);
  // A branch often meets a face at a branch point, with nothing beyond it to show a change of sign.
  const auto known = find_same(diagram_.points, {.kind = PointKind::branch, .y = row.y, .scale = row.scale});
  if (known != diagram_.points.end() && rows_.back().special < 0) {
    row.special = static_cast<int>(known - diagram_.points.begin());
    row.spectrum = known->spectrum;
  }
  rows_.push_back(std::move(row));
}

bool HalfBranch::kink_is_ahead(const CurvePoint& point) {
  field_.linearise(point.y + probe_length * point.tangent);
  return crosses_kink(field_.equations().features(), features_.data(), field_.features().data());
}

/// Goes on beyond a kink, in whichever sense of the tangent there leads away from it.
bool HalfBranch::turn_corner(CurvePoint& point) {
  const Vector beyond = point.y + probe_length * point.tangent;
  Vector direction;
  // States that stayed 0 so far need not do so beyond the kink.
  system_.hold(face_of(field_, beyond));
  // The border is tilted, since a corner may be a right angle.
  const Vector tilt = Vector::LinSpaced(point.y.size(), 0.0061, 0.01) / std::sqrt(static_cast<double>(point.y.size()));
  const Vector normal = (point.tangent.cwiseQuotient(point.scale) + tilt).cwiseQuotient(point.scale);
  if (!system_.linearise(beyond) || !system_.factor(normal, point.scale)) return false;
  system_.null_direction(direction);
  direction /= scaled_norm(direction, point.scale);
  for (const double sense : {1.0, -1.0}) {
    constexpr double leap = 100 * probe_length;
    CurvePoint next{beyond + sense * leap * direction, point.scale};
    if (!corrector_.correct(next, sense * direction, leap) ||
        !crosses_kink(field_.equations().features(), features_.data(), field_.features().data()) ||
        !field_.contains(next.y, 1e-10)) {
      continue;
    }
    rows_.back().corner = true;
    rows_.push_back(row_at(next));
    rows_.back().corner = true;
    const BranchRow &before = rows_.end()[-2], &after = rows_.back();
    if (before.spectrum.unstable() != after.spectrum.unstable()) {
      diagram_.remarks.note(
          text("Stability changes at a kink of the rates, at {}; that is not listed as a special point.",
               field_.describe(point.y)));
    }
    trend_ = {};
    point = next;
    return true;
  }
  return false;
}

struct Half {
  Ending ending;
  std::vector<BranchRow> rows;
  Diagram diagram;  ///< Its own, if it was followed aside.
};

Half follow_half(VectorField& field, EquilibriumSystem& system, Diagram& diagram, const BranchRow& start) {
  HalfBranch half(field, system, diagram, start);
  Ending ending = half.run();
  return {std::move(ending), std::move(half.rows())};
}

/// With working memory and special points of its own, for another thread.
Half follow_aside(const VectorField& original, const BranchRow& start, std::vector<SpecialPoint> known,
                  Observer* observer) {
  const Observing observing(observer);
  VectorField field(original.equations(), original.parameters(), original.spans());
  EquilibriumSystem system(field);
  system.hold(face_of(field, start.y));
  Diagram diagram{.points = std::move(known)};
  Half half = follow_half(field, system, diagram, start);
  half.diagram = std::move(diagram);
  return half;
}

Half merged(Half half, Diagram& diagram) {
  for (BranchRow& row : half.rows) {
    if (row.special < 0) continue;
    const SpecialPoint& point = half.diagram.points[row.special];
    row.special = static_cast<int>(find_same(diagram.points, point) - diagram.points.begin());
    if (row.special == std::ssize(diagram.points)) diagram.points.push_back(point);
  }
  for (std::string& note : half.diagram.remarks.notes) diagram.remarks.note(std::move(note));
  return half;
}

/// A regular point at or beside y: at a special point the test functions would start without a sign.
std::optional<BranchRow> starting_row(VectorField& field, EquilibriumSystem& system, const Vector& y) {
  if (!field.linearise(y)) return std::nullopt;
  const Index p = field.states();
  Vector scale;
  field.scale(scale);
  Corrector corrector(system);
  std::optional<BranchRow> neutral;
  const auto try_from = [&](const Vector& direction, double offset) -> std::optional<BranchRow> {
    BranchRow row{{y + offset * direction, scale}};
    if (!corrector.correct(row, direction, 1e-6 + 100 * std::abs(offset))) return std::nullopt;
    if (offset == 0 && direction[p] == scale[p]) row.y[p] = y[p];
    if (!field.contains(row.y, 1e-10)) return std::nullopt;
    field.linearise(row.y);
    field.spectrum(row.spectrum);
    if (row.spectrum.neutral() == 0) return row;
    if (!neutral || (neutral->spectrum.neutral() > row.spectrum.neutral())) neutral = std::move(row);
    return std::nullopt;
  };
  const Vector along_parameter = Vector::Unit(p + 1, p) * scale[p];
  for (const double offset : {0.0, 1e-4, -1e-4}) {
    if (auto row = try_from(along_parameter, offset)) return row;
  }
  // At a fold the branch has no component along the parameter.
  Vector across = scale.cwiseProduct(Vector::LinSpaced(p + 1, 0.61, 1).normalized());
  for (const Index i : face_of(field, y)) across[i] = 0;
  for (const double offset : {1e-4, -1e-4}) {
    if (auto row = try_from(across, offset)) return row;
  }
  return neutral;
}

/// A small closed curve turns, as a figure of it shows it, more sharply than in the unknowns' scale.
void round_out(VectorField& field, EquilibriumSystem& system, std::vector<BranchRow>& rows) {
  constexpr std::size_t most_rows = 400;
  Vector least = rows[0].y, greatest = least;
  for (const BranchRow& row : rows) {
    least = least.cwiseMin(row.y);
    greatest = greatest.cwiseMax(row.y);
  }
  const Vector extent = (greatest - least).cwiseMax(1e-9 * rows[0].scale);
  Corrector corrector(system);
  for (std::size_t k = 0; k + 1 < rows.size() && rows.size() < most_rows;) {
    const auto heading = [&](const BranchRow& row) { return Vector(row.tangent.cwiseQuotient(extent).normalized()); };
    const double bulge =
        (heading(rows[k + 1]) - heading(rows[k])).norm() * scaled_norm(rows[k + 1].y - rows[k].y, extent);
    const auto middle = bulge > 0.03 ? corrector.point_at(Arc(rows[k], rows[k + 1]), 0.5) : std::nullopt;
    if (!middle) {
      ++k;
      continue;
    }
    field.spectrum(rows.insert(rows.begin() + static_cast<std::ptrdiff_t>(k) + 1, BranchRow{*middle})->spectrum);
  }
}

}  // namespace

std::optional<Branch> follow_branch(VectorField& field, EquilibriumSystem& system, const Vector& y, Diagram& diagram) {
  const InvariantFace face = face_of(field, y);
  system.hold(face);
  std::optional<BranchRow> start = starting_row(field, system, y);
  std::optional<Branch> branch;
  if (start) {
    BranchRow turned = *start;
    turned.reverse();
    // A large model's two ways are worth a thread each. Which goes where does not depend on the machine.
    std::future<Half> aside;
    if (field.states() >= least_states_for_threads && !edge_ahead(field, *start, 0) && !edge_ahead(field, turned, 0)) {
      aside = std::async(follow_aside, std::cref(field), turned, diagram.points, current_observer());
    }
    HalfBranch onward(field, system, diagram, *start);
    const Ending last = onward.run();
    branch = {{}, {last, last}};
    if (last.reason != End::closed) {
      system.hold(face);
      Half backward = aside.valid() ? merged(aside.get(), diagram) : follow_half(field, system, diagram, turned);
      branch->ends[0] = std::move(backward.ending);
      branch->rows = std::move(backward.rows);
      reverse(branch->rows);
      branch->rows.pop_back();
    }
    std::ranges::move(onward.rows(), std::back_inserter(branch->rows));
    if (last.reason == End::closed) round_out(field, system, branch->rows);
    if (branch->rows.front().y[field.states()] > branch->rows.back().y[field.states()]) {
      reverse(branch->rows);
      std::swap(branch->ends[0], branch->ends[1]);
    }
  }
  system.hold({});
  return branch;
}

}  // namespace bifold
