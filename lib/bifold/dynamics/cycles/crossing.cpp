#include "bifold/dynamics/cycles/crossing.hpp"

#include <numbers>

#include "bifold/core/continuation/driver.hpp"
#include "bifold/core/continuation/zero.hpp"
#include "bifold/dynamics/stability/matching.hpp"

namespace bifold {
namespace {

using tolerance::flat;
using tolerance::real_angle;

double advance(const CurvePoint& point) { return point.tangent[Orbit::parameter] / point.scale[Orbit::parameter]; }

bool is_positive(const Eigenvalue& e) { return std::abs(e.value.imag()) < real_angle; }
bool is_negative(const Eigenvalue& e) { return std::abs(e.value.imag()) > std::numbers::pi - real_angle; }

/// A pair that meets on the real axis changes no parity; only a crossing of 1 or -1 does.
bool has_odd_unstable(const Spectrum& spectrum, bool (*is_kind)(const Eigenvalue&)) {
  return std::ranges::count_if(spectrum.eigenvalues,
                               [&](const Eigenvalue& e) { return e.is_unstable() && is_kind(e); }) %
             2 !=
         0;
}

/// The logarithm of the modulus of the multiplier with this rank, which is continuous along a family.
double level(Collocation& system, int rank) {
  const Spectrum spectrum = floquet_multipliers(system, MeshError(system)).logarithms;
  return rank < std::ssize(spectrum.eigenvalues) ? spectrum.eigenvalues[rank].value.real() : not_a_number;
}

/// The product of each multiplier less `target`, over exp(`offset`). It is smooth, even where multipliers collide.
double characteristic(const Spectrum& logarithms, double target, double offset) {
  if (logarithms.eigenvalues.empty()) return not_a_number;
  Complex product = 1;
  for (const Eigenvalue& e : logarithms.eigenvalues) {
    const double large = std::max(e.value.real(), 0.0);
    product *= std::exp(e.value - large) - target * std::exp(-large);
    offset -= large;
  }
  return product.real() * std::exp(-offset);
}

/// Finds the zero of a test again on a mesh twice as fine. How far it moves is the estimate of its error. A `slope`
/// that is only a guess must be checked by a move.
template <typename Test>
CycleEvent sharpen(Collocation& system, PointKind kind, const TestZero& zero, double slope, bool is_guess,
                   const Test& test) {
  Collocation fine = system.with_tolerance(tolerance::sharp_orbit);
  CurvePoint point = on_halved_mesh(system, zero.point);
  Corrector corrector(fine);
  const double unit = zero.point.scale[Orbit::parameter], coarse = zero.point.y[Orbit::parameter];
  std::optional<PathRow> row;
  double error = (tolerance::rough + zero.error * std::abs(advance(zero.point))) * unit, previous = 0, move = 0;
  if (fine.linearise(point.y)) fine.scale(point.scale);
  for (int iteration = 0; iteration < 6 && point.scale.size() > 0; ++iteration) {
    if (!corrector.correct(point, Vector(point.tangent), tolerance::nearby)) break;
    PathRow here = cycle_row(fine, point, MeshError(fine));
    const double value = test(here);
    if (iteration > 0) slope = (value - previous) / move;
    move = -value / slope;
    if (iteration == 0 && is_guess) move = std::copysign(std::max(std::abs(move), 2 * tolerance::singular), move);
    previous = value;
    if (!(std::abs(move) < tolerance::remeshed)) break;
    point.y += move * point.tangent;
    if (std::abs(move) > tolerance::singular) continue;
    here.y = point.y;
    row = std::move(here);
    error = std::abs(point.y[Orbit::parameter] - coarse) +
            (tolerance::polished + 0.1 * std::abs(move * advance(point))) * unit;
    break;
  }
  const bool is_sharp = row.has_value();
  if (!is_sharp) {
    point = zero.point;
    Corrector(system).correct(point, zero.point.tangent, tolerance::nearby);
    row = cycle_row(system, zero.point, MeshError(system));
  }
  return {{.kind = kind, .error = error, .period = row->y[Orbit::period]}, std::move(*row), zero.point.y, is_sharp};
}

/// The logarithm of the multiplier that is nearest to 1.
double nearest_to_one(const Spectrum& spectrum) {
  return std::ranges::min(spectrum.eigenvalues, {}, [](const Eigenvalue& e) { return std::abs(e.value); }).value.real();
}

/// A mesh breaks the symmetry of a pitchfork of cycles a little, so nothing can be computed at the point itself. It is
/// interpolated from two orbits on each side. Met from its side, it is a turn at which a multiplier only touches 1.
std::optional<CycleEvent> branch_point(Collocation& system, const Arc& arc, double fraction, bool is_turn) {
  const double spacing = std::clamp(arc.length() / 3, tolerance::one_crossing, tolerance::remeshed) / arc.length();
  Collocation fine = system.with_tolerance(tolerance::sharp_orbit);
  std::array<PathRow, 4> rows;
  std::array<double, 4> tests{}, levels{};
  for (int k = 0; k < 4; ++k) {
    const double place = fraction + spacing * (k < 2 ? k - 2 : k - 1), inside = std::clamp(place, 0.0, 1.0);
    const Vector direction = arc.direction(inside);
    CurvePoint point{arc.at(inside) + (place - inside) * arc.length() * direction, arc.from.scale};
    if (!Corrector(system).correct(point, direction, 0.2 * (arc.length() + spacing * arc.length())))
      return std::nullopt;
    point = on_halved_mesh(system, point);
    if (!fine.linearise(point.y)) return std::nullopt;
    fine.scale(point.scale);
    if (!Corrector(fine).correct(point, Vector(point.tangent), tolerance::nearby)) return std::nullopt;
    rows[k] = cycle_row(fine, point, MeshError(fine));
    if (rows[k].spectrum.failed) return std::nullopt;
    levels[k] = nearest_to_one(rows[k].spectrum);
    tests[k] = is_turn ? advance(point) : levels[k];
  }
  if (!(tests[1] * tests[2] < 0 && (tests[1] - tests[0]) * tests[2] > 0 && (tests[3] - tests[2]) * tests[2] > 0))
    return std::nullopt;
  if (is_turn && levels[0] * levels[3] < 0) return std::nullopt;  // a fold
  // Lagrange's weights at a test of 0, of all the orbits or of all but one.
  const auto weights_without = [&](int left_out) {
    Eigen::Vector4d weights = Eigen::Vector4d::Ones();
    for (int k = 0; k < 4; ++k) {
      for (int l = 0; l < 4; ++l)
        weights[k] *= k == left_out ? 0 : (l == k || l == left_out ? 1 : tests[l] / (tests[l] - tests[k]));
    }
    return weights;
  };
  const Eigen::Vector4d weights = weights_without(-1), doubts = weights - weights_without(0);
  PathRow row = rows[1];
  row.y.setZero();
  double error = 0, level = 0;
  for (int k = 0; k < 4; ++k) {
    row.y += weights[k] * rows[k].y;
    error += doubts[k] * rows[k].y[Orbit::parameter];
    level += weights[k] * levels[k];
  }
  if (std::abs(level) > 0.05 * std::abs(levels[0]) + tolerance::singular) return std::nullopt;
  std::ranges::min_element(row.spectrum.eigenvalues, {}, [](const Eigenvalue& e) { return std::abs(e.value); })->value =
      0;
  error = std::abs(error) + tolerance::rough * arc.from.scale[Orbit::parameter];
  return CycleEvent{
      {.kind = PointKind::cycle_branch, .error = error, .period = row.y[Orbit::period]}, row, arc.at(fraction)};
}

Crossing crossing_with(std::optional<CycleEvent> event, bool is_clear_without) {
  if (!event) return {is_clear_without};
  return {true, {std::move(*event)}};
}

/// Where a strongly unstable family turns, a multiplier runs from far beyond 1 to far beyond -1, or back. The fold and
/// the period doubling may then be too close to step between.
Crossing fold_with_doubling(Collocation& system, const Arc& arc, const Spectrum& before, const Spectrum& now,
                            bool forced) {
  const auto growth = [](const Spectrum& spectrum) {
    double sum = 0;
    for (const Eigenvalue& e : spectrum.eigenvalues) sum += std::max(e.value.real(), 0.0);
    return sum;
  };
  const double offset = growth(now);
  if (!forced && (arc.length() > 0.1 || std::abs(growth(before) - offset) > 6)) return {false};
  const double first = is_positive(before.eigenvalues[before.unstable() - 1]) ? 1 : -1;
  Corrector corrector(system);
  Crossing crossing;
  for (const double target : {first, -first}) {
    const auto test = [&](const Spectrum& spectrum) { return characteristic(spectrum, target, offset); };
    const double slope = (test(now) - test(before)) / arc.length();
    std::optional<TestZero> zero =
        find_zero(corrector, arc, {0, test(before)}, {1, test(now)}, tolerance::orbit * std::abs(slope),
                  [&](const CurvePoint&) { return test(floquet_multipliers(system, MeshError(system)).logarithms); });
    if (!zero && !forced) return {false};
    if (!zero) zero = {{arc.at(0.5), arc.from.scale, arc.direction(0.5)}, 0.5, arc.length()};
    CycleEvent event = sharpen(system, target > 0 ? PointKind::cycle_fold : PointKind::period_doubling, *zero, slope,
                               true, [&](const PathRow& row) { return test(row.spectrum); });
    if (event.row.spectrum.failed || (!event.is_sharp && !forced)) return {forced};
    // Rounding in the orbit may leave so steep a multiplier far from the circle.
    const auto distance = [](const Eigenvalue& e) { return std::abs(e.value.real()); };
    std::ranges::min_element(event.row.spectrum.eigenvalues, {}, distance)->value = {0,
                                                                                     target > 0 ? 0 : std::numbers::pi};
    crossing.events.push_back(std::move(event));
  }
  std::vector<CycleEvent>& events = crossing.events;
  if (arc.fraction_of(events[0].on_arc) > arc.fraction_of(events[1].on_arc) + tolerance::negligible)
    std::swap(events[0], events[1]);
  return crossing;
}

/// Where a symmetric family turns, the square root of a multiplier runs from far beyond 1 to far beyond -1, which is a
/// fold and a branch point with no change in the count. The fold is found as the turn itself.
Crossing fold_with_branch(Collocation& system, const Arc& arc, const Spectrum& before, const Spectrum& now) {
  Corrector corrector(system);
  const double from = advance(arc.from), to = advance(arc.to);
  const std::optional<TestZero> turn =
      find_zero(corrector, arc, {0, from}, {1, to}, tolerance::singular * std::abs(to - from), advance);
  if (!turn) return {false};
  CycleEvent fold = sharpen(system, PointKind::cycle_fold, *turn, (to - from) / arc.length(), false, advance);
  if (fold.row.spectrum.failed) return {false};
  const int rank = before.unstable() - 1;
  const auto root = [&](const Spectrum& spectrum) { return std::exp(spectrum.eigenvalues[rank].value.real() / 2); };
  const double slope = root(before) + root(now);
  Crossing crossing{true, {std::move(fold)}};
  for (const double side : {-1.0, 1.0}) {
    const double middle = turn->fraction + side / slope;
    if (!(middle > 0 && middle < 1) || !corrector.point_at(arc, middle)) continue;
    const auto test = [&](const CurvePoint&) { return std::expm1(level(system, rank) / 2); };
    const Sample inner{middle, test({})}, outer{(side + 1) / 2, root(side < 0 ? before : now) - 1};
    const auto zero =
        find_zero(corrector, arc, side < 0 ? outer : inner, side < 0 ? inner : outer, tolerance::orbit, test);
    if (!zero) continue;
    CycleEvent branch =
        sharpen(system, PointKind::cycle_branch, *zero, side * slope / arc.length(), true,
                [&](const PathRow& row) { return row.spectrum.failed ? not_a_number : root(row.spectrum) - 1; });
    crossing.events.insert(side < 0 ? crossing.events.begin() : crossing.events.end(), std::move(branch));
    break;
  }
  return crossing;
}

}  // namespace

Crossing find_collisions(Collocation& system, const Arc& arc, const Spectrum& before, const Spectrum& now) {
  Crossing crossing;
  Corrector corrector(system);
  for (const double target : {1.0, -1.0}) {
    const auto test = [&](Spectrum spectrum) {
      if (spectrum.failed) return not_a_number;
      std::vector<Eigenvalue>& all = spectrum.eigenvalues;
      all.erase(std::ranges::min_element(all, {}, [](const Eigenvalue& e) { return std::abs(e.value); }));
      double growth = 0;
      for (const Eigenvalue& e : all) growth += std::max(e.value.real(), 0.0);
      return characteristic(spectrum, target, growth);
    };
    const Sample low{0, test(before)}, high{1, test(now)};
    if (!(low.value * high.value < 0 && std::abs(high.value - low.value) > tolerance::negligible)) continue;
    const auto zero = find_zero(corrector, arc, low, high, tolerance::rough, [&](const CurvePoint&) {
      return test(floquet_multipliers(system, MeshError(system)).logarithms);
    });
    if (!zero) return {false};
    crossing.events.push_back(sharpen(system, target > 0 ? PointKind::cycle_branch : PointKind::period_doubling, *zero,
                                      (high.value - low.value) / arc.length(), true,
                                      [&](const PathRow& row) { return test(row.spectrum); }));
  }
  std::ranges::sort(crossing.events, {}, [&](const CycleEvent& event) { return arc.fraction_of(event.on_arc); });
  return crossing;
}

bool is_decided(const Spectrum& logarithms) { return !logarithms.failed && logarithms.neutral() == 0; }

Crossing find_crossing(Collocation& system, const Arc& arc, const Spectrum& before, const Spectrum& now, bool forced) {
  const int gain = std::abs(now.unstable() - before.unstable());
  const bool passes_one = has_odd_unstable(before, is_positive) != has_odd_unstable(now, is_positive);
  const bool passes_minus_one = has_odd_unstable(before, is_negative) != has_odd_unstable(now, is_negative);
  const double from = advance(arc.from), to = advance(arc.to);
  const bool is_steep = std::min(std::abs(from), std::abs(to)) > flat, turns = from * to < 0;
  if (gain == 0 && !passes_one && !passes_minus_one && !(turns && is_steep)) return {};

  if (gain == 0 && passes_one && passes_minus_one && (turns || !is_steep || forced))
    return fold_with_doubling(system, arc, before, now, forced);

  // Symmetry can send two multipliers across at once, which no shorter step will part.
  const bool is_short = arc.length() < tolerance::one_crossing;
  const bool is_single = passes_one != passes_minus_one ? gain == 1 : !passes_one && gain == 2;
  if ((!is_single && !is_short && (gain > 0 || passes_one || passes_minus_one)) ||
      (turns && is_steep && !passes_one && !is_short && gain > 0))
    return {false};
  if (passes_one && passes_minus_one && !forced) return {false};
  Corrector corrector(system);
  if (gain == 0 && passes_one) return {is_short};
  if (gain == 0) {
    std::optional<CycleEvent> event = branch_point(system, arc, from / (from - to), true);
    const auto is_far_out = [](const Spectrum& spectrum) {
      return spectrum.unstable() > 0 && spectrum.eigenvalues[spectrum.unstable() - 1].value.real() > 1 &&
             is_positive(spectrum.eigenvalues[spectrum.unstable() - 1]);
    };
    if (event || !is_far_out(before) || !is_far_out(now) || arc.length() > 10 * tolerance::one_crossing)
      return crossing_with(std::move(event), is_short);
    Crossing crossing = fold_with_branch(system, arc, before, now);
    crossing.is_clear |= is_short;
    return crossing;
  }

  const int rank = std::min(now.unstable(), before.unstable());
  const Sample low{0, before.eigenvalues[rank].value.real()}, high{1, now.eigenvalues[rank].value.real()};
  const double slope = (high.value - low.value) / arc.length();
  // The mesh's error may put a fold's turn just outside the step in which its multiplier passes 1.
  const bool goes_on = is_steep && !turns && std::min(std::abs(from), std::abs(to)) > 0.02 * std::abs(from - to);
  const bool is_branching = passes_one && goes_on && system.reduced.size() > 2;
  // A mesh that repeats after half a period keeps the symmetry, and then the point is as regular as any.
  if (is_branching && !MeshError(system).repeats_after_half()) {
    std::optional<CycleEvent> event = branch_point(system, arc, low.value / (low.value - high.value), false);
    if (event || !is_short) return crossing_with(std::move(event), false);
  }
  // A real multiplier may pass through 0 nearby, where its logarithm is far from straight.
  const auto straightened = [](double logarithm) { return std::asinh(std::expm1(std::min(logarithm, 600.0))); };
  const double noise = std::min(tolerance::singular * std::abs(slope), tolerance::nearby);
  std::optional<TestZero> zero = find_zero(corrector, arc, {0, straightened(low.value)}, {1, straightened(high.value)},
                                           noise, [&](const CurvePoint&) { return straightened(level(system, rank)); });
  if (!zero && !forced) return {false};
  if (!zero) zero = {{arc.at(0.5), arc.from.scale, arc.direction(0.5)}, 0.5, arc.length()};

  PointKind kind = passes_minus_one ? PointKind::period_doubling : PointKind::torus;
  if (passes_one) kind = is_branching ? PointKind::cycle_branch : PointKind::cycle_fold;
  CycleEvent event = sharpen(system, kind, *zero, slope, false, [&](const PathRow& row) {
    return rank < std::ssize(row.spectrum.eigenvalues) ? row.spectrum.eigenvalues[rank].value.real() : not_a_number;
  });
  if (event.row.spectrum.failed) return {forced};
  const Eigenvalue& critical = event.row.spectrum.eigenvalues[rank];
  const bool is_as_expected =
      passes_one ? is_positive(critical)
                 : (passes_minus_one ? is_negative(critical) : !is_positive(critical) && !is_negative(critical));
  if (!is_as_expected && !is_short) return {false};
  if (kind == PointKind::torus && !is_as_expected)
    event.point.kind = is_positive(critical) ? PointKind::cycle_branch : PointKind::period_doubling;
  if (!is_single || !is_as_expected) event.point.type = PointType::multiple;
  if (event.point.kind == PointKind::torus) event.point.coefficients = {{"angle", std::abs(critical.value.imag())}};
  return {true, {std::move(event)}};
}

double step_to_crossing(const Arc& arc, const Spectrum& before, const Spectrum& now) {
  constexpr double shortest = 1e-2;
  double step = std::abs(advance(arc.to)) > 100 * flat
                    ? step_past_zero(advance(arc.from), advance(arc.to), arc.length())
                    : infinity;
  for (const Match pair : is_decided(before) && is_decided(now) ? match(before, now) : std::vector<Match>()) {
    step = std::min(step, step_past_zero(before.eigenvalues[pair.before].value.real(),
                                         now.eigenvalues[pair.now].value.real(), arc.length()));
  }
  return std::max(step, shortest);
}

}  // namespace bifold
