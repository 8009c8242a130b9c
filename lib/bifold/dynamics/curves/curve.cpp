#include "bifold/dynamics/curves/curve.hpp"

#include "bifold/core/continuation/driver.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/branches/ending.hpp"
#include "bifold/dynamics/curves/events.hpp"

namespace bifold {
namespace {

CurveRow row_of(const CurvePoint& point, const CurveReading& reading) {
  return {{point, reading.spectrum}, reading.coefficient};
}

/// The monitor of a curve in one direction from its start.
class HalfCurve final : public Monitor {
 public:
  HalfCurve(CurveSystem& system, const std::string& type, Diagram& diagram)
      : system_(system), field_(system.field), type_(type), diagram_(diagram), corrector_(system) {}

  Ending run(CurvePoint point);
  StepVerdict review(const Arc& step, bool forced) override;

  std::vector<CurveRow> rows;

 private:
  void append(SpecialPoint point, CurvePoint place);
  bool ends_at_zero_frequency(const Arc& step);
  bool ends_at_branch_point(const CurvePoint& point, double distance);

  CurveSystem& system_;
  VectorField& field_;
  const std::string& type_;
  Diagram& diagram_;
  Corrector corrector_;
  CurveReading last_;
  Vector features_;
  Ending ending_;
  bool has_met_kink_ = false;
  double tried_pull_ = infinity;
};

Ending HalfCurve::run(CurvePoint point) {
  system_.move_to(point.y);
  const Vector tangent = point.tangent;
  if (!corrector_.correct(point, tangent, 1e-6))
    return {End::no_convergence, "it cannot start at " + field_.describe(point.y)};
  features_ = field_.features();
  last_ = take_reading(system_, point, type_);
  rows.push_back(row_of(point, last_));
  const Stop stop =
      follow(system_, point, *this, {.longest = 0.2, .shortest = 1e-11, .turn_radians = 0.25, .points = 5000});
  if (stop == Stop::finished) return ending_;
  if (stop == Stop::point_limit) {
    return {End::point_limit, text("it was {} after {} points, at {}", must_stop() ? "interrupted" : "left",
                                   rows.size(), field_.describe(point.y))};
  }
  if (has_met_kink_) return {End::domain, "the rates have a kink at " + field_.describe(point.y)};
  return edge_ahead(field_, point, 1e-4).value_or(explain_stall(field_, point));
}

StepVerdict HalfCurve::review(const Arc& step, bool forced) {
  report_progress([&] {
    return text("curve {}: {} points, {}", diagram_.curves.size() + 1, rows.size(), field_.describe(step.to.y));
  });
  const auto& features = field_.equations().features();
  Vector next_features = field_.features();
  has_met_kink_ = crosses_kink(features, features_.data(), next_features.data());
  if (has_met_kink_) return StepVerdict::refuse();
  const double change = feature_change(features, features_.data(), next_features.data());
  if (change > 2 && !forced) return StepVerdict::refuse(std::max(1 / change, 0.1) * step.length());
  if (system_.kind == PointKind::branch && !(system_.linearise(step.to.y) && system_.at_rounding_level()))
    return StepVerdict::refuse();

  CurvePoint end = step.to;
  std::optional<Ending> ending;
  const CurveRow& start = rows.front();
  if (const auto exit = find_exit(step, field_.box(end.y))) {
    ending_ = edge_ending(field_, exit->coordinate, exit->value);
    if (exit->fraction == 0) return StepVerdict::finish();
    // On an edge the system may be singular, as where a curve of endemic states meets the disease-free ones.
    const auto edge = corrector_.point_where(step, exit->coordinate, exit->value);
    if (!edge || scaled_dot(edge->tangent, step.from.tangent, edge->scale) < 0.5) {
      return step.length() < 1e-4 ? StepVerdict::finish() : StepVerdict::refuse(0.9 * exit->fraction * step.length());
    }
    end = *edge;
    ending = ending_;
  } else if (rows.size() > 3 && scaled_dot(start.tangent, end.tangent, end.scale) > 0 &&
             step.fraction_of(start.y) > 0 && step.is_near(start.y, 1e-6)) {
    if (corrector_.passes_through(step, start.y)) ending = {End::closed, "it is a closed curve"};
    if (ending) end = start;
    const Vector tangent = end.tangent;
    if (!corrector_.correct(end, tangent, 1e-6)) return StepVerdict::refuse();
  }
  const Arc arc(step.from, end);
  CurveReading reading = take_reading(system_, end, type_);
  if (reading.spectrum.failed)
    diagram_.remarks.fail("Some eigenvalues could not be computed, so special points may be missing.");
  std::optional<std::vector<Event>> events =
      find_events(system_, type_, arc, last_, reading, forced || arc.length() < 1e-5);
  if (!events) return StepVerdict::refuse();
  for (Event& event : *events) append(std::move(event.point), std::move(event.place));
  rows.push_back(row_of(end, reading));
  if (!ending) ending = has_escaped(field_, end);
  if (ending) ending_ = *ending;
  if (ending || (system_.kind == PointKind::hopf && ends_at_zero_frequency(arc))) return StepVerdict::finish();

  // A fold curve is singular where it meets a curve of branch points, so it stops short and that point is located.
  double next = std::min(step_to_event(last_, reading, arc.length()), arc.length() / change);
  const double to_meeting =
      reading.pull < last_.pull ? arc.length() * reading.pull / (last_.pull - reading.pull) : infinity;
  if (to_meeting < 2e-3 && reading.pull < 0.1 * tried_pull_) {
    tried_pull_ = reading.pull;
    if (ends_at_branch_point(end, to_meeting)) return StepVerdict::finish();
  }
  next = std::min(next, std::max(0.6 * to_meeting, 2e-4));
  last_ = std::move(reading);
  features_.swap(next_features);
  return {StepVerdict::Action::accept, next};
}

void HalfCurve::append(SpecialPoint point, CurvePoint place) {
  for (Index p = field_.states(); p < field_.unknowns(); ++p) {
    if (std::abs(point.y[p]) <= std::min(point.position_error, 1e-12) * point.scale[p]) point.y[p] = 0;
  }
  field_.linearise(point.y);
  field_.spectrum(point.spectrum, std::max(point.position_error, 1e-13));
  const bool is_corner = point.kind == PointKind::cusp;
  const auto known = std::ranges::find_if(diagram_.points, [&](const SpecialPoint& other) {
    return other.kind == point.kind &&
           scaled_norm(other.y - point.y, point.scale) <= 1e-7 + 10 * (point.position_error + other.position_error);
  });
  const int index = static_cast<int>(known - diagram_.points.begin());
  rows.push_back({{std::move(place), point.spectrum, index, is_corner}});
  if (known == diagram_.points.end()) {
    diagram_.points.push_back(std::move(point));
    return;
  }
  if (point.type.empty()) point.type = known->type;
  if (point.position_error < known->position_error) *known = std::move(point);
  if (known->type.empty()) known->type = type_;
}

/// Towards a Bogdanov-Takens point the others move as the square of the frequency, so the rest of the way is known.
/// Beyond it lie neutral saddles, which this system does not have.
bool HalfCurve::ends_at_zero_frequency(const Arc& step) {
  const Index m = field_.unknowns();
  const auto rest_from = [&](const CurvePoint& point) {
    return Vector(point.tangent.head(m) * (-0.5 * point.y[m] / point.tangent[m]));
  };
  const CurvePoint& end = step.to;
  const double rest = scaled_norm(rest_from(end), end.scale);
  if (!(end.tangent[m] < 0 && step.from.tangent[m] < 0 && rest < 3e-6)) return false;
  const Vector limit = end.y.head(m) + rest_from(end);
  const double doubt = scaled_norm(limit - step.from.y.head(m) - rest_from(step.from), end.scale);
  // A frequency can also fall for a while with nothing else moving; then the two estimates differ.
  if (doubt > 0.01 * scaled_norm(end.y.head(m) - step.from.y.head(m), end.scale) + 1e-13) {
    ending_ = {End::domain, "the frequency falls to 0 at " + field_.describe(end.y)};
    return rest < 1e-9;
  }
  CurvePoint place = end;
  place.y << limit, 0;
  const Box& box = field_.box(limit);
  for (Index p = field_.states(); p < m; ++p) place.y[p] = std::clamp(place.y[p], box.lower[p], box.upper[p]);
  if (const auto edge = edge_ahead(field_, place, 1e-8)) {
    ending_ = *edge;
    return true;
  }
  const double error = 2 * doubt + 1e-12;
  append({.kind = PointKind::bogdanov_takens,
          .y = limit,
          .scale = end.scale.head(m),
          .error = error * end.scale[field_.states()],
          .position_error = error},
         std::move(place));
  ending_ = {End::joined, "it ends at a Bogdanov-Takens point"};
  return true;
}

bool HalfCurve::ends_at_branch_point(const CurvePoint& point, double distance) {
  std::optional<SpecialPoint> meeting =
      degenerate_branch_near(field_, point.y + distance * point.tangent, point.scale, 2 * distance);
  if (!meeting || !field_.contains(meeting->y, 1e-10)) return false;
  CurvePoint place{meeting->y, point.scale, point.tangent};
  append(std::move(*meeting), std::move(place));
  ending_ = {End::joined, "it ends on a curve of branch points"};
  return true;
}

}  // namespace

Curve follow_curve(CurveSystem& system, const CurvePoint& start, Diagram& diagram) {
  Curve curve{.kind = system.kind, .type = type_of(system, start), .multiplicity = system.multiplicity};
  HalfCurve onward(system, curve.type, diagram);
  curve.ends.fill(onward.run(start));
  if (curve.ends[1].reason != End::closed && !onward.rows.empty()) {
    CurvePoint turned = start;
    turned.reverse();
    HalfCurve backward(system, curve.type, diagram);
    curve.ends[0] = backward.run(turned);
    curve.rows = std::move(backward.rows);
    reverse(curve.rows);
    if (!curve.rows.empty()) curve.rows.pop_back();
  }
  std::ranges::move(onward.rows, std::back_inserter(curve.rows));
  return curve;
}

std::vector<CurveRow> mark_curve(VectorField& field, Curve& curve, Index unknown, double value, Remarks& remarks) {
  CurveSystem system(field, curve.kind, curve.multiplicity);
  Corrector corrector(system);
  std::vector<CurveRow> marked, &rows = curve.rows;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k].y[unknown] == value) marked.push_back(rows[k]);
    if (k + 1 == rows.size() || !((rows[k].y[unknown] - value) * (rows[k + 1].y[unknown] - value) < 0)) continue;
    system.move_to(rows[k].special < 0 ? rows[k].y : rows[k + 1].y);
    const auto point = corrector.point_where(Arc(rows[k], rows[k + 1]), unknown, value);
    if (!point) {
      remarks.fail("The point asked for could not be computed near " + field.describe(rows[k].y) + ".");
      continue;
    }
    rows.insert(rows.begin() + static_cast<std::ptrdiff_t>(k) + 1,
                row_of(*point, take_reading(system, *point, curve.type)));
  }
  return marked;
}

}  // namespace bifold
