#include "bifold/dynamics/curves/plane.hpp"

#include <numbers>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/curves/centre_manifold.hpp"
#include "bifold/dynamics/curves/curve.hpp"
#include "bifold/dynamics/curves/events.hpp"
#include "bifold/dynamics/curves/regions.hpp"
#include "bifold/dynamics/curves/tolerances.hpp"
#include "bifold/dynamics/stability/flow.hpp"

namespace bifold {
namespace {

/// How far from a point of codimension two the start of a curve is sought, in turn.
constexpr std::array distances_from_double_zero{1e-3, 3e-5};
constexpr std::array offsets_aside{2e-2, 4e-3, 5e-4, 5e-5};
constexpr std::size_t most_curves = 200;

Vector with_last(const Vector& y, double value) {
  Vector longer(y.size() + 1);
  longer << y, value;
  return longer;
}

/// Gathers curves, each once.
class Plane {
 public:
  Plane(VectorField& field, Diagram& diagram, std::span<const Section> sections)
      : field_(field), flow_(field), diagram_(diagram), sections_(sections) {}

  /// Follows the curves that pass through a point. False if one that must be there could not be started.
  bool explore(const SpecialPoint& point);
  void follow_from_junctions();

 private:
  bool follow_through(PointKind kind, const Vector& y, Index multiplicity = 1);
  bool follow_hopf(const SpecialPoint& point, double frequency);
  bool follow_singular(const SpecialPoint& point);
  bool follow_hopf_from_double_zero(const SpecialPoint& point);
  void follow_aside(PointKind kind, const SpecialPoint& point);
  void seek_branch_curve(CurvePoint start, const Vector& direction);
  void follow(CurveSystem& system, const CurvePoint& start);
  [[nodiscard]] bool is_known(PointKind kind, const Vector& y);

