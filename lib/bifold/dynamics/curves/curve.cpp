#include "bifold/dynamics/curves/curve.hpp"

#include "bifold/dynamics/curves/events.hpp"
#include "bifold/dynamics/curves/tolerances.hpp"
#include "bifold/dynamics/tracer/ending.hpp"
#include "bifold/dynamics/tracer/tracer.hpp"

namespace bifold {
namespace {

/// Special points of one kind, in two parameters.
class CurveSolutions final : public Solutions {
 public:
  CurveSolutions(CurveSystem& system, PointType type)
      : Solutions(
            system.field,
            {.noun = "curve",
             .limits = {.longest = 0.2, .shortest = tolerance::resolution, .turn_radians = 0.25, .points = 5000}}),
        system_(system),
        type_(type) {}

  System& system() override { return system_; }

  /// The signs of the tests go with the borders, so both are renewed together.
  void begin(const CurvePoint& point) override {
    system_.move_to(point.y);
    CurvePoint again = point;
    Corrector(system_).correct(again, point.tangent, tolerance::singular);
    last_ = take_reading(system_, again, type_);
    tried_pull_ = infinity;
  }

  /// The equations of a branch point are too many, and a least-squares solution is none.
  std::optional<Objection> object_to(const Arc& step, bool /*forced*/) override {
    if (system_.kind != PointKind::branch || (system_.linearise(step.to.y) && system_.at_rounding_level()))
      return std::nullopt;
    return Objection{};
  }

  PathRow row_at(const CurvePoint& point) override {
    reading_ = take_reading(system_, point, type_);
    PathRow row{point, reading_.spectrum};
    row.coefficient = reading_.coefficient;
    return row;
  }

  std::optional<Findings> inspect(const Path& path, PathRow& from, PathRow& to, bool forced) override;

  Ending explain_stall(const CurvePoint& point) override {
    return edge_ahead(field, point, tolerance::negligible).value_or(ending_of_stall(field, point));
  }

 private:
  void finish(Event& event);
  void end_at_zero_frequency(const Arc& step, Findings& findings);
  void end_at_branch_point(const CurvePoint& point, double distance, Findings& findings);

  CurveSystem& system_;
  PointType type_;
  CurveReading last_, reading_;
  double tried_pull_ = infinity;
};

std::optional<Findings> CurveSolutions::inspect(const Path& /*path*/, PathRow& from, PathRow& to, bool forced) {
  const Arc arc(from, to);
  std::optional<std::vector<Event>> events =
      find_events(system_, type_, arc, last_, reading_, forced || arc.length() < tolerance::inseparable);
  if (!events) return std::nullopt;
  Findings findings{std::move(*events), step_to_event(last_, reading_, arc.length()), has_escaped(field, to)};
  if (!findings.ending && system_.kind == PointKind::hopf) end_at_zero_frequency(arc, findings);
  // A fold curve is singular where it meets a curve of branch points, so it stops short and that point is located.
  const double pull = reading_.pull,
               to_meeting = pull < last_.pull ? arc.length() * pull / (last_.pull - pull) : infinity;
  if (!findings.ending && to_meeting < tolerance::near_meeting && pull < 0.1 * tried_pull_) {
    tried_pull_ = pull;
    end_at_branch_point(to, to_meeting, findings);
  }
  findings.next_step = std::min(findings.next_step, std::max(0.6 * to_meeting, 0.1 * tolerance::near_meeting));
  for (Event& event : findings.events) finish(event);
  if (findings.last) finish(*findings.last);
  last_ = std::move(reading_);
  return findings;
}

void CurveSolutions::finish(Event& event) {
  SpecialPoint& point = *event.point;
  for (Index p = field.states(); p < field.unknowns(); ++p) {
    if (std::abs(point.y[p]) <= std::min(point.position_error, tolerance::polished) * point.scale[p]) point.y[p] = 0;
  }
  field.linearise(point.y);
  system_.stability.spectrum(point.spectrum, std::max(point.position_error, tolerance::exact));
  event.row.spectrum = point.spectrum;
  event.row.error = point.position_error;
  event.row.corner = point.kind == PointKind::cusp;
}

/// Towards a Bogdanov-Takens point the others move as the square of the frequency, so the rest of the way is known.
/// Beyond it lie neutral saddles, which this system does not have.
void CurveSolutions::end_at_zero_frequency(const Arc& step, Findings& findings) {
  const Index m = field.unknowns();
  const auto rest_from = [&](const CurvePoint& point) {
    return Vector(point.tangent.head(m) * (-0.5 * point.y[m] / point.tangent[m]));
  };
  const CurvePoint& end = step.to;
  const double rest = scaled_norm(rest_from(end), end.scale);
  if (!(end.tangent[m] < 0 && step.from.tangent[m] < 0 && rest < tolerance::near_double_zero)) return;
  const Vector limit = end.y.head(m) + rest_from(end);
  const double doubt = scaled_norm(limit - step.from.y.head(m) - rest_from(step.from), end.scale);
  // A frequency can also fall for a while with nothing else moving; then the two estimates differ.
  if (doubt > 0.01 * scaled_norm(end.y.head(m) - step.from.y.head(m), end.scale) + tolerance::exact) {
    if (rest < tolerance::no_share)
      findings.ending = {End::domain, "the frequency falls to 0 at " + field.describe(end.y)};
    return;
  }
  CurvePoint place = end;
  place.y << limit, 0;
  const Box& box = field.box(limit);
  for (Index p = field.states(); p < m; ++p) place.y[p] = std::clamp(place.y[p], box.lower[p], box.upper[p]);
  findings.ending = edge_ahead(field, place, 0.1 * tolerance::rough);
  if (findings.ending) return;
  const double error = 2 * doubt + tolerance::polished;
  findings.last = {SpecialPoint{.kind = PointKind::bogdanov_takens,
                                .y = limit,
                                .scale = end.scale.head(m),
                                .error = error * end.scale[field.states()],
                                .position_error = error},
                   {std::move(place)}};
  findings.ending = {End::joined, "it ends at a Bogdanov-Takens point"};
}

void CurveSolutions::end_at_branch_point(const CurvePoint& point, double distance, Findings& findings) {
  std::optional<SpecialPoint> meeting =
      degenerate_branch_near(system_.stability, point.y + distance * point.tangent, point.scale, 2 * distance);
  if (!meeting || !field.contains(meeting->y, tolerance::on_edge)) return;
  findings.last = {meeting, {{meeting->y, point.scale, point.tangent}}};
  findings.ending = {End::joined, "it ends on a curve of branch points"};
}

}  // namespace

Curve follow_curve(CurveSystem& system, const CurvePoint& start, std::span<const Section> sections, Diagram& diagram) {
  const PointType type = type_of(system, start);
  CurveSolutions solutions(system, type);
  Tracer tracer(solutions, diagram, sections, diagram.curves.size() + 1);
  tracer.run_both_ways(solutions.row_at(start));
  audit(solutions, tracer.path, diagram.curves.size() + 1, diagram.remarks);
  return {std::move(tracer.path), system.kind, type, system.multiplicity};
}

}  // namespace bifold
