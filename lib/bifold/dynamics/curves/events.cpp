#include "bifold/dynamics/curves/events.hpp"

#include "bifold/core/continuation/driver.hpp"
#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/stability/matching.hpp"

namespace bifold {
namespace {

SpecialPoint point_of(const VectorField& field, PointKind kind, PointType type, const CurvePoint& place, double error) {
  const Index m = field.unknowns(), p = field.states();
  return {.kind = kind,
          .y = place.y.head(m),
          .scale = place.scale.head(m),
          .error = error * place.scale[p] + 4 * epsilon * std::abs(place.y[p]),
          .position_error = error,
          .frequency = place.y.size() > m ? place.y[m] : not_a_number,
          .type = type};
}

class EventFinder {
 public:
  EventFinder(CurveSystem& system, PointType type, const Arc& arc)
      : system_(system), type_(type), arc_(arc), corrector_(system) {}

  /// False if the eigenvalues that cross do not account for the change in the count.
  bool add_crossings(const Spectrum& before, const Spectrum& now);
  void add_degeneracies(const Test& before, const Test& now);
  void add_double_zero(const Test& before, const Test& now);

  std::vector<Event> events;

 private:
  bool add_crossing(const Eigenvalue& start, const Eigenvalue& end);
  SpecialPoint& add(PointKind kind, TestZero zero) {
    events.push_back({point_of(system_.field, kind, type_, zero.point, zero.error), {std::move(zero.point)}});
    return *events.back().point;
  }

