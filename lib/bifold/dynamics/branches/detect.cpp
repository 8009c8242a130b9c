#include "bifold/dynamics/branches/detect.hpp"

#include <boost/math/tools/minima.hpp>

#include "bifold/core/continuation/driver.hpp"
#include "bifold/dynamics/stability/locate.hpp"
#include "bifold/dynamics/stability/null_space.hpp"
#include "bifold/dynamics/stability/poles.hpp"

namespace bifold {
namespace {

/// A real part dips towards 0 if its parabola's vertex is < deep_dip of its values at the ends of the step.
constexpr double deep_dip = 0.1;
/// It touches 0 if it falls to <= touching of those. Half the digits of the place are known, so nearly all of these.
constexpr double touching = 1e-10;
/// The longest step that is taken across a vertex, in place of closing in on it.
constexpr double step_over_vertex = 0.05;

int unstable_reals(const Spectrum& spectrum) {
  return static_cast<int>(
      std::ranges::count_if(spectrum.eigenvalues, [](const Eigenvalue& e) { return e.is_unstable() && e.is_real(); }));
}

/// dp/ds, in the row's scale.
double advance(const CurvePoint& point) {
  const Index p = point.y.size() - 1;
  return point.tangent[p] / point.scale[p];
}

/// Where F_x is singular, dp/ds may be rounding.
bool has_heading(const PathRow& row) {
  return !row.spectrum.is_singular() || std::abs(advance(row)) > 1000 * std::fmax(row.error, tolerance::rounding);
}

/// The unstable exponents at a special point, leaving out so many that make it one.
int other_unstable(const SpecialPoint& point, Index critical) {
  std::vector<Eigenvalue> eigenvalues = point.spectrum.eigenvalues;
  const double frequency = std::fmax(point.frequency, 0);
  std::ranges::sort(eigenvalues, {}, [&](const Eigenvalue& e) {
    return std::hypot(e.value.real(), std::abs(e.value.imag()) - frequency);
  });
  return static_cast<int>(std::count_if(eigenvalues.begin() + std::min(critical, std::ssize(eigenvalues)),
                                        eigenvalues.end(), std::mem_fn(&Eigenvalue::is_unstable)));
}

SpecialPoint bracketed(PointKind kind, const Arc& arc, double fraction) {
  const Index p = arc.from.y.size() - 1;
  return {.kind = kind,
          .y = arc.at(fraction),
          .scale = arc.from.scale,
          .error = std::abs(arc.to.y[p] - arc.from.y[p]) + 4 * epsilon * std::abs(arc.from.y[p]),
          .position_error = arc.length(),
          .type = PointType::degenerate,
          .criticality = kind == PointKind::fold ? Criticality::none : Criticality::degenerate};
}

}  // namespace

struct Detector::Changes {
  struct Crossing {
    Complex from, to;
    double noise = 0;
  };

  std::vector<Match> matches;
  bool turns = false;                  ///< dp/ds changes sign.
  bool crosses = false;                ///< The orientation does.
  bool counted = false;                ///< The counts compare: as many exponents are on the axis at both ends.
  int reals = 0;                       ///< The gain in unstable real exponents,
  int pairs = 0;                       ///< and in unstable complex ones.
  int real_crossings = 0;              ///< However they cancel in that gain.
  std::vector<Crossing> oscillations;  ///< The complex exponents that cross, with their conjugates.
  bool is_mixed = false;               ///< One that crosses is real at one end only.
  double fraction = 0.5;
  double noise = 0;  ///< The length by which rounding can move the crossing.

