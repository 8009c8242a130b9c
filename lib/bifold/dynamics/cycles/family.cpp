#include "bifold/dynamics/cycles/family.hpp"

#include <numbers>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/cycles/crossing.hpp"
#include "bifold/dynamics/cycles/limit.hpp"
#include "bifold/dynamics/cycles/start.hpp"
#include "bifold/dynamics/tracer/ending.hpp"
#include "bifold/dynamics/tracer/tracer.hpp"

namespace bifold {
namespace {

/// Of a state that is taken by its logarithm; beyond it the rates soon underflow.
constexpr double least_logarithm = -461;
/// Intervals condensed, for one family.
constexpr Index most_work = 1'500'000;
constexpr StepLimits cycle_limits{.initial = 0.1,
                                  .longest = 0.7,
                                  .forced = tolerance::singular,
                                  .shortest = tolerance::sharp_orbit,
                                  .turn_radians = 0.6,
                                  .skew_radians = 0.15,
                                  .points = 3000};

/// The step over which no interval shrinks or grows by more than about half.
double step_within_mesh(Index states, const CurvePoint& point) {
  const Orbit orbit(states, point.y), change(states, point.tangent);
  double fastest = 0;
  for (Index j = 0; j < orbit.intervals; ++j)
    fastest = std::max(fastest, std::abs(change.duration(j)) / orbit.duration(j));
  return 0.6 / fastest;
}

/// The periodic orbits of one Hopf point, with Floquet multipliers for their stability.
class CycleSolutions final : public Solutions {
 public:
  CycleSolutions(VectorField& field, Diagram& diagram, int hopf)
      : Solutions(field, {.noun = "family", .limits = cycle_limits, .are_points = false, .leaps = 6}),
        diagram_(diagram),
        hopf_(hopf),
        reduced_(field, diagram.points[hopf].y),
        system_(reduced_, resting_face(reduced_, diagram.points[hopf]), tolerance::orbit),
        corrector_(system_) {
    system_.fineness = fineness_for(field, diagram.points[hopf]);
  }

  void follow_from_hopf(Tracer& tracer);

  System& system() override { return system_; }
  std::optional<Objection> object_to(const Arc& step, bool forced) override;
  PathRow row_at(const CurvePoint& point) override;
  std::optional<Findings> inspect(const Path& path, PathRow& from, PathRow& to, bool forced) override;
  std::optional<PathRow> row_between(const CurvePoint& from, const CurvePoint& to, Section section) override;

  /// A Hopf point is no orbit.
  void mark(PathRow& row) override {
    if (row.tangent.size() > 0) row = marked_row(system_, std::move(row));
  }
  [[nodiscard]] Index unknown_at(Index /*coordinate*/) const override { return field.states(); }
  [[nodiscard]] std::string describe(const Vector& y) const override {
    return text("{} = {:.9g}, period {:.6g}", field.name(field.states()), y[Orbit::parameter], y[Orbit::period]);
  }
  Ending explain_stall(const CurvePoint& point) override {
    return {End::no_convergence, "no step could be taken from " + describe(point.y)};
  }
  void report_failure(const PathRow& row, Remarks& remarks) override {
    remarks.note(
        text("The multipliers of some orbits of family {}, from {}, cannot be trusted; they have no stability, and "
             "no special point is given among them.",
             diagram_.cycles.size() + 1, describe(row.y)));
  }

  Limit limit{LimitKind::none, not_a_number};

 private:
  [[nodiscard]] std::optional<Ending> leaves_domain(const Vector& y);
  [[nodiscard]] std::optional<Ending> find_end(const Path& path, const CurvePoint& point);
  [[nodiscard]] std::optional<int> hopf_within_reach();
  [[nodiscard]] Event event_of(CycleEvent crossing, const Arc& arc);

