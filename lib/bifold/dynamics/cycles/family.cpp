#include "bifold/dynamics/cycles/family.hpp"

#include <numbers>

#include "bifold/core/continuation/driver.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/branches/ending.hpp"
#include "bifold/dynamics/cycles/crossing.hpp"
#include "bifold/dynamics/cycles/limit.hpp"
#include "bifold/dynamics/cycles/start.hpp"

namespace bifold {
namespace {

/// Of Newton's last update. The orbit errs by about its square, but the multipliers are those from before it.
constexpr double newton_tolerance = 1e-5;
constexpr int most_leaps = 6;
/// Of a state that is taken by its logarithm; beyond it the rates soon underflow.
constexpr double least_logarithm = -461;
/// Intervals condensed, for one family.
constexpr Index most_work = 1'500'000;

/// The step over which no interval shrinks or grows by more than about half.
double step_within_mesh(Index states, const CurvePoint& point) {
  const Orbit orbit(states, point.y), change(states, point.tangent);
  double fastest = 0;
  for (Index j = 0; j < orbit.intervals; ++j)
    fastest = std::max(fastest, std::abs(change.duration(j)) / orbit.duration(j));
  return 0.6 / fastest;
}

/// The monitor of a family from its Hopf point on.
class FamilyMonitor final : public Monitor {
 public:
  FamilyMonitor(VectorField& field, Diagram& diagram, std::span<const double> marks, int hopf)
      : field_(field),
        diagram_(diagram),
        marks_(marks),
        hopf_(hopf),
        reduced_(field, diagram.points[hopf].y),
        system_(reduced_, resting_face(reduced_, diagram.points[hopf]), newton_tolerance),
        corrector_(system_) {
    system_.fineness = fineness_for(field, diagram.points[hopf]);
  }

  CycleFamily run();
  StepVerdict review(const Arc& step, bool forced) override;

 private:
  [[nodiscard]] std::optional<Ending> leaves_domain(const Vector& y);
  [[nodiscard]] std::optional<Ending> find_end(const CurvePoint& point);
  [[nodiscard]] std::optional<int> hopf_within_reach();
  void add_rows(const Arc& arc, std::vector<CycleEvent> events, CycleRow last);
  void add_marks_near_rest(const CycleRow& rest, const CycleRow& small, std::vector<CycleRow>& rows);
  [[nodiscard]] int place_of(CycleEvent& event);
  void audit();