  [[nodiscard]] bool has_real_event() const { return turns || crosses || reals != 0 || real_crossings > 0; }
};

/// Through a real part at the ends of the last two steps.
struct Detector::Parabola {
  double vertex = not_a_number;  ///< How far from the start of this step it is nearest to 0,
  double least = not_a_number;   ///< and its value there.
};

std::vector<Match> Detector::follow_exponents(const Spectrum& before, const Spectrum& now, double length) const {
  std::vector<Complex> expected = trend_.velocities;
  if (expected.size() != before.eigenvalues.size()) expected.clear();
  // A velocity says little of a step that is much longer than its own.
  const double reach = std::min(length, 8 * trend_.length);
  for (std::size_t k = 0; k < expected.size(); ++k) expected[k] = before.eigenvalues[k].value + reach * expected[k];
  return match(before, now, expected);
}

Detector::Parabola Detector::parabola(Match pair, double before, double now, double length) const {
  if (pair.before >= trend_.velocities.size()) return {};
  const double velocity = trend_.velocities[pair.before].real();
  const double curvature = 2 * ((now - before) / length - velocity) / (trend_.length + length);
  const double slope = velocity + curvature * trend_.length / 2, vertex = -slope / curvature;
  return curvature * before > 0 ? Parabola{vertex, before + slope * vertex / 2} : Parabola{};
}

double Detector::accept(const PathRow& from, const PathRow& to) {
  const double length = Arc(from, to).length();
  const double to_turn =
      !has_heading(from) || !has_heading(to) ? infinity : step_past_zero(advance(from), advance(to), length);
  Trend trend{std::vector<Complex>(to.spectrum.eigenvalues.size()), length, to_turn};
  for (const Match pair : follow_exponents(from.spectrum, to.spectrum, length)) {
    const Eigenvalue &before = from.spectrum.eigenvalues[pair.before], &now = to.spectrum.eigenvalues[pair.now];
    trend.velocities[pair.now] = (now.value - before.value) / length;
    if (before.is_neutral() || now.is_neutral()) continue;
    double step = step_past_zero(before.value.real(), now.value.real(), length);
    // Closing in on a real part that only touches 0 would never end. It does so on the side branch of a pitchfork.
    const auto [vertex, least] = parabola(pair, before.value.real(), now.value.real(), length);
    if (std::abs(least / now.value.real()) < deep_dip / 2)
      step = std::max(step, std::min(1.6 * (vertex - length), step_over_vertex));
    if (!now.is_real() || 6 * step < to_turn) trend.step = std::min(trend.step, step);
  }
  trend_ = std::move(trend);
  return trend_.step;
}

/// Whether the exponents went about where they were heading. One that was to cross and has turned away, or that has
/// strayed by much of its distance from one across the axis, may have changed places with that on the way.
bool Detector::was_foreseen(const PathRow& from, const PathRow& to, std::span<const Match> matches) const {
  const std::vector<Eigenvalue>&before = from.spectrum.eigenvalues, &now = to.spectrum.eigenvalues;
  const double length = Arc(from, to).length();
  if (length < 3 * tolerance::nearby || trend_.velocities.size() != before.size() || !to.spectrum.is_whole) return true;
  for (const Match pair : matches) {
    const Eigenvalue &a = before[pair.before], &b = now[pair.now];
    if (a.is_neutral() || b.is_neutral() || a.is_unstable() != b.is_unstable()) continue;
    const Complex expected = a.value + length * trend_.velocities[pair.before];
    if (expected.real() * a.value.real() < 0 && std::abs(b.value.real()) > std::abs(a.value.real())) return false;
    const auto is_rival = [&](const Eigenvalue& other) {
      return !other.is_neutral() && other.is_unstable() != b.is_unstable() && !other.is_real() &&
             std::abs(other.value - b.value) < 3 * std::abs(b.value - expected);
    };
    if (!b.is_real() && std::ranges::any_of(now, is_rival)) return false;
  }
  return true;
}

Detector::Changes Detector::changes_in(const PathRow& from, const PathRow& to) const {
  const Spectrum &before = from.spectrum, &now = to.spectrum;
  const double length = Arc(from, to).length();
  Changes changes{.matches = follow_exponents(before, now, length),
                  .turns = advance(from) * advance(to) < 0 && has_heading(from) && has_heading(to),
                  .crosses = from.orientation != to.orientation,
                  .counted = before.neutral() == now.neutral() && !before.failed && !now.failed};
  if (changes.counted && now.unstable() != before.unstable()) {
    changes.reals = unstable_reals(now) - unstable_reals(before);
    changes.pairs = now.unstable() - before.unstable() - changes.reals;
  }
  for (const Match pair : changes.matches) {
    const Eigenvalue &a = before.eigenvalues[pair.before], &b = now.eigenvalues[pair.now];
    if (!changes.counted || a.is_unstable() == b.is_unstable() || a.is_neutral() || b.is_neutral()) continue;
    changes.fraction = zero_between(a.value.real(), b.value.real());
    changes.noise = length * b.noise / 16 / std::abs(b.value.real() - a.value.real());
    changes.is_mixed |= a.is_real() != b.is_real();
    if (a.is_real() && b.is_real()) ++changes.real_crossings;
    if (!a.is_real() && !b.is_real()) changes.oscillations.push_back({a.value, b.value, b.noise});
  }
  if (changes.turns) changes.fraction = zero_between(advance(from), advance(to));
  return changes;
}

std::optional<std::vector<SpecialPoint>> Detector::detect(const PathRow& from, const PathRow& to, bool forced) {
  const Spectrum &before = from.spectrum, &now = to.spectrum;
  const Arc arc(from, to);
  const Changes changes = changes_in(from, to);
  const bool oscillates = changes.pairs != 0 || !changes.oscillations.empty();
  // One thing at a time: each exponent that crosses is of one kind, and all go the same way.
  const bool is_crowded =
      changes.is_mixed ||
      (oscillates && (changes.has_real_event() || std::ssize(changes.oscillations) != std::abs(changes.pairs)));
  if ((is_crowded || !was_foreseen(from, to, changes.matches)) && !forced) return std::nullopt;
  // An exponent that jumps across, as at a pole of the rates, makes no bifurcation.
  const bool may_bracket = forced && trend_.step < tolerance::negligible;
  std::vector<SpecialPoint> points;
  if (changes.has_real_event()) {
    std::optional<SpecialPoint> point = real_crossing(arc, changes);
    // A leap across a hairpin also changes the signs, but leaves the curve on the way.
    if (!point && !(may_bracket && field_.linearise(arc.at(0.5)) && field_.at_rounding_level())) return std::nullopt;
    if (point && point->kind == PointKind::branch && !point->is_simple_crossing() && !forced &&
        !is_alone(*point, from, to))
      return std::nullopt;
    // A turn that no exponent confirms, and that cannot be located, is rounding.
    if (!point && changes.reals == 0 && changes.real_crossings == 0 && !changes.crosses) return std::nullopt;
    const PointKind kind = changes.turns && !changes.crosses ? PointKind::fold : PointKind::branch;
    points.push_back(point ? std::move(*point) : bracketed(kind, arc, changes.fraction));
  }
  if (!add_oscillations(arc, changes, may_bracket, points)) return std::nullopt;
  if (!forced && !add_touches(from, to, changes, points)) return std::nullopt;
  const Index critical = std::max<Index>(std::ssize(changes.oscillations), 1);
  for (SpecialPoint& point : points) {
    if (has_pole_near(field_, point.y, (tolerance::rough + 10 * point.position_error) * point.scale))
      return std::nullopt;
    field_.linearise(point.y);
    stability_.spectrum(point.spectrum, std::max(point.position_error, tolerance::exact));
    // Near a Bogdanov-Takens point, a fold and a Hopf point in one step change the counts as a fold alone does.
    const bool is_simple = points.size() == 1 && point.type != PointType::multiple &&
                           point.type != PointType::degenerate && before.neutral() == 0 && now.neutral() == 0 &&
                           before.unstable() != now.unstable() && point.spectrum.neutral() <= critical;
    if (is_simple && !forced && other_unstable(point, critical) != std::min(before.unstable(), now.unstable()))
      return std::nullopt;
    if (point.kind == PointKind::fold) continue;
    point.error += std::min(changes.noise, arc.length()) * std::abs(arc.direction(changes.fraction)[field_.states()]);
  }
  return points;
}

std::optional<SpecialPoint> Detector::real_crossing(const Arc& arc, const Changes& changes) {
  // det F_x is dp/ds times the orientation's determinant, so an odd count goes with one change of sign.
  if (changes.counted && (changes.reals % 2 != 0) != (changes.turns != changes.crosses)) return std::nullopt;
  if (changes.turns && !changes.crosses && std::abs(changes.reals) <= 1 && changes.real_crossings <= 1) {
    return locate_fold(field_, system_, arc, changes.fraction);
  }
  return branch_point(arc, changes);
}

std::optional<SpecialPoint> Detector::branch_point(const Arc& arc, const Changes& changes) {
  const Index p = field_.states(), crossings = std::max(std::abs(changes.reals), changes.real_crossings);
  const Index least = changes.crosses ? 1 : std::max(2, std::abs(changes.reals));
  for (Index multiplicity = least; multiplicity <= std::min(p, std::max(least, crossings) + 2); ++multiplicity) {
    std::optional<SpecialPoint> point = locate_branch_point(field_, arc, changes.fraction, multiplicity);
    if (!point) continue;
    if (!point->is_simple_crossing()) return point;
    // Two branches can both be upright, as where identical uncoupled cells fold at once.
    if (std::abs(point->directions(p, 0)) <= tolerance::rough * point->scale[p]) return point;
    const auto is_second = [&](const Vector& along) {
      const auto alignment = [&](Index j) {
        return std::abs(scaled_dot(point->directions.col(j), along, point->scale));
      };
      return alignment(1) > alignment(0);
    };
    // The step must leave by the branch that it came by. If that turns, it must do so at the point itself.
    const bool is_short = arc.length() < 10 * tolerance::singular;
    const bool has_hopped = is_second(arc.from.tangent) != is_second(arc.to.tangent);
    const bool is_side_branch =
        point->type == PointType::pitchfork && is_second(arc.direction(arc.fraction_of(point->y)));
    if (changes.turns == is_side_branch && (is_short || (crossings <= 1 && !has_hopped))) return point;
    if (crossings <= 1) break;
  }
  return std::nullopt;
}

/// Any change of the signs and counts could be put down to a multiple point. So it must have a short step to itself,
/// in which all is as at the ends until close beside it.
bool Detector::is_alone(const SpecialPoint& point, const PathRow& from, const PathRow& to) {
  constexpr double longest = 0.03, beside = 0.02;
  const Arc arc(from, to);
  if (arc.length() < tolerance::negligible) return true;
  if (arc.length() > longest) return false;
  const double fraction = arc.fraction_of(point.y);
  Corrector corrector(system_);
  Spectrum spectrum;
  for (const auto& [end, place] : {std::pair(&from, fraction - beside), std::pair(&to, fraction + beside)}) {
    const std::optional<CurvePoint> near = place > 0 && place < 1 ? corrector.point_at(arc, place) : std::nullopt;
    // Many branches pass close by, and the corrector may have gone over to one.
    if (!near || scaled_dot(near->tangent, arc.direction(place), near->scale) < 0.98) continue;
    stability_.spectrum(spectrum, near->error);
    if (spectrum.neutral() > 0 || end->spectrum.neutral() > 0) continue;
    if (spectrum.unstable() != end->spectrum.unstable() || advance(*near) * advance(*end) < 0) return false;
  }
  return true;
}

bool Detector::add_oscillations(const Arc& arc, const Changes& changes, bool may_bracket,
                                std::vector<SpecialPoint>& points) {
  const std::vector<Changes::Crossing>& all = changes.oscillations;
  for (auto crossing = all.begin(); crossing != all.end(); ++crossing) {
    const auto [from, to, noise] = *crossing;
    const auto is_copy = [&](const Changes::Crossing& other) {
      return std::abs(other.to - crossing->to) <= tolerance::no_share * std::abs(crossing->to) + crossing->noise;
    };
    if (to.imag() < 0 || std::any_of(all.begin(), crossing, is_copy)) continue;
    // Pairs of like frequency can be told apart only if they cross in different steps.
    const auto is_like = [&](const Changes::Crossing& other) {
      return other.to.imag() > 0 && !is_copy(other) &&
             std::abs(other.to.imag() - crossing->to.imag()) < 2 * std::abs(crossing->to - crossing->from);
    };
    if (!may_bracket && std::ranges::any_of(all, is_like)) return false;
    std::optional<SpecialPoint> point = stability_.locate_crossing(system_, arc, from, to);
    if (!point && !may_bracket) return false;
    if (!point) {
      point = bracketed(stability_.kind_of_crossing(to), arc, zero_between(from.real(), to.real()));
      point->frequency = (from.imag() + to.imag()) / 2;
    }
    if (std::ranges::count_if(all, is_copy) > 1) {
      point->type = PointType::multiple;
      point->criticality = Criticality::degenerate;  // one coefficient does not decide it
      point->coefficients.clear();
    }
    points.push_back(std::move(*point));
  }
  return true;
}

/// Looks into each dip of a real part. False if one crosses 0 and comes back. Where a real exponent only touches 0 and
/// the parameter goes on, F_y loses rank: branches cross with no change of sign.
bool Detector::add_touches(const PathRow& from, const PathRow& to, const Changes& changes,
                           std::vector<SpecialPoint>& points) {
  const Arc arc(from, to);
  for (const Match pair : changes.matches) {
    const Eigenvalue &a = from.spectrum.eigenvalues[pair.before], &b = to.spectrum.eigenvalues[pair.now];
    const double start = a.value.real(), end = b.value.real(), lower_end = std::min(std::abs(start), std::abs(end));
    const Parabola dip = parabola(pair, start, end, arc.length());
    const bool is_real = a.is_real() && b.is_real();
    if (!(start * end > 0 && dip.vertex > 0 && dip.vertex < arc.length() &&
          dip.least / start < deep_dip * lower_end / std::abs(start)) ||
        a.is_neutral() || b.is_neutral() || b.value.imag() < -b.noise || (is_real && !points.empty())) {
      continue;
    }
    Corrector corrector(system_);
    Spectrum spectrum;
    double least = lower_end;
    CurvePoint lowest = from;
    const auto height = [&](double fraction) {
      std::optional<CurvePoint> point = least < -b.noise ? std::nullopt : corrector.point_at(arc, fraction);
      if (!point) return least;
      stability_.spectrum(spectrum, 0);
      const double offset = (fraction * arc.length() - dip.vertex) / dip.vertex;
      const Complex expected(dip.least + (start - dip.least) * offset * offset,
                             std::lerp(a.value.imag(), b.value.imag(), fraction));
      const double value = std::copysign(1.0, start) * nearest(spectrum, expected).real();
      if (value < least) lowest = std::move(*point);
      least = std::min(least, value);
      return value;
    };
    std::uintmax_t evaluations = 30;
    boost::math::tools::brent_find_minima(height, 0.0, 1.0, std::numeric_limits<double>::digits / 2, evaluations);
    if (least < -b.noise) return false;
    const bool goes_on =
        std::abs(advance(lowest)) > deep_dip * std::min(std::abs(advance(from)), std::abs(advance(to)));
    if (!is_real || least > b.noise + touching * lower_end || !goes_on) continue;
    SpecialPoint point = bracketed(PointKind::branch, arc, 0);
    const double share = std::sqrt((std::abs(least) + b.noise) / lower_end) + tolerance::rough;
    point.y = lowest.y;
    point.error *= share;
    point.position_error *= share;
    snap_to_edges(field_, point.y, 10 * point.position_error);
    BorderedNullSpace kernel(field_, 1, 1);
    if (kernel.aim(point.scale)) point.directions = kernel.right;
    points.push_back(std::move(point));
  }
  return true;
}

}  // namespace bifold
