#include "bifold/dynamics/cycles/family.hpp"

#include <numbers>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/cycles/crossing.hpp"
#include "bifold/dynamics/cycles/limit.hpp"
#include "bifold/dynamics/cycles/start.hpp"
#include "bifold/dynamics/cycles/upright.hpp"
#include "bifold/dynamics/stability/matching.hpp"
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

/// A multiplier that ends within its error of the unit circle, but moves by a good part of that in a step, is in the
/// act of crossing. Its sign then counts, so that the point falls in this step or the next.
void decide_by_trend(const Spectrum& before, Spectrum& now) {
  for (const Match pair : now.failed ? std::vector<Match>() : match(before, now)) {
    Eigenvalue& e = now.eigenvalues[pair.now];
    if (e.is_neutral() && std::abs(e.value.real() - before.eigenvalues[pair.before].value.real()) > 0.03 * e.noise)
      e.noise = 0;
  }
}

/// The periodic orbits of one Hopf point, with Floquet multipliers for their stability.
class CycleSolutions final : public Solutions {
 public:
  CycleSolutions(VectorField& field, Diagram& diagram, int hopf, std::span<const Section> sections)
      : Solutions(field, {.noun = "family", .limits = cycle_limits, .are_points = false, .leaps = 6}),
        diagram_(diagram),
        hopf_(hopf),
        sections_(sections),
        reduced_(field, diagram.points[hopf].y),
        system_(reduced_, resting_face(reduced_, diagram.points[hopf]), tolerance::orbit),
        corrector_(system_) {
    system_.fineness = fineness_for(field, diagram.points[hopf]);
  }

  void follow_from_hopf(Tracer& tracer);
  /// False if there is no orbit on that side.
  bool follow_from_fork(Tracer& tracer, const Event& fork, double sense);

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
  std::vector<Event> forks;  ///< Where other families cross this one, if it is upright.

 private:
  [[nodiscard]] std::optional<Ending> leaves_domain(const Vector& y);
  [[nodiscard]] std::optional<Ending> find_end(const Path& path, const CurvePoint& point);
  [[nodiscard]] std::optional<int> hopf_within_reach();
  [[nodiscard]] double hopf_value() const { return diagram_.points[hopf_].y[field.states()]; }
  [[nodiscard]] std::optional<CurvePoint> first_beside(const CurvePoint& fork, double sense);
  [[nodiscard]] Crossing cross_upright(const Arc& arc, const Spectrum& before, const Spectrum& now);
  void make_upright(PathRow& row) const;
  [[nodiscard]] Event event_of(CycleEvent crossing, const Arc& arc);

  Diagram& diagram_;
  int hopf_;
  std::span<const Section> sections_;
  ReducedField reduced_;
  Collocation system_;
  Corrector corrector_;
  std::optional<MeshError> mesh_error_;  ///< Of the step's end, from object_to() to inspect().
  Spectrum last_{.failed = true};        ///< Of the last step's end.
  double amplitude_ = 0;
  bool is_upright_ = false;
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
  mesh_error_.reset();
  amplitude_ = system_.amplitude();
  is_upright_ =
      diagram_.points[hopf_].criticality == Criticality::degenerate && is_upright(system_, first, hopf_value());
  const double p = first.y[Orbit::parameter], edge = std::clamp(p, field.spans()[0].lower, field.spans()[0].upper);
  const std::optional<Ending> outside = p != edge ? edge_ending(field, field.states(), edge) : leaves_domain(first.y);
  if (!outside) return tracer.run(first);
  tracer.mark_up_to(first);
  ends[1] = *outside;
}

std::optional<CurvePoint> CycleSolutions::first_beside(const CurvePoint& fork, double sense) {
  const Span& span = field.spans()[0];
  const double offset = tolerance::nearby * std::fmin(damping_unit(diagram_.points[hopf_]), span.upper - span.lower);
  return orbit_beside(system_, fork, hopf_value() + sense * offset);
}

bool CycleSolutions::follow_from_fork(Tracer& tracer, const Event& fork, double sense) {
  const std::optional<CurvePoint> point = first_beside(fork.place, sense);
  const Span& span = field.spans()[0];
  if (!point || point->y[Orbit::parameter] < span.lower || point->y[Orbit::parameter] > span.upper) return false;
  const PathRow first = row_at(*point);
  mesh_error_.reset();
  amplitude_ = system_.amplitude();
  Event start = fork;
  start.place.tangent = first.tangent;
  tracer.append(std::move(start));
  tracer.path.ends[0] = {End::joined, "it starts on a family that exists at one value only"};
  tracer.run(first);
  return true;
}