  VectorField& field_;
  Diagram& diagram_;
  std::span<const double> marks_;
  int hopf_;
  ReducedField reduced_;
  Collocation system_;
  Corrector corrector_;
  CycleFamily family_;
  Spectrum last_;  ///< Of the last step's end.
  double amplitude_ = 0;
  bool stepped_aside_ = false;
  /// The start of the last step that was not short.
  struct Foothold {
    BranchRow row;
    std::size_t rows = 0;
    double step = 0;
  };
  std::optional<Foothold> foothold_;
};

CycleFamily FamilyMonitor::run() {
  family_.rows.push_back(resting_row(reduced_, diagram_.points, hopf_));
  family_.ends[0] = {End::joined, "it starts at a Hopf point"};
  Ending& ending = family_.ends[1];
  std::optional<CurvePoint> point = first_orbit(system_, diagram_.points, hopf_);
  if (!point) {
    ending = {End::no_convergence, "no orbit was found beside " + field_.describe(diagram_.points[hopf_].y)};
    return std::move(family_);
  }
  corrector_.correct(*point, Vector(point->tangent), 1e-3);
  CycleRow first = cycle_row(system_, *point, MeshError(system_));
  last_ = first.spectrum;
  amplitude_ = system_.amplitude();
  add_marks_near_rest(family_.rows.front(), first, family_.rows);
  const double p = point->y[Orbit::parameter], edge = std::clamp(p, field_.spans()[0].lower, field_.spans()[0].upper);
  const std::optional<Ending> outside =
      p != edge ? edge_ending(field_, field_.states(), edge) : leaves_domain(point->y);
  if (outside) {
    ending = *outside;
    return std::move(family_);
  }
  family_.rows.push_back(std::move(first));
  StepLimits limits{
      .initial = 0.1, .longest = 0.7, .forced = 1e-6, .shortest = 1e-8, .turn_radians = 0.6, .points = 3000};
  Stop stop = follow(system_, *point, *this, limits);
  // Steps that end too near a branch point of cycles stall there, and a longer one from further back passes it.
  for (int leap = 1; stop == Stop::stalled && leap <= most_leaps && foothold_; ++leap) {
    *point = foothold_->row;
    last_ = foothold_->row.spectrum;
    family_.rows.resize(foothold_->rows);
    limits.initial = (1.2 + 0.7 * leap) * foothold_->step;
    stop = follow(system_, *point, *this, limits);
  }
  const std::string where = text("{} = {:.9g}, period {:.6g}", field_.name(field_.states()), point->y[Orbit::parameter],
                                 point->y[Orbit::period]);
  if (stop == Stop::stalled) ending = {End::no_convergence, "no step could be taken from " + where};
  if (stop == Stop::point_limit) {
    ending = {End::point_limit, text("it was {} after {} orbits, at {}", must_stop() ? "interrupted" : "left",
                                     family_.rows.size(), where)};
  }
  audit();
  return std::move(family_);
}

StepVerdict FamilyMonitor::review(const Arc& step, bool forced) {
  report_progress([&] {
    return text("cycles {}: {} orbits, {} = {:.7g}", diagram_.cycles.size() + 1, family_.rows.size(),
                field_.name(field_.states()), step.to.y[Orbit::parameter]);
  });
  CurvePoint end = step.to;
  std::optional<Ending> ending;
  if (const auto exit = find_exit(step, system_.box(end.y))) {
    ending = family_.ends[1] = edge_ending(field_, field_.states(), exit->value);
    if (exit->fraction == 0) return StepVerdict::finish();
    std::optional<CurvePoint> edge = corrector_.point_where(step, Orbit::parameter, exit->value);
    if (!edge) return forced ? StepVerdict::finish() : StepVerdict::refuse();
    end = std::move(*edge);
  }
  const Arc arc(step.from, end);
  const MeshError mesh_error(system_);
  if (mesh_error.worst() > 1.8 && arc.length() > 1e-3) return StepVerdict::refuse(arc.length() / mesh_error.worst());
  if (const auto outside = leaves_domain(end.y)) {
    family_.ends[1] = *outside;
    return arc.length() < 1e-3 ? StepVerdict::finish() : StepVerdict::refuse();
  }
  CycleRow row = cycle_row(system_, end, mesh_error);
  if (!is_decided(row.spectrum) && corrector_.correct(end, Vector(end.tangent), 1e-3))
    row = cycle_row(system_, end, mesh_error);
  if (row.spectrum.failed && !last_.failed) refine_multipliers(system_, row);
  if (is_decided(last_) && !is_decided(row.spectrum) && !std::exchange(stepped_aside_, true))
    return StepVerdict::refuse();
  const double amplitude = system_.amplitude();
  const std::optional<int> hopf = amplitude < amplitude_ ? hopf_within_reach() : std::nullopt;
  if (!ending) ending = find_end(end);

  Crossing crossing;
  if (is_decided(last_) && is_decided(row.spectrum))
    crossing = find_crossing(system_, arc, last_, row.spectrum, forced);
  if (!crossing.is_clear && !forced) return StepVerdict::refuse();
  double next = std::min(step_to_crossing(arc, last_, row.spectrum), step_within_mesh(reduced_.size(), end));
  // Through amplitude 0 lies the same family again.
  if (amplitude < amplitude_) next = std::min(next, 0.6 * arc.length() * amplitude / (amplitude_ - amplitude));
  stepped_aside_ = false;
  if (arc.length() > 5e-3) foothold_ = {{step.from, last_}, family_.rows.size(), arc.length()};
  last_ = row.spectrum;
  add_rows(arc, std::move(crossing.events), std::move(row));
  if (!ending && (hopf || (amplitude < 3e-6 && amplitude < amplitude_))) {
    ending = {End::joined, hopf ? "it ends at a Hopf point" : "it shrinks to an equilibrium that is on no branch here"};
    if (hopf) {
      CycleRow rest = resting_row(reduced_, diagram_.points, *hopf);
      add_marks_near_rest(rest, CycleRow(family_.rows.back()), family_.rows);
      family_.rows.push_back(std::move(rest));
    }
  }
  amplitude_ = amplitude;
  if (!ending && mesh_error.worst() > 2 && Orbit(reduced_.size(), end.y).intervals >= MeshError::most_intervals) {
    ending = {End::point_limit, text("its orbits need more than {} intervals", MeshError::most_intervals)};
  }
  if (!ending && system_.work() > most_work) {
    ending = {End::point_limit, text("it was left as too laborious after {} orbits, at {} = {:.9g}",
                                     family_.rows.size(), field_.name(field_.states()), end.y[Orbit::parameter])};
  }
  if (ending) {
    family_.ends[1] = *ending;
    return StepVerdict::finish();
  }
  if (mesh_error.wants_change()) system_.next_mesh = mesh_error.better();
  return {StepVerdict::Action::accept, next};
}

std::optional<Ending> FamilyMonitor::leaves_domain(const Vector& y) {
  const Orbit orbit(reduced_.size(), y);
  for (Index node = 0; node < orbit.nodes.cols(); ++node) {
    const Vector& whole = reduced_.whole(orbit.nodes.col(node).data(), y[Orbit::parameter]);
    const Box& box = field_.box(whole);
    for (Index i = 0; i < field_.states(); ++i) {
      const double edge = std::clamp(whole[i], box.lower[i], box.upper[i]);
      if (std::abs(whole[i] - edge) > 1e-6 * std::max(std::abs(edge), field_.sizes().typical[i]))
        return edge_ending(field_, i, edge);
    }
  }
  return std::nullopt;
}

std::optional<Ending> FamilyMonitor::find_end(const CurvePoint& point) {
  const Vector highest = system_.orbit().nodes.rowwise().maxCoeff();
  const Vector peaks = reduced_.whole(highest.data(), system_.parameter());
  const double advance = std::abs(point.tangent[Orbit::parameter]) / point.scale[Orbit::parameter];
  for (Index i = 0; i < reduced_.size(); ++i) {
    const Index state = reduced_.free[i];
    const bool fades = reduced_.is_logarithmic[i] != 0 && peaks[state] < 1e-6 * field_.floor()[state] && advance < 1e-6;
    if (fades)
      return Ending{End::domain, text("{} dies out as {} nears {:.7g}", field_.name(state),
                                      field_.name(field_.states()), system_.parameter())};
  }
  for (Index i = 0; i < reduced_.size(); ++i) {
    if (reduced_.is_logarithmic[i] == 0 || system_.orbit().nodes.row(i).minCoeff() > least_logarithm) continue;
    return Ending{End::point_limit,
                  text("{} falls below 1e-200 on its orbits, from {} = {:.9g}", field_.name(reduced_.free[i]),
                       field_.name(field_.states()), system_.parameter())};
  }
  if (peaks(reduced_.free).cwiseQuotient(field_.sizes().greatest(reduced_.free)).maxCoeff() > 1e6 && advance < 1e-4) {
    return Ending{End::unbounded, text("the orbits grow without bound as {} nears {:.7g}", field_.name(field_.states()),
                                       system_.parameter())};
  }
  const std::optional<Limit> limit = find_limit(system_, point, family_.rows, diagram_.points);
  if (!limit) return std::nullopt;
  family_.limit = limit->kind;
  family_.limit_parameter = limit->parameter;
  return Ending{End::unbounded, limit->note};
}

/// The Hopf point whose normal form describes the present orbit.
std::optional<int> FamilyMonitor::hopf_within_reach() {
  const double amplitude = system_.amplitude(), frequency = 2 * std::numbers::pi / system_.period();
  if (amplitude > 0.015) return std::nullopt;
  const Vector mean = system_.orbit().nodes.rowwise().mean();
  const Vector centre = reduced_.whole(mean.data(), system_.parameter());
  std::optional<int> nearest;
  double least = 2 * amplitude + 3e-3;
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

/// The special point's place among the diagram's, where it is put unless a mirror image of the family has it already.
int FamilyMonitor::place_of(CycleEvent& event) {
  SpecialPoint& point = event.point;
  const Orbit orbit(reduced_.size(), event.row.y);
  Vector peak;
  orbit.at(orbit.time_of_peak(0), peak);
  point.y = reduced_.whole(peak.data(), event.row.y[Orbit::parameter]);
  field_.linearise(point.y);
  field_.scale(point.scale);
  point.spectrum.failed = true;
  const Index p = field_.states();
  const auto known = std::ranges::find_if(diagram_.points, [&](const SpecialPoint& other) {
    return other.kind == point.kind &&
           std::abs(other.y[p] - point.y[p]) <= 1e-7 * point.scale[p] + 10 * (other.error + point.error) &&
           std::abs(other.period / point.period - 1) < 1e-4 &&
           scaled_norm(other.y - point.y, point.scale) < 0.2 * amplitude_;
  });
  if (known != diagram_.points.end()) return static_cast<int>(known - diagram_.points.begin());
  diagram_.points.push_back(std::move(point));
  return static_cast<int>(diagram_.points.size()) - 1;
}

/// Adds a step's special points, marked values and end, in order.
void FamilyMonitor::add_rows(const Arc& arc, std::vector<CycleEvent> events, CycleRow last) {
  // The last orbit may since have been moved to a better mesh, and so a little along the family.
  CycleRow& previous = family_.rows.back();
  double reached = previous.y[Orbit::parameter];
  if (previous.special < 0 && !previous.is_marked) previous.y = arc.from.y;
  const auto mark_between = [&](const CurvePoint& from, const CurvePoint& to) {
    const double end = to.y[Orbit::parameter], start = std::exchange(reached, end);
    std::vector<double> values(marks_.begin(), marks_.end());
    std::erase_if(values, [&](double value) { return !((value - start) * (value - end) < 0); });
    std::ranges::sort(values, {}, [&](double value) { return std::abs(value - start); });
    for (const double value : values) {
      std::optional<CurvePoint> point = from;
      point->y[Orbit::parameter] = value;
      if ((value - from.y[Orbit::parameter]) * (value - end) < 0) {
        point = corrector_.point_where(Arc(from, to), Orbit::parameter, value);
      } else if (!corrector_.correct_holding(*point, Orbit::parameter, 0.05)) {
        point.reset();
      }
      if (!point)
        diagram_.remarks.fail(
            text("The orbit at {} = {:.9g} could not be computed.", field_.name(field_.states()), value));
      if (point) family_.rows.push_back(marked_row(system_, cycle_row(system_, *point, MeshError(system_))));
    }
  };
  CurvePoint from = arc.from;
  for (CycleEvent& event : events) {
    CurvePoint place{std::move(event.on_arc), arc.from.scale};
    place.y[Orbit::parameter] = event.row.y[Orbit::parameter];
    place.tangent = arc.direction(arc.fraction_of(place.y));
    mark_between(from, place);
    event.row.special = place_of(event);
    family_.rows.push_back(std::move(event.row));
    from = std::move(place);
  }
  mark_between(from, arc.to);
  if (std::ranges::count(marks_, last.y[Orbit::parameter]) > 0) last = marked_row(system_, std::move(last));
  last.scale = last.tangent = {};
  family_.rows.push_back(std::move(last));
}

/// Between a Hopf point and a small orbit of it, the amplitude goes as the root of the distance in the parameter.
void FamilyMonitor::add_marks_near_rest(const CycleRow& rest, const CycleRow& small, std::vector<CycleRow>& rows) {
  const Vector centre = Orbit(reduced_.size(), rest.y).resampled(rest.y, Orbit(reduced_.size(), small.y).mesh());
  for (const double value : marks_) {
    const double share = (value - centre[Orbit::parameter]) / (small.y[Orbit::parameter] - centre[Orbit::parameter]);
    if (!(share > 0 && share < 1)) continue;
    CurvePoint point{centre + std::sqrt(share) * (small.y - centre)};
    point.y[Orbit::parameter] = value;
    if (system_.linearise(point.y)) system_.scale(point.scale);
    if (point.scale.size() > 0 && corrector_.correct_holding(point, Orbit::parameter, 0.2)) {
      rows.push_back(marked_row(system_, cycle_row(system_, point, MeshError(system_))));
    } else {
      diagram_.remarks.fail(
          text("The orbit at {} = {:.9g} could not be computed.", field_.name(field_.states()), value));
    }
  }
}

/// Stability may change only at a special point.
void FamilyMonitor::audit() {
  const std::string& name = field_.name(field_.states());
  const CycleRow* last = nullptr;
  bool is_told = false;
  for (const CycleRow& row : family_.rows) {
    const double p = row.y[Orbit::parameter];
    if (row.spectrum.failed && !std::exchange(is_told, true)) {
      diagram_.remarks.note(
          text("The multipliers of some orbits of family {}, from {} = {:.9g} and period {:.6g}, cannot be "
               "trusted; they have no stability, and no special point is given among them.",
               diagram_.cycles.size() + 1, name, p, row.y[Orbit::period]));
    }
    if (row.special >= 0) last = nullptr;
    if (row.special >= 0 || !is_decided(row.spectrum)) continue;
    if (last != nullptr && last->spectrum.unstable() != row.spectrum.unstable()) {
      diagram_.remarks.fail(
          text("The orbits' stability changes near {} = {:.9g}, but the special point could not be located.", name, p));
    }
    last = &row;
  }
}

}  // namespace

void add_cycles(VectorField& field, Diagram& diagram, std::span<const double> marks) {
  const auto count = static_cast<int>(diagram.points.size());
  for (int k = 0; k < count && !must_stop(); ++k) {
    const auto ends_here = [&](const CycleFamily& family) { return family.rows.back().special == k; };
    if (diagram.points[k].kind != PointKind::hopf || std::ranges::any_of(diagram.cycles, ends_here)) continue;
    if (field.states() > most_searched_states) {
      diagram.remarks.fail(
          text("Periodic orbits are followed only in models of up to {} states.", most_searched_states));
      break;
    }
    if (diagram.points[k].type == "multiple") {
      diagram.remarks.fail(
          text("Several families of orbits start at the multiple Hopf point at {}; they were not followed.",
               field.describe(diagram.points[k].y)));
      continue;
    }
    CycleFamily family = FamilyMonitor(field, diagram, marks, k).run();
    if (family.ends[1].is_failure()) {
      diagram.remarks.fail(
          text("Family {} of orbits is unfinished: {}.", diagram.cycles.size() + 1, family.ends[1].note));
    }
    diagram.cycles.push_back(std::move(family));
  }
  sort_points(diagram, field.states());
}

}  // namespace bifold
