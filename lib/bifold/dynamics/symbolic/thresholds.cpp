#include "bifold/dynamics/symbolic/thresholds.hpp"

#include <algorithm>
#include <numeric>

#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/dynamics/symbolic/hurwitz.hpp"
#include "bifold/dynamics/symbolic/members.hpp"
#include "bifold/dynamics/symbolic/reproduction.hpp"

namespace bifold::algebra {
namespace {

/// The work for the conditions of one kind on one set of equilibria, and the most terms of one that is worth printing.
constexpr std::size_t threshold_work = 700'000, most_threshold_terms = 5000;
/// A value is 0 but for rounding if it is below this share of what a slight change of the point makes of it.
constexpr double slight = 1e-7, lost_in_rounding = 1e-5;

class ThresholdFinder {
 public:
  ThresholdFinder(const Triangular& equilibria, std::optional<Variable> p, const std::set<Variable>& named)
      : equilibria_(equilibria), p_(p), known_(known_from(propagated(equilibria.guard))) {
    if (p) moving_.push_back(*p);
    for (const auto& [x, equation] : equilibria.roots) {
      const bool moves = !p || depends_on(equation, moving_);
      if (moves) moving_.push_back(x);
      if (!named.contains(x) || (p && moves)) eliminated_.push_back(x);
    }
  }

  [[nodiscard]] bool has_roots(const Rational& f) const { return depends_on(f, eliminated_); }

  /// `level` is the number of roots that the polynomial may hold.
  void add(const Threshold& pattern, const Poly& p, std::size_t level) {
    if (p.is_zero()) return;
    for (const auto& [factor, exponent] : p.factors().powers) {
      if (within(known_.of_factor(factor), nonzero) || (p_ && !depends_on(factor, moving_))) continue;
      if (!has_roots(factor)) {
        if (factor.size() > most_threshold_terms) throw Obstacle("it is too long");
        if (factor.size() > 1 && (!p_ || depends_on(factor, *p_)))
          found.push_back({pattern.kind, factor, pattern.test, pattern.square});
        continue;
      }
      const auto& [x, equation] = equilibria_.roots[level - 1];
      if (!is_polynomial_in(equation, x) || !is_polynomial_in(factor, x)) throw Obstacle("it is no polynomial");
      add(pattern, has_roots(Rational::of(x)) ? resultant(equation, factor, x) : factor, level - 1);
    }
  }

  void add_folds(std::size_t level) {
    const auto& [x, equation] = equilibria_.roots[level];
    if (known_.of(x) == positive && is_polynomial_in(equation, x) && one_positive_root(equation, x, true)) return;
    const Rational slope = derivative(equation, x);
    if (!is_polynomial_in(equation, x)) {
      if (within(known_.of(slope), nonzero)) return;
      throw Obstacle("it is no polynomial");
    }
    add({"fold", 0, slope}, resultant(equation, slope.numerator(), x) / equation.coefficient(x, equation.degree(x)),
        level);
  }

  std::vector<Threshold> found;