/// Takes the drift out of the parameter, and out of the multiplier that is 1.
void CycleSolutions::make_upright(PathRow& row) const {
  row.y[Orbit::parameter] = hopf_value();
  std::vector<Eigenvalue>& all = row.spectrum.eigenvalues;
  if (!all.empty()) std::ranges::min_element(all, {}, [](const Eigenvalue& e) { return std::abs(e.value); })->value = 0;
}

Crossing CycleSolutions::cross_upright(const Arc& arc, const Spectrum& before, const Spectrum& now) {
  Crossing crossing = find_collisions(system_, arc, before, now);
  const std::optional<CurvePoint> fork =
      crossing.is_clear && crossing.events.empty() ? find_fork(system_, arc, hopf_value()) : std::nullopt;
  if (fork) {
    PathRow row = cycle_row(system_, *fork, MeshError(system_));
    if (first_beside(*fork, 1))
      crossing.events.push_back(
          {{.kind = PointKind::cycle_branch, .period = fork->y[Orbit::period]}, std::move(row), fork->y});
  }
  for (CycleEvent& event : crossing.events) {
    make_upright(event.row);
    event.point.error = diagram_.points[hopf_].error;
    if (fork) forks.push_back(event_of(event, arc));
  }
  return crossing;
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
  if (!is_upright_ && is_decided(last_)) decide_by_trend(last_, row.spectrum);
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
  const bool stays_upright = is_upright_ && is_upright(system_, to, hopf_value());
  if (stays_upright) {
    crossing = cross_upright(arc, from.spectrum, to.spectrum);
  } else if (is_decided(from.spectrum) && is_decided(to.spectrum)) {
    crossing = find_crossing(system_, arc, from.spectrum, to.spectrum, forced);
  }
  if (!crossing.is_clear && !forced) return std::nullopt;
  for (CycleEvent& event : crossing.events) findings.events.push_back(event_of(std::move(event), arc));

  findings.next_step =
      std::min(step_to_crossing(arc, from.spectrum, to.spectrum), step_within_mesh(reduced_.size(), to));
  // Through amplitude 0 lies the same family again.
  if (shrinks)
    findings.next_step = std::min(findings.next_step, 0.6 * arc.length() * amplitude / (amplitude_ - amplitude));
  amplitude_ = amplitude;
  is_upright_ = stays_upright;
  last_ = to.spectrum;
  if (is_upright_) {
    const double drift =
        std::abs(to.y[Orbit::parameter] - hopf_value()) / (field.spans()[0].upper - field.spans()[0].lower);
    const Vector highest = Orbit(reduced_.size(), to.y).nodes.rowwise().maxCoeff();
    const Vector peaks = reduced_.whole(highest.data(), hopf_value()).cwiseQuotient(field.sizes().greatest);
    if (!findings.ending && (peaks(reduced_.free).maxCoeff() > 100 || (drift > tolerance::nearby && amplitude > 10))) {
      findings.ending = {End::unbounded, text("the orbits grow without bound at {} = {:.7g}",
                                              field.name(field.states()), hopf_value())};
    }
    make_upright(to);
  }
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
  const std::optional<Limit> found = find_limit(system_, point, path.rows, diagram_.points, sections_);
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
    const auto add_family = [&](const auto& follow) {
      CycleSolutions solutions(field, diagram, k, of_orbits);
      Tracer tracer(solutions, diagram, of_orbits, diagram.cycles.size() + 1);
      if (!follow(solutions, tracer)) return std::vector<Event>();
      audit(solutions, tracer.path, diagram.cycles.size() + 1, diagram.remarks);
      const LimitKind limit = tracer.path.ends[1].reason == End::unbounded ? solutions.limit.kind : LimitKind::none;
      diagram.cycles.push_back({std::move(tracer.path), diagram.points[k].y, limit, solutions.limit.parameter});
      return std::move(solutions.forks);
    };
    const std::vector<Event> forks =
        add_family([](CycleSolutions& solutions, Tracer& tracer) { return solutions.follow_from_hopf(tracer), true; });
    for (const Event& fork : forks) {
      for (const double sense : {-1.0, 1.0}) {
        add_family(
            [&](CycleSolutions& solutions, Tracer& tracer) { return solutions.follow_from_fork(tracer, fork, sense); });
      }
    }
  }
  sort_points(diagram, field.states());
}

}  // namespace bifold
