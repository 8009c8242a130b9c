#include "bifold/dynamics/proof/crossing_box.hpp"

#include <array>

// Lyapunov and Schmidt's reduction. With s the pivot's distance from the face, all equations but one of the face's fix
// the other states, and leave g(s, p) = 0, where g(0, p) = 0. The Jacobian is singular where g_s = 0 too. On s = 0 that
// happens once at most if g_sp is not 0. Elsewhere g would have three roots, a double one and 0, and with a mirror
// five. By Rolle's theorem it cannot if g_ss, or g_sss, is not 0.

namespace bifold {
namespace {

/// The sides start at the first share of their sizes, and each grows by the factor while the proof holds.
constexpr double least_side = 1e-9, side_growth = 4;
constexpr int most_growths = 18, side_inflations = 6;

class Reduction {
 public:
  Reduction(LevelSet& system, const CriticalMode& mode, bool is_pitchfork, std::span<const double> sizes)
      : mode_(mode), sizes_(sizes), n_(system.size()), is_pitchfork_(is_pitchfork) {
    Graph& graph = system.graph;
    std::vector<Expr> inputs = system.unknowns, forms = system.rates;
    for (int order = 0; order <= 3; ++order) {
      tapes_.emplace_back(graph, inputs, forms);
      for (std::size_t i = 0; i <= n_; ++i) inputs.push_back(graph.input());
      if (order < 3) forms = directional_derivative(graph, forms, system.unknowns, std::span(inputs).last(n_ + 1));
    }
  }

  /// With the equation `row` left for g, and sides of these shares for s, for p and at least for the others.
  [[nodiscard]] Intervals box(std::size_t row, std::array<double, 3> shares) {
    row_ = row;
    Intervals centre;
    for (const Interval x : mode_.point) centre.emplace_back(x.middle());
    const auto side = [&](std::size_t i, double radius) { return centre[i] + Interval(-radius, radius); };
    Intervals box(n_ + 1);
    for (std::size_t i = 0; i <= n_; ++i) box[i] = side(i, shares[i == mode_.pivot ? 0 : i == n_ ? 1 : 2] * sizes_[i]);
    Intervals sheet = centre;
    for (const std::size_t i : {mode_.pivot, n_}) sheet[i] = box[i];
    const Intervals residual = form(sheet, {});
    // The other states are a function of s and p if the interval Newton step stays inside their sides.
    for (int k = 0; k < side_inflations && linearise(box); ++k) {
      const Intervals step = solved(residual);
      bool is_inside = true;
      for (std::size_t i = 0; i < n_; ++i) {
        if (i == mode_.pivot || box[i].surrounds(centre[i] + step[i])) continue;
        is_inside = false;
        box[i] = side(i, 1.5 * step[i].magnitude());
      }
      if (is_inside)
        return std::ranges::equal(box, mode_.point, &Interval::contains) && is_alone(box) ? box : Intervals();
    }
    return {};
  }

 private:
  /// The derivative of the rates in each of the directions; the whole line where they may not be smooth.
  [[nodiscard]] Intervals form(Intervals point, const std::vector<Intervals>& directions) {
    for (const Intervals& direction : directions) point.insert(point.end(), direction.begin(), direction.end());
    IntervalTape& tape = tapes_[directions.size()];
    Intervals values(n_, Interval::entire());
    if (!tape.evaluate(point)) return values;
    for (std::size_t i = 0; i < n_; ++i) values[i] = tape[i];
    return values;
  }

  [[nodiscard]] Intervals unit(std::size_t i) const {
    Intervals direction(n_ + 1);
    direction[i] = 1.0;
    return direction;
  }

  /// The Jacobian of f - g e_row, with g in the place of s.
  [[nodiscard]] bool linearise(const Intervals& box) {
    if (!std::ranges::all_of(box, &Interval::is_bounded) || !tapes_[0].evaluate(box)) return false;
    bordered_ = IntervalMatrix(n_);
    for (std::size_t j = 0; j < n_; ++j) {
      if (j == mode_.pivot) continue;
      const Intervals column = form(box, {unit(j)});
      for (std::size_t i = 0; i < n_; ++i) bordered_(i, j) = column[i];
    }
    bordered_(row_, mode_.pivot) = -1.0;
    return bordered_.is_bounded();
  }

  /// The change of the other states, and at the pivot that of g, which makes up for this change of the rates.
  [[nodiscard]] Intervals solved(Intervals change) const {
    for (Interval& x : change) x = -x;
    return enclose_solution(bordered_, change);
  }

  /// The same as a direction, in which s and p change as given.
  [[nodiscard]] Intervals direction(const Intervals& change, double s, double p) const {
    Intervals x = solved(change);
    x[mode_.pivot] = s;
    x.emplace_back(p);
    return x;
  }

  [[nodiscard]] bool is_alone(const Intervals& box) {
    const auto keeps_sign = [&](const Intervals& change) {
      const Interval derivative = solved(change)[mode_.pivot];
      return derivative.lower > 0 || derivative.upper < 0;
    };
    const Intervals by_s = direction(form(box, {unit(mode_.pivot)}), 1, 0),
                    by_p = direction(form(box, {unit(n_)}), 0, 1);
    if (!keeps_sign(form(box, {by_s, by_p}))) return false;
    const Intervals second = form(box, {by_s, by_s});
    if (!is_pitchfork_) return keeps_sign(second);
    Intervals third = form(box, {by_s, by_s, by_s});
    const Intervals mixed = form(box, {by_s, direction(second, 0, 0)});
    for (std::size_t i = 0; i < n_; ++i) third[i] += 3.0 * mixed[i];
    return keeps_sign(third);
  }

  const CriticalMode& mode_;
  std::span<const double> sizes_;
  std::size_t n_, row_ = 0;
  bool is_pitchfork_;
  std::vector<IntervalTape> tapes_;  ///< Of the rates and of their first three derivatives.
  IntervalMatrix bordered_;
};

}  // namespace

Intervals crossing_box(LevelSet& system, const Holding& face, const CriticalMode& mode, bool is_pitchfork,
                       std::span<const double> sizes) {
  Reduction reduction(system, mode, is_pitchfork, sizes);
  for (std::size_t k = 0; k < system.size(); ++k) {
    const std::size_t row = (mode.pivot + k) % system.size();
    std::array shares{least_side, least_side, least_side};
    Intervals best = face[row] ? reduction.box(row, shares) : Intervals();
    if (best.empty()) continue;
    std::array<bool, 3> is_done{};
    for (int growth = 0; growth < most_growths; ++growth) {
      for (std::size_t side = 0; side < shares.size(); ++side) {
        if (is_done[side]) continue;
        std::array wider = shares;
        wider[side] *= side_growth;
        Intervals next = reduction.box(row, wider);
        is_done[side] = next.empty();
        if (!next.empty()) std::tie(best, shares) = std::pair(std::move(next), wider);
      }
    }
    return best;
  }
  return {};
}

}  // namespace bifold