  Diagram& diagram_;
  int hopf_;
  ReducedField reduced_;
  Collocation system_;
  Corrector corrector_;
  std::optional<MeshError> mesh_error_;  ///< Of the step's end, from object_to() to inspect().
  double amplitude_ = 0;
};

void CycleSolutions::follow_from_hopf(Tracer& tracer) {
  std::array<Ending, 2>& ends = tracer.path.ends;
  tracer.append({.row = resting_row(reduced_, diagram_.points, hopf_)});
  ends[0] = {End::joined, "it starts at a Hopf point"};
  std::optional<CurvePoint> point = first_orbit(system_, diagram_.points, hopf_);
  if (!point) {
    ends[1] = {End::no_convergence, "no orbit was found beside " + field.describe(diagram_.points[hopf_].y)};
    return;
  }
  corrector_.correct(*point, Vector(point->tangent), tolerance::nearby);
  const PathRow first = row_at(*point);
  amplitude_ = system_.amplitude();
  const double p = first.y[Orbit::parameter], edge = std::clamp(p, field.spans()[0].lower, field.spans()[0].upper);
  const std::optional<Ending> outside = p != edge ? edge_ending(field, field.states(), edge) : leaves_domain(first.y);
  if (!outside) return tracer.run(first);
  tracer.mark_up_to(first);
  ends[1] = *outside;
}

std::optional<Objection> CycleSolutions::object_to(const Arc& step, bool /*forced*/) {
  const double worst = mesh_error_.emplace(system_).worst();
  const bool is_short = step.length() < tolerance::nearby;
  if (worst > 1.8 && !is_short) return Objection{step.length() / worst};
  const std::optional<Ending> outside = leaves_domain(step.to.y);
  if (outside) return Objection{.ending = is_short ? outside : std::nullopt};
  return std::nullopt;
}

PathRow CycleSolutions::row_at(const CurvePoint& point) {
  if (!mesh_error_) mesh_error_.emplace(system_);
  PathRow row = cycle_row(system_, point, *mesh_error_);
  if (CurvePoint again = point;
      !is_decided(row.spectrum) && corrector_.correct(again, point.tangent, tolerance::nearby)) {
    row = cycle_row(system_, again, *mesh_error_);
    row.y[Orbit::parameter] = point.y[Orbit::parameter];
  }
  return row;
}

std::optional<Findings> CycleSolutions::inspect(const Path& path, PathRow& from, PathRow& to, bool forced) {
  const Arc arc(from, to);
  const MeshError mesh_error = *std::exchange(mesh_error_, std::nullopt);
  if (to.spectrum.failed && !from.spectrum.failed) refine_multipliers(system_, to);
  const double amplitude = system_.amplitude();
  const bool shrinks = amplitude < amplitude_;
  const std::optional<int> hopf = shrinks ? hopf_within_reach() : std::nullopt;
  Findings findings{.ending = find_end(path, to)};
  Crossing crossing;
  if (is_decided(from.spectrum) && is_decided(to.spectrum))
    crossing = find_crossing(system_, arc, from.spectrum, to.spectrum, forced);
  if (!crossing.is_clear && !forced) return std::nullopt;
  for (CycleEvent& event : crossing.events) findings.events.push_back(event_of(std::move(event), arc));

  findings.next_step =
      std::min(step_to_crossing(arc, from.spectrum, to.spectrum), step_within_mesh(reduced_.size(), to));
  // Through amplitude 0 lies the same family again.
  if (shrinks)
    findings.next_step = std::min(findings.next_step, 0.6 * arc.length() * amplitude / (amplitude_ - amplitude));
  amplitude_ = amplitude;
  if (findings.ending) return findings;
  if (hopf) {
    findings.ending = {End::joined, "it ends at a Hopf point"};
    findings.last = {.row = resting_row(reduced_, diagram_.points, *hopf)};
  } else if (shrinks && amplitude < tolerance::no_amplitude) {
    findings.ending = {End::joined, "it shrinks to an equilibrium that is on no branch here"};
  } else if (mesh_error.worst() > 2 && Orbit(reduced_.size(), to.y).intervals >= MeshError::most_intervals) {
    findings.ending = {End::point_limit, text("its orbits need more than {} intervals", MeshError::most_intervals)};
  } else if (system_.work() > most_work) {
    findings.ending = {End::point_limit,
                       text("it was left as too laborious after {} orbits, at {}", path.rows.size(), describe(to.y))};
  } else if (mesh_error.wants_change()) {
    system_.next_mesh = mesh_error.better();
  }
  return findings;
}

/// The state of a special point is where the orbit's first state is greatest.
Event CycleSolutions::event_of(CycleEvent crossing, const Arc& arc) {
  SpecialPoint& point = crossing.point;
  const Orbit orbit(reduced_.size(), crossing.row.y);
  Vector peak;
  orbit.at(orbit.time_of_peak(0), peak);
  point.y = reduced_.whole(peak.data(), crossing.row.y[Orbit::parameter]);
  field.linearise(point.y);
  field.scale(point.scale);
  point.spectrum.failed = true;
  point.position_error = tolerance::orbit;
  CurvePoint place{std::move(crossing.on_arc), arc.from.scale};
  place.y[Orbit::parameter] = crossing.row.y[Orbit::parameter];
  place.tangent = arc.direction(arc.fraction_of(place.y));
  return {std::move(point), std::move(crossing.row), std::move(place)};
}

/// Between a Hopf point, which has no tangent, and a small orbit, the amplitude goes as the root of the distance in the
/// parameter.
std::optional<PathRow> CycleSolutions::row_between(const CurvePoint& from, const CurvePoint& to, Section section) {
  mesh_error_.reset();
  if (from.tangent.size() > 0 && to.tangent.size() > 0) return Solutions::row_between(from, to, section);
  const Vector &rest = (from.tangent.size() == 0 ? from : to).y, &small = (from.tangent.size() == 0 ? to : from).y;
  const Vector centre = Orbit(reduced_.size(), rest).resampled(rest, Orbit(reduced_.size(), small).mesh());
  const double share =
      (section.value - centre[Orbit::parameter]) / (small[Orbit::parameter] - centre[Orbit::parameter]);
  CurvePoint point{centre + std::sqrt(share) * (small - centre)};
  point.y[Orbit::parameter] = section.value;
  if (!system_.linearise(point.y)) return std::nullopt;
  system_.scale(point.scale);
  return corrector_.correct_holding(point, Orbit::parameter, 0.2) ? std::optional(row_at(point)) : std::nullopt;
}

std::optional<Ending> CycleSolutions::leaves_domain(const Vector& y) {
  const Orbit orbit(reduced_.size(), y);
  for (Index node = 0; node < orbit.nodes.cols(); ++node) {
    const Vector& whole = reduced_.whole(orbit.nodes.col(node).data(), y[Orbit::parameter]);
    const Box& box = field.box(whole);
    for (Index i = 0; i < field.states(); ++i) {
      const double edge = std::clamp(whole[i], box.lower[i], box.upper[i]);
      if (std::abs(whole[i] - edge) > tolerance::singular * std::max(std::abs(edge), field.sizes().typical[i]))
        return edge_ending(field, i, edge);
    }
  }
  return std::nullopt;
}

std::optional<Ending> CycleSolutions::find_end(const Path& path, const CurvePoint& point) {
  const Vector highest = system_.orbit().nodes.rowwise().maxCoeff();
  const Vector peaks = reduced_.whole(highest.data(), system_.parameter());
  const double advance = std::abs(point.tangent[Orbit::parameter]) / point.scale[Orbit::parameter];
  for (Index i = 0; i < reduced_.size(); ++i) {
    const Index state = reduced_.free[i];
    const bool fades = reduced_.is_logarithmic[i] != 0 && peaks[state] < tolerance::singular * field.floor()[state] &&
                       advance < tolerance::flat;
    if (fades)
      return Ending{End::domain, text("{} dies out as {} nears {:.7g}", field.name(state), field.name(field.states()),
                                      system_.parameter())};
  }
  for (Index i = 0; i < reduced_.size(); ++i) {
    if (reduced_.is_logarithmic[i] == 0 || system_.orbit().nodes.row(i).minCoeff() > least_logarithm) continue;
    return Ending{End::point_limit,
                  text("{} falls below 1e-200 on its orbits, from {} = {:.9g}", field.name(reduced_.free[i]),
                       field.name(field.states()), system_.parameter())};
  }
  if (peaks(reduced_.free).cwiseQuotient(field.sizes().greatest(reduced_.free)).maxCoeff() > 1e6 &&
      advance < tolerance::negligible) {
    return Ending{End::unbounded, text("the orbits grow without bound as {} nears {:.7g}", field.name(field.states()),
                                       system_.parameter())};
  }
  const std::optional<Limit> found = find_limit(system_, point, path.rows, diagram_.points);
  if (!found) return std::nullopt;
  limit = *found;
  return Ending{End::unbounded, limit.note};
}

/// The Hopf point whose normal form describes the present orbit.
std::optional<int> CycleSolutions::hopf_within_reach() {
  const double amplitude = system_.amplitude(), frequency = 2 * std::numbers::pi / system_.period();
  if (amplitude > 0.015) return std::nullopt;
  const Vector mean = system_.orbit().nodes.rowwise().mean();
  const Vector centre = reduced_.whole(mean.data(), system_.parameter());
  std::optional<int> nearest;
  double least = 2 * amplitude + 3 * tolerance::nearby;
  for (int k = 0; k < std::ssize(diagram_.points); ++k) {
    const SpecialPoint& point = diagram_.points[k];
    if (point.kind != PointKind::hopf) continue;
    const double distance =
        scaled_norm(point.y - centre, point.scale) + 0.2 * std::abs(frequency / point.frequency - 1);
    if (distance < least) nearest = k;
    least = std::min(least, distance);
  }
  return nearest && amplitude <= 1.5 * small_amplitude(reduced_, diagram_.points, *nearest) ? nearest : std::nullopt;
}

}  // namespace

void add_cycles(VectorField& field, Diagram& diagram, std::span<const Section> sections) {
  std::vector<Section> of_orbits;
  for (const Section& section : sections) of_orbits.push_back({Orbit::parameter, section.value});
  const auto count = static_cast<int>(diagram.points.size());
  for (int k = 0; k < count && !must_stop(); ++k) {
    const auto ends_here = [&](const CycleFamily& family) { return family.rows.back().special == k; };
    if (diagram.points[k].kind != PointKind::hopf || std::ranges::any_of(diagram.cycles, ends_here)) continue;
    if (field.states() > most_dense_states) {
      diagram.remarks.fail(text("Periodic orbits are followed only in models of up to {} states.", most_dense_states));
      break;
    }
    if (diagram.points[k].type == PointType::multiple) {
      diagram.remarks.fail(
          text("Several families of orbits start at the multiple Hopf point at {}; they were not followed.",
               field.describe(diagram.points[k].y)));
      continue;
    }
    CycleSolutions solutions(field, diagram, k);
    Tracer tracer(solutions, diagram, of_orbits, diagram.cycles.size() + 1);
    solutions.follow_from_hopf(tracer);
    audit(solutions, tracer.path, diagram.cycles.size() + 1, diagram.remarks);
    const bool is_unbounded = tracer.path.ends[1].reason == End::unbounded;
    diagram.cycles.push_back(
        {std::move(tracer.path), is_unbounded ? solutions.limit.kind : LimitKind::none, solutions.limit.parameter});
  }
  sort_points(diagram, field.states());
}

}  // namespace bifold