  VectorField& field_;
  FlowStability flow_;
  Diagram& diagram_;
  std::span<const Section> sections_;
  std::vector<CurvePoint> junctions_;
};

bool Plane::is_known(PointKind kind, const Vector& y) {
  for (const Curve& curve : diagram_.curves) {
    for (std::size_t k = 0; curve.kind == kind && k + 1 < curve.rows.size(); ++k) {
      const Arc arc(curve.rows[k], curve.rows[k + 1]);
      if (!arc.is_near(y, tolerance::singular)) continue;
      // Towards its end on another curve, a curve is too singular to be checked.
      const bool is_last_stretch =
          (k == 0 && curve.rows[k].special >= 0) || (k + 2 == curve.rows.size() && curve.rows[k + 1].special >= 0);
      CurveSystem system(flow_, kind, curve.multiplicity);
      system.move_to(y);
      if (is_last_stretch || Corrector(system).passes_through(arc, y)) return true;
    }
  }
  return false;
}

void Plane::follow(CurveSystem& system, const CurvePoint& start) {
  if (is_known(system.kind, start.y) || !system.linearise(start.y)) return;
  Curve curve = follow_curve(system, start, sections_, diagram_);
  for (std::size_t k = 1; curve.kind == PointKind::branch && k < curve.rows.size(); ++k) {
    const PathRow &from = curve.rows[k - 1], &to = curve.rows[k];
    if (from.special < 0 && to.special < 0 && from.spectrum.unstable() != to.spectrum.unstable())
      junctions_.push_back({(from.y + to.y) / 2, from.scale});
  }
  diagram_.curves.push_back(std::move(curve));
}

/// Where a second eigenvalue passes 0 on its own, as when either of two strains can invade, more curves of branch
/// points meet. All are singular there, so they are sought from the equilibria on a circle around it.
void Plane::follow_from_junctions() {
  constexpr int directions = 8;
  constexpr double radius = 0.1;
  const Index n = field_.states();
  while (!junctions_.empty() && diagram_.curves.size() < most_curves && !must_stop()) {
    CurvePoint junction = std::move(junctions_.back());
    junctions_.pop_back();
    junction.scale.head(n) = junction.scale.head(n).cwiseMax(field_.sizes().typical.head(n));
    for (int k = 0; k < directions; ++k) {
      const double angle = 0.1 + 2 * std::numbers::pi * k / directions;
      Vector outward = Vector::Zero(n + 2);
      outward.tail(2) = Eigen::Vector2d(std::cos(angle), std::sin(angle)).cwiseProduct(junction.scale.tail(2));
      std::vector<Vector> starts{junction.y + radius * outward};
      if (n <= most_dense_states) {
        for (Equilibrium& rest : equilibria_at(field_, starts[0].tail(2)).isolated) starts.push_back(std::move(rest.y));
      }
      for (Vector& y : starts) {
        if (scaled_norm(y - junction.y, junction.scale) < 1) seek_branch_curve({std::move(y), junction.scale}, outward);
      }
    }
  }
}

void Plane::seek_branch_curve(CurvePoint start, const Vector& direction) {
  CurveSystem system(flow_, PointKind::branch);
  system.move_to(start.y);
  if (Corrector(system).correct(start, direction, 1) && system.linearise(start.y) && system.at_rounding_level() &&
      field_.contains(start.y, tolerance::polished) && !is_known(PointKind::branch, start.y))
    follow_through(PointKind::branch, start.y);
}

/// Starts a little way along, since a test function that is 0 at the start would show no change of sign.
bool Plane::follow_through(PointKind kind, const Vector& y, Index multiplicity) {
  CurveSystem system(flow_, kind, multiplicity);
  bool exists = false;
  for (const double share : {1.0, -1.0, 0.01, -0.01, 0.01 * 0.01}) {
    const double offset = share * tolerance::start_offset;
    const std::optional<CurvePoint> start = point_beside(system, y, offset, 0.1 * std::abs(offset));
    exists |= start.has_value();
    if (!start || !field_.contains(start->y, tolerance::polished)) continue;
    follow(system, *start);
    break;
  }
  return exists;
}

bool Plane::follow_hopf(const SpecialPoint& point, double frequency) {
  const auto is_critical = [&](const Eigenvalue& e) {
    return std::abs(e.value - Complex(0, frequency)) < 0.1 * tolerance::rough * frequency;
  };
  const Index multiplicity = std::ranges::count_if(point.spectrum.eigenvalues, is_critical);
  return follow_through(PointKind::hopf, with_last(point.y, frequency), std::max<Index>(multiplicity, 1));
}

/// A crossing that the second parameter breaks, as an imperfection does a pitchfork, lies on a curve of folds.
bool Plane::follow_singular(const SpecialPoint& point) {
  const Index multiplicity = point.type == PointType::multiple ? std::max<Index>(point.directions.cols() - 1, 1) : 1;
  return follow_through(PointKind::branch, point.y, multiplicity) || follow_through(PointKind::fold, point.y);
}

/// At a small frequency the Hopf point is off by its square, so the first Newton step tells which one to take.
bool Plane::follow_hopf_from_double_zero(const SpecialPoint& point) {
  const Index m = field_.unknowns();
  CurveSystem system(flow_, PointKind::hopf);
  field_.linearise(point.y);
  double frequency =
      tolerance::negligible * field_.row_scale(point.scale).cwiseQuotient(point.scale.head(field_.states())).minCoeff();
  for (const double distance : distances_from_double_zero) {
    CurvePoint start;
    Vector step;
    for (int pass = 0; pass < 8; ++pass) {
      start = {with_last(point.y, frequency), with_last(point.scale, frequency)};
      system.move_to(start.y);
      if (!system.linearise(start.y) || !system.factor(Vector::Unit(m + 1, m) / frequency, start.scale)) return false;
      system.newton_step(0, step);
      const double ratio = distance / scaled_norm(step, start.scale);
      if (ratio > 0.5 && ratio < 2) break;
      frequency *= std::clamp(std::sqrt(ratio), 0.01, 100.0);
    }
    if (!Corrector(system).correct_holding(start, m, 10 * distance)) continue;
    if (field_.contains(start.y, tolerance::polished)) follow(system, start);
    return true;
  }
  return false;
}

/// The curves that leave a branch point along its null vector, on the branch that crosses there.
void Plane::follow_aside(PointKind kind, const SpecialPoint& point) {
  BorderedNullSpace kernel(field_, 0, 1);
  if (!field_.linearise(point.y) || !kernel.aim(point.scale)) return;
  const bool is_hopf = kind == PointKind::hopf;
  const Vector y = is_hopf ? with_last(point.y, point.frequency) : point.y;
  const Vector scale = is_hopf ? with_last(point.scale, point.frequency) : point.scale;
  Vector direction = Vector::Zero(y.size());
  direction.head(field_.states()) = kernel.right.col(0) / scaled_norm(kernel.right.col(0), scale);
  CurveSystem system(flow_, kind);
  for (const double sense : {1.0, -1.0}) {
    for (const double offset : offsets_aside) {
      CurvePoint start{y + sense * offset * direction, scale};
      system.move_to(start.y);
      if (!Corrector(system).correct(start, direction, 0.3)) continue;
      if (!field_.contains(start.y, tolerance::polished)) continue;
      follow(system, start);
      break;
    }
  }
}

bool Plane::explore(const SpecialPoint& point) {
  switch (point.kind) {
    case PointKind::fold: return follow_through(PointKind::fold, point.y);
    case PointKind::branch: return follow_singular(point);
    case PointKind::hopf: return follow_hopf(point, point.frequency);
    case PointKind::bogdanov_takens: {
      const bool has_singular = follow_singular(point);
      return (follow_hopf_from_double_zero(point) || point.type != PointType::none) && has_singular;
    }
    case PointKind::zero_hopf: {
      const bool has_singular = follow_singular(point) || point.type == PointType::multiple;
      if (point.is_simple_crossing()) follow_aside(PointKind::hopf, point);
      return follow_hopf(point, point.frequency) && has_singular;
    }
    case PointKind::double_hopf: {
      const bool has_first = follow_hopf(point, point.frequency);
      return follow_hopf(point, point.second_frequency) && has_first;
    }
    case PointKind::degenerate_branch: follow_aside(PointKind::fold, point); return follow_singular(point);
    default: return true;
  }
}

}  // namespace

void extend_to_plane(VectorField& field, Diagram& diagram, std::span<const Section> sections) {
  const Index q = field.unknowns() - 1;
  const double value = field.start()[q];
  for (Branch& branch : diagram.branches) {
    for (PathRow& row : branch.rows) row.y = with_last(row.y, value);
  }
  for (SpecialPoint& point : diagram.points) {
    point.y = with_last(point.y, value);
    field.linearise(point.y);
    field.scale(point.scale);
  }
  if (!field.equations().uses(q)) {
    diagram.remarks.note(text("The equations do not use {}, so nothing changes along the curves.", field.name(q)));
  }
  if (diagram.points.empty() && !must_stop()) {
    diagram.remarks.note(
        text("At {0} = {1:.9g} there is no special point from which to follow a curve; --set {0} to "
             "another value may give one.",
             field.name(q), value));
  }
  Plane plane(field, diagram, sections);
  for (std::size_t k = 0; k < diagram.points.size() && !must_stop(); ++k) {
    if (diagram.curves.size() >= most_curves) {
      diagram.remarks.fail(text("The search was stopped at {} curves.", most_curves));
      break;
    }
    const SpecialPoint point = diagram.points[k];  // a copy, since the list grows
    const bool has_started = plane.explore(point);
    plane.follow_from_junctions();
    if (has_started || must_stop()) continue;
    diagram.remarks.fail(
        text("A curve could not be started from the {} point at {}.", name_of(point.kind), field.describe(point.y)));
  }
  for (SpecialPoint& point : diagram.points) describe_codimension_two(field, point);
  sort_points(diagram, field.states());
}

}  // namespace bifold