 private:
  const Triangular& equilibria_;
  std::optional<Variable> p_;
  KnownSigns known_;
  std::vector<Variable> moving_, eliminated_;
};

}  // namespace

std::vector<Threshold> thresholds_on(const ExactModel& model, const Triangular& equilibria, std::optional<Variable> p,
                                     const std::set<Variable>& named, std::set<std::string>& unfinished) {
  ThresholdFinder finder(equilibria, p, named);
  const std::size_t levels = equilibria.roots.size();
  const auto seek = [&](const char* kind, const auto& task) {
    if (!attempt(threshold_work, task).empty()) unfinished.emplace(kind);
  };
  for (std::size_t level = 0; level < levels; ++level) seek("fold", [&] { finder.add_folds(level); });

  // The blocks show with the zeros put in, and their signs often show before the other values are.
  Substitution zeros;
  Condition signs;
  for (std::size_t i = 0; i < model.size(); ++i) {
    if (equilibria.values[i].is_zero()) zeros.emplace(model.states[i], 0);
    if (model.lower[i] == 0) signs &= has_sign(Rational::of(model.states[i]), positive);
  }
  const RationalMatrix whole = substituted(model.jacobian(), zeros);
  for (const Places& block : blocks_of(whole)) {
    const RationalMatrix plain = submatrix(whole, block, block);
    const auto at_rest = [&] { return substituted(plain, model.at(equilibria.values)); };
    const bool is_transverse =
        std::ranges::all_of(block, [&](std::size_t k) { return zeros.contains(model.states[model.free[k]]); });
    const auto is_solved = [&](std::size_t k) { return !finder.has_roots(equilibria.values[model.free[k]]); };
    if (is_transverse || std::ranges::all_of(block, is_solved)) {
      seek("branch", [&] {
        const Rational singular = determinant(at_rest());
        finder.add({"branch", 0, singular}, singular.numerator(), levels);
      });
    }
    // The leading eigenvalue of a cooperative block is real, so its Hopf points change no stability.
    const auto is_cooperative = [&](std::size_t i) {
      return model.model.states[model.free[block[i]]].infected ||
             std::ranges::all_of(places(block.size(), i), [&](std::size_t j) {
               return within(known_from(signs).of(plain[i][j]), non_negative);
             });
    };
    if (block.size() < 2 || (is_transverse && std::ranges::all_of(places(block.size()), is_cooperative))) continue;
    seek("hopf", [&] {
      if (block.size() == 2 && within(known_from(signs).of(plain[0][0] + plain[1][1]), nonzero)) return;
      for (const Monic& factor : characteristic_factors(at_rest())) {
        if (factor.size() < 3) continue;
        const HopfTest hopf = hopf_test(factor);
        if (hopf.regular.is_zero() || is_impossible(equilibria.guard & has_sign(hopf.test, zero), glance)) continue;
        finder.add({"hopf", 0, hopf.test, hopf.scaled_square / hopf.regular}, hopf.test.numerator(), levels);
      }
    });
  }
  return std::move(finder.found);
}

Rationals solved_for(const Poly& condition, Variable p) {
  if (!is_polynomial_in(condition, p)) return {};
  int step = 0;
  for (int k = 1; k <= condition.degree(p); ++k)
    step = condition.coefficient(p, k).is_zero() ? step : std::gcd(step, k);
  if (condition.degree(p) <= 2) step = 1;
  if (condition.degree(p) > 2 * step) return {};
  Monic monic;
  for (int k = condition.degree(p); k >= 0; k -= step)
    monic.emplace_back(condition.coefficient(p, k), condition.coefficient(p, condition.degree(p)));
  Rationals values = real_roots_of(monic).value().roots;
  for (Rational& value : values) value = applied(Op::power, value, 1 / Rational(step));
  for (std::size_t k = step % 2 == 0 ? values.size() : 0; k-- > 0;) values.push_back(-values[k]);
  return values;
}

std::vector<WidePoint> with_roots(const Triangular& equilibria, const WidePoint& parameters) {
  std::vector points{parameters};
  for (const auto& [x, equation] : equilibria.roots) {
    if (!is_polynomial_in(equation, x)) return {};
    std::vector<WidePoint> next;
    for (WidePoint& point : points) {
      for (const mpf_class& root : point.roots(equation, x)) next.emplace_back(point).set(x, root);
    }
    points = std::move(next);
  }
  return points;
}

bool seems_in_domain(const ExactModel& model, const Rationals& states, WidePoint& point) {
  return std::ranges::all_of(places(model.size()), [&](std::size_t i) {
    const double x = point.number(states[i]), slack = 1e-12 * std::abs(meaning(model.states[i]).typical);
    return std::isfinite(x) && (!model.lower[i] || x >= point.number(*model.lower[i]) - slack) &&
           (!model.upper[i] || x <= point.number(*model.upper[i]) + slack);
  });
}

bool seems_met(const ExactModel& model, const Triangular& equilibria, const Threshold& threshold,
               const WidePoint& parameters) {
  for (WidePoint& point : with_roots(equilibria, parameters)) {
    if (!seems_in_domain(model, equilibria.values, point) || !(point.number(threshold.square) > 0)) continue;
    std::set<Variable> used;
    gather(threshold.test.variables(), used);
    WidePoint moved = point;
    Random random;
    for (const Variable x : used) {
      if (is_unknown(x)) moved.set(x, point(Rational::of(x)).value() * (1 + slight * random.signed_size()));
    }
    if (std::abs(point.number(threshold.test)) <= lost_in_rounding * std::abs(moved.number(threshold.test)))
      return true;
  }
  return false;
}

}  // namespace bifold::algebra
