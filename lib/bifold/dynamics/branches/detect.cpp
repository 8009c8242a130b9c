#include "bifold/dynamics/branches/detect.hpp"

#include "bifold/core/continuation/driver.hpp"
#include "bifold/dynamics/branches/locate.hpp"

namespace bifold {
namespace {

int unstable_reals(const Spectrum& spectrum) {
  return static_cast<int>(
      std::ranges::count_if(spectrum.eigenvalues, [](const Eigenvalue& e) { return e.is_unstable() && e.is_real(); }));
}

/// dp/ds, in the row's scale.
double advance(const CurvePoint& point) {
  const Index p = point.y.size() - 1;
  return point.tangent[p] / point.scale[p];
}

/// Calls visit(before, now) for each eigenvalue at the two ends of a step. They are paired by rank, and the real ones
/// apart from the others if none has changed kind, so that a slow eigenvalue does not hide a pair that passes it.
template <typename Visit>
void pair_up(const Spectrum& from, const Spectrum& to, const Visit& visit) {
  const auto& before = from.eigenvalues;
  const auto& now = to.eigenvalues;
  const bool by_kind =
      !to.is_whole || (before.size() == now.size() && std::ranges::count_if(before, &Eigenvalue::is_real) ==
                                                          std::ranges::count_if(now, &Eigenvalue::is_real));
  std::array<std::size_t, 2> next{};
  for (std::size_t i = 0; i < now.size(); ++i) {
    std::size_t& j = next[by_kind && now[i].is_real() ? 1 : 0];
    while (by_kind && j < before.size() && before[j].is_real() != now[i].is_real()) ++j;
    if (j < before.size()) visit(before[j++], now[i]);
  }
}

/// The unstable eigenvalues at a special point, leaving out those that make it one.
int other_unstable(const SpecialPoint& point) {
  std::vector<Eigenvalue> eigenvalues = point.spectrum.eigenvalues;
  const double frequency = point.kind == PointKind::hopf ? point.frequency : 0;
  std::ranges::sort(eigenvalues, {}, [&](const Eigenvalue& e) {
    return std::hypot(e.value.real(), std::abs(e.value.imag()) - frequency);
  });
  const auto critical = std::min<Index>(point.kind == PointKind::hopf ? 2 : 1, std::ssize(eigenvalues));
  return static_cast<int>(
      std::count_if(eigenvalues.begin() + critical, eigenvalues.end(), std::mem_fn(&Eigenvalue::is_unstable)));
}

double zero_between(double a, double b) { return a * b < 0 ? a / (a - b) : 0.5; }

}  // namespace

Trend find_trend(const BranchRow& from, const BranchRow& to, double length) {
  const bool is_singular = from.spectrum.is_singular() || to.spectrum.is_singular();
  const double to_turn = is_singular ? infinity : step_past_zero(advance(from), advance(to), length);
  Trend trend{.step = to_turn};
  std::array<double, 2> from_side{infinity, infinity};
  pair_up(from.spectrum, to.spectrum, [&](const Eigenvalue& before, const Eigenvalue& now) {
    if (before.is_neutral() || now.is_neutral()) return;
    const double step = step_past_zero(before.value.real(), now.value.real(), length);
    // At a pitchfork the side branch's eigenvalue only touches 0, and closing in on that would never end.
    if (!now.is_real() || 6 * step < to_turn) trend.step = std::min(trend.step, step);
    double& side = from_side[now.is_unstable() ? 1 : 0];
    side = std::min(side, step);
  });
  trend.exchange = std::max(from_side[0], from_side[1]) / 1.45;
  return trend;
}

struct Detector::Changes {
  bool turns = false;    ///< dp/ds changes sign.
  bool crosses = false;  ///< The orientation does.
  bool counted = false;  ///< The counts compare: as many eigenvalues are on the axis at both ends.
  int reals = 0;         ///< The gain in unstable real eigenvalues,
  int pairs = 0;         ///< and in unstable complex ones.
  double fraction = 0.5;
  double noise = 0;  ///< The length by which rounding can move the crossing.
};

std::optional<std::vector<SpecialPoint>> Detector::detect(const BranchRow& from, const BranchRow& to,
                                                          const Trend& trend, bool forced) {
  const Spectrum &before = from.spectrum, &now = to.spectrum;
  const Arc arc(from, to);
  Changes changes{.turns = advance(from) * advance(to) < 0 && !before.is_singular() && !now.is_singular(),
                  .crosses = from.orientation != to.orientation,
                  .counted = before.neutral() == now.neutral() && !before.failed && !now.failed};
  if (changes.counted && now.unstable() != before.unstable()) {
    changes.reals = unstable_reals(now) - unstable_reals(before);
    changes.pairs = now.unstable() - before.unstable() - changes.reals;
  }
  const bool has_real_event = changes.turns || changes.crosses || changes.reals != 0;
  const bool may_exchange = !has_real_event && changes.pairs == 0 && arc.length() > trend.exchange && !forced;
  std::vector<SpecialPoint> points;
  if (!has_real_event && changes.pairs == 0 && !may_exchange) return points;
  if (has_real_event && changes.pairs != 0 && !forced) return std::nullopt;

  if (may_exchange) changes.fraction = trend.exchange / arc.length();
  pair_up(before, now, [&](const Eigenvalue& a, const Eigenvalue& b) {
    if (a.is_unstable() == b.is_unstable()) return;
    changes.fraction = zero_between(a.value.real(), b.value.real());
    changes.noise = arc.length() * b.noise / 16 / std::abs(b.value.real() - a.value.real());
  });
  if (changes.turns) changes.fraction = zero_between(advance(from), advance(to));

  // An eigenvalue that jumps across, as at a pole of the rates, makes no bifurcation.
  const bool may_bracket = forced && std::min(trend.step, trend.exchange) < 1e-4;
  if (has_real_event || may_exchange) {
    std::optional<SpecialPoint> point = real_crossing(arc, changes);
    // A leap across a hairpin also changes the signs, but leaves the curve on the way.
    if (!point && !(may_bracket && field_.linearise(arc.at(0.5)) && field_.at_rounding_level())) return std::nullopt;
    points.push_back(point ? std::move(*point)
                           : bracketed(changes.turns && !changes.crosses ? PointKind::fold : PointKind::branch, arc,
                                       changes.fraction));
  }
  if (changes.pairs != 0 && !add_hopf_points(from, to, may_bracket, points)) return std::nullopt;
  const Index p = field_.states();
  for (SpecialPoint& point : points) {
    field_.linearise(point.y);
    field_.spectrum(point.spectrum, std::max(point.position_error, 1e-13));
    // Near a Bogdanov-Takens point, a fold and a Hopf point in one step change the counts as a fold alone does.
    const bool is_simple = points.size() == 1 && point.type != "multiple" && point.type != "degenerate" &&
                           before.neutral() == 0 && now.neutral() == 0 && before.unstable() != now.unstable() &&
                           point.spectrum.neutral() <= (point.kind == PointKind::hopf ? 2 : 1);
    if (is_simple && !forced && other_unstable(point) != std::min(before.unstable(), now.unstable()))
      return std::nullopt;
    if (point.kind == PointKind::fold) continue;
    point.error += std::min(changes.noise, arc.length()) * std::abs(arc.direction(changes.fraction)[p]);
  }
  return points;
}

std::optional<SpecialPoint> Detector::real_crossing(const Arc& arc, const Changes& changes) {
  // det F_x is dp/ds times the orientation's determinant, so an odd count goes with one change of sign.
  if (changes.counted && (changes.reals % 2 != 0) != (changes.turns != changes.crosses)) return std::nullopt;
  if (changes.turns && !changes.crosses && std::abs(changes.reals) <= 1) {
    return locate_fold(field_, system_, arc, changes.fraction);
  }
  return branch_point(arc, changes);
}

std::optional<SpecialPoint> Detector::branch_point(const Arc& arc, const Changes& changes) {
  const Index p = field_.states();
  const Index least = changes.crosses ? 1 : std::max(2, std::abs(changes.reals));
  const Index most = std::min<Index>(p, std::max<Index>(least, std::abs(changes.reals)) + 2);
  for (Index multiplicity = least; multiplicity <= most; ++multiplicity) {
    std::optional<SpecialPoint> point = locate_branch_point(field_, arc, changes.fraction, multiplicity);
    if (!point) continue;
    if (multiplicity > 1 || point->type == "degenerate") return point;
    // If this branch turns, it must do so at the point itself; otherwise a fold shares the step.
    const Vector along = arc.direction(arc.fraction_of(point->y));
    const auto alignment = [&](Index j) { return std::abs(scaled_dot(point->directions.col(j), along, point->scale)); };
    const bool is_side_branch = point->type == "pitchfork" && alignment(1) > alignment(0);
    if (changes.turns == is_side_branch && (std::abs(changes.reals) <= 1 || arc.length() < 1e-6)) return point;
    // Two branches can both be upright, as where identical uncoupled cells fold at once.
    if (std::abs(point->directions(p, 0)) <= 1e-7 * point->scale[p]) return point;
    break;
  }
  return std::nullopt;
}

bool Detector::add_hopf_points(const BranchRow& from, const BranchRow& to, bool forced,
                               std::vector<SpecialPoint>& points) {
  const Arc arc(from, to);
  const int gain = to.spectrum.unstable() - from.spectrum.unstable();
  const auto& more = (gain > 0 ? to : from).spectrum.eigenvalues;
  const auto& fewer = (gain > 0 ? from : to).spectrum.eigenvalues;
  // A pair has crossed if its nearest neighbour at the other end is stable.
  struct Crossing {
    Complex unstable, stable;
    int multiplicity = 0;
  };
  std::vector<Crossing> crossings;
  int crossed = 0;
  for (const Eigenvalue& e : more) {
    if (!e.is_unstable() || e.is_real() || e.value.imag() < 0 || fewer.empty()) continue;
    const Eigenvalue& other =
        *std::ranges::min_element(fewer, {}, [&](const Eigenvalue& f) { return std::norm(f.value - e.value); });
    if (other.is_unstable() || other.is_real()) continue;
    crossed += 2;
    auto same = std::ranges::find_if(crossings, [&](const Crossing& crossing) {
      return std::abs(crossing.unstable - e.value) <= 1e-9 * std::abs(e.value) + e.noise;
    });
    if (same == crossings.end()) same = crossings.insert(same, {e.value, other.value});
    ++same->multiplicity;
  }
  if (!forced && crossed != std::abs(gain)) return false;
  // Pairs of like frequency can be told apart only if they cross in different steps.
  for (const Crossing& a : crossings) {
    const auto is_like = [&](const Crossing& b) {
      return std::abs(a.unstable.imag() - b.unstable.imag()) < 2 * std::abs(a.unstable - a.stable);
    };
    if (!forced && std::ranges::count_if(crossings, is_like) > 1) return false;
  }
  for (auto [end, start, multiplicity] : crossings) {
    if (gain < 0) std::swap(start, end);
    const double fraction = zero_between(start.real(), end.real());
    const double frequency = std::lerp(start.imag(), end.imag(), fraction);
    std::optional<SpecialPoint> point = locate_hopf(field_, system_, arc, fraction, frequency);
    if (point && std::abs(point->frequency - frequency) > 0.5 * std::abs(end - start) + 1e-8 * frequency) point.reset();
    if (!point && !forced) return false;
    if (!point) {
      point = bracketed(PointKind::hopf, arc, fraction);
      point->frequency = frequency;
      point->criticality = "degenerate";
    }
    if (multiplicity > 1) {
      point->type = "multiple";
      point->criticality = "degenerate";  // one coefficient does not decide it
      point->coefficients.clear();
    }
    points.push_back(std::move(*point));
  }
  return true;
}

SpecialPoint Detector::bracketed(PointKind kind, const Arc& arc, double fraction) {
  const Index p = field_.states();
  return {.kind = kind,
          .y = arc.at(fraction),
          .scale = arc.from.scale,
          .error = std::abs(arc.to.y[p] - arc.from.y[p]) + 4 * epsilon * std::abs(arc.from.y[p]),
          .position_error = arc.length(),
          .type = "degenerate"};
}

}  // namespace bifold