  CurveSystem& system_;
  PointType type_;
  const Arc& arc_;
  Corrector corrector_;
};

bool EventFinder::add_crossings(const Spectrum& before, const Spectrum& now) {
  if (before.eigenvalues.empty() || now.eigenvalues.empty() || before.neutral() != now.neutral()) return true;
  int gain = 0;
  std::vector<Complex> crossed;
  for (const Match pair : match(before, now)) {
    const Eigenvalue &start = before.eigenvalues[pair.before], &end = now.eigenvalues[pair.now];
    if (start.is_unstable() == end.is_unstable() || start.is_neutral() || end.is_neutral()) continue;
    // It is located as the eigenvalue nearest to the line between its ends, so no other may be nearer to either.
    const auto is_at = [](Complex a, Complex b) { return std::abs(a - b) <= tolerance::rough * std::abs(b); };
    if (start.is_real() != end.is_real() || !is_at(nearest(now, start.value), end.value) ||
        !is_at(nearest(before, end.value), start.value))
      return false;
    gain += end.is_unstable() ? 1 : -1;
    if (end.value.imag() < -end.noise ||
        std::ranges::any_of(crossed, [&](Complex other) { return is_at(other, end.value); }))
      continue;
    crossed.push_back(end.value);
    // A second zero eigenvalue makes a Bogdanov-Takens point only if the overlap says so.
    if ((!end.is_real() || system_.kind == PointKind::hopf) && !add_crossing(start, end)) return false;
  }
  return gain == now.unstable() - before.unstable();
}

bool EventFinder::add_crossing(const Eigenvalue& start, const Eigenvalue& end) {
  const auto tracked = [&](const CurvePoint& point) {
    Spectrum spectrum;
    system_.stability.spectrum(spectrum, 0);
    spectrum = other_eigenvalues(system_, point, std::move(spectrum));
    const Complex expected = start.value + arc_.fraction_of(point.y) * (end.value - start.value);
    return nearest(spectrum, expected);
  };
  const double noise = std::min(start.noise, end.noise) * epsilon / system_.tolerance();
  std::optional<TestZero> zero = find_zero(corrector_, arc_, {0, start.value.real()}, {1, end.value.real()}, noise,
                                           [&](const CurvePoint& point) { return tracked(point).real(); });
  if (!zero) return false;
  system_.linearise(zero->point.y);
  const double frequency = std::abs(tracked(zero->point).imag());
  const bool is_double = system_.kind == PointKind::hopf && !end.is_real();
  SpecialPoint& point = add(is_double ? PointKind::double_hopf : PointKind::zero_hopf, std::move(*zero));
  if (is_double) point.second_frequency = std::min(point.frequency, frequency);
  if (!end.is_real()) point.frequency = std::fmax(point.frequency, frequency);
  return true;
}

void EventFinder::add_double_zero(const Test& before, const Test& now) {
  if (!before.has_sign() || !now.has_sign()) return;
  std::optional<TestZero> zero =
      find_zero(corrector_, arc_, {0, before.value}, {1, now.value}, std::min(before.noise, now.noise),
                [&](const CurvePoint& point) { return overlap(system_, point).value; });
  if (zero) add(PointKind::bogdanov_takens, std::move(*zero));
}

void EventFinder::add_degeneracies(const Test& before, const Test& now) {
  if (!before.has_sign() || !now.has_sign()) return;
  const auto test = [&](const CurvePoint& point) { return degeneracy(system_, point, type_).value; };
  // A cubic coefficient has a pole where another eigenvalue is 0, which would cancel a zero in the same step.
  std::vector<Sample> samples{{0, before.value}};
  for (const Event& event : events) {
    if (system_.kind != PointKind::hopf || event.point->kind != PointKind::zero_hopf) continue;
    const double pole = arc_.fraction_of(event.row.y);
    for (const double fraction : {pole * (1 - tolerance::negligible), std::lerp(pole, 1.0, tolerance::negligible)}) {
      const std::optional<CurvePoint> point = corrector_.point_at(arc_, fraction);
      samples.push_back({fraction, point ? test(*point) : not_a_number});
    }
  }
  samples.push_back({1, now.value});
  const PointKind kind = system_.kind == PointKind::fold   ? PointKind::cusp
                         : system_.kind == PointKind::hopf ? PointKind::generalized_hopf
                                                           : PointKind::degenerate_branch;
  for (std::size_t k = 0; k < samples.size(); k += 2) {
    std::optional<TestZero> zero =
        find_zero(corrector_, arc_, samples[k], samples[k + 1], std::min(before.noise, now.noise), test);
    if (zero) add(kind, std::move(*zero));
  }
}

}  // namespace

std::optional<std::vector<Event>> find_events(CurveSystem& system, PointType type, const Arc& arc,
                                              const CurveReading& before, const CurveReading& now, bool forced) {
  EventFinder finder(system, type, arc);
  if (!finder.add_crossings(before.others, now.others) && !forced) return std::nullopt;
  const auto sort = [&] {
    std::ranges::sort(finder.events, {}, [&](const Event& event) { return arc.fraction_of(event.row.y); });
  };
  sort();
  finder.add_double_zero(before.overlap, now.overlap);
  finder.add_degeneracies(before.degeneracy, now.degeneracy);
  sort();
  return std::move(finder.events);
}

double step_to_event(const CurveReading& before, const CurveReading& now, double length) {
  // What only touches 0, as an eigenvalue does through a pitchfork, must not bring the steps to a halt.
  constexpr double shortest = 1e-4, shortest_for_reals = 1e-2;
  double step = infinity;
  for (const auto test : {&CurveReading::degeneracy, &CurveReading::overlap}) {
    if ((now.*test).has_sign()) step = std::min(step, step_past_zero((before.*test).value, (now.*test).value, length));
  }
  for (const Match pair : match(before.others, now.others)) {
    const Eigenvalue &a = before.others.eigenvalues[pair.before], &b = now.others.eigenvalues[pair.now];
    if (b.is_neutral()) continue;
    step = std::min(
        step, std::max(step_past_zero(a.value.real(), b.value.real(), length), b.is_real() ? shortest_for_reals : 0));
  }
  return std::max(step, shortest);
}

std::optional<CurvePoint> point_beside(CurveSystem& system, const Vector& y, double offset, double reach) {
  const Index p = system.field.states();
  system.move_to(y);
  if (!system.linearise(y)) return std::nullopt;
  CurvePoint point{y};
  system.scale(point.scale);
  Random random;
  Vector nudged = y, tangent = Vector::NullaryExpr(y.size(), [&] { return random.uniform(0.2, 1); });
  nudged.segment(p, 2) += 0.1 * tolerance::rough * tangent.segment(p, 2).cwiseProduct(point.scale.segment(p, 2));
  tangent = tangent.normalized().cwiseProduct(point.scale);
  // The second pass has a normal that is near the tangent, which a least-squares system needs.
  for (int pass = 0; pass < 2; ++pass) {
    if (!system.linearise(nudged) || !system.factor(tangent.cwiseQuotient(point.scale.cwiseAbs2()), point.scale))
      return std::nullopt;
    system.null_direction(tangent);
    tangent /= scaled_norm(tangent, point.scale);
  }
  point.y += offset * tangent;
  if (!Corrector(system).correct(point, tangent, reach)) return std::nullopt;
  if (system.kind == PointKind::branch && !(system.linearise(point.y) && system.at_rounding_level()))
    return std::nullopt;
  return point;
}

std::optional<SpecialPoint> degenerate_branch_near(Stability& stability, const Vector& y, const Vector& scale,
                                                   double reach) {
  VectorField& field = stability.field;
  CurveSystem system(stability, PointKind::branch);
  std::optional<CurvePoint> from = point_beside(system, y, -reach, reach);
  if (!from) return std::nullopt;
  const PointType type = type_of(system, *from);
  const Test before = degeneracy(system, *from, type);
  Corrector corrector(system);
  CurvePoint to{from->y + 2 * reach * from->tangent, scale};
  if (!corrector.correct(to, from->tangent, reach)) return std::nullopt;
  const auto test = [&](const CurvePoint& point) { return degeneracy(system, point, type).value; };
  std::optional<TestZero> zero =
      find_zero(corrector, Arc(*from, to), {0, before.value}, {1, test(to)}, before.noise, test);
  if (!zero) return std::nullopt;
  SpecialPoint point = point_of(field, PointKind::degenerate_branch, type, zero->point, zero->error);
  snap_to_edges(field, point.y, 10 * tolerance::on_edge);
  return point;
}

}  // namespace bifold
