#include "bifold/dynamics/algebra/isolation.hpp"

#include <algorithm>
#include <bit>

#include "bifold/dynamics/algebra/bisection.hpp"
#include "bifold/dynamics/algebra/charts.hpp"
#include "bifold/dynamics/algebra/nlsat.hpp"

namespace bifold::algebra {
namespace {

/// The box around a solution, relative to its size: nlsat gives many digits, and bisection few.
constexpr double exact_radius = 1e-12, bisected_radius = 1e-7;
/// A coordinate below this share of its typical size counts as 0.
constexpr double least_size = 1e-9;
constexpr std::size_t most_solutions = 40, most_equations = 10;

class Isolation {
 public:
  Isolation(const Condition& condition, std::span<const Variable> unknowns)
      : chart_{propagated(condition)}, unknowns_(unknowns.begin(), unknowns.end()) {
    for (auto steps = chart_steps(chart_.condition); !steps.empty(); steps = chart_steps(chart_.condition)) {
      const auto& [x, value] = *steps[0].begin();
      if (depends_on(value, x)) break;
      chart_ = stepped(chart_, steps[0]);
      std::erase(unknowns_, x);
    }
    is_algebraic_ = std::ranges::all_of(variables_of(chart_.condition), is_unknown);
  }

  void run(std::vector<ExactPoint>& points) {
    Condition rest = chart_.condition;
    for (std::size_t count = 0; count < most_solutions; ++count) {
      const Condition plain = propagated(rest);
      if (plain.is_false()) return;
      // Intervals are quick, and nlsat is slow where one algebraic number depends on another.
      Decision found;
      if (!is_algebraic_) found = bisect(plain);
      if (is_algebraic_ && unknowns_.size() > 1) attempt(2 * glance, [&] { found = bisect(plain); });
      std::optional<Condition> inside = box_around(found, bisected_radius);
      if (is_algebraic_ && !found.is_impossible() && !(inside && is_clear_of_edges(*inside))) {
        found = solve_exactly(plain);
        inside = box_around(found, exact_radius);
      }
      if (found.is_impossible()) return;
      if (!inside)
        throw Obstacle(found.is_possible() ? "a point was not shown to be isolated"
                                           : "it takes more work than is allowed");
      points.push_back(chart_.back(found.point));
      rest &= !*inside;
    }
    throw Obstacle("there are too many points");
  }

 private:
  [[nodiscard]] Decision solve_exactly(const Condition& condition) const {
    if (condition.is_true()) return {Decision::Answer::possible};
    Decision found;
    for (unsigned order = 0;
         order < std::min<std::size_t>(unknowns_.size() + 1, 4) && found.answer == Decision::Answer::open; ++order)
      found = nlsat(condition, order);
    if (found.answer != Decision::Answer::open) return found;
    attempt(lemma, [&] { found = bisect(condition); });
    return found.is_impossible() ? found : Decision();
  }

  /// A box that holds no other solution than the one that was found, if any.
  [[nodiscard]] std::optional<Condition> box_around(Decision& found, double share) const {
    if (!found.is_possible()) return std::nullopt;
    ExactPoint lower, upper;
    Condition inside;
    for (const Variable x : unknowns_) {
      const double value = found.point[x].get_d();
      const double radius = share * std::max(std::abs(value), least_size * std::abs(meaning(x).typical));
      inside &= has_sign(Rational::of(x) - Rational(lower[x] = rounded(value - radius, 15)), non_negative) &
                has_sign(Rational::of(x) - Rational(upper[x] = rounded(value + radius, 15)), non_positive);
    }
    return is_alone(inside, lower, upper) ? std::optional(inside) : std::nullopt;
  }

  /// Intervals cannot tell on which side of an inequality a solution lies, if it is that near.
  [[nodiscard]] bool is_clear_of_edges(const Condition& inside) const {
    Condition inequalities;
    for (const Condition& part : chart_.condition.conjuncts()) inequalities &= part.signs() == zero ? true : part;
    bool is_clear = false;
    attempt(glance / 4, [&] { is_clear = bisect(inside & !inequalities).is_impossible(); });
    return is_clear;
  }

  [[nodiscard]] bool is_alone(const Condition& inside, const ExactPoint& lower, const ExactPoint& upper) const {
    std::vector<Poly> equations;
    for (const Condition& part : chart_.condition.conjuncts()) {
      if (part.signs() == zero && equations.size() < most_equations) equations.push_back(part.factors()[0]);
    }
    if (unknowns_.empty()) return true;
    for (unsigned chosen = 0; chosen < 1U << equations.size(); ++chosen) {
      if (std::popcount(chosen) != std::ssize(unknowns_)) continue;
      std::vector<Poly> square;
      for (std::size_t k = 0; k < equations.size(); ++k) {
        if ((chosen >> k & 1U) != 0) square.push_back(equations[k]);
      }
      bool is_one = false;
      attempt(lemma, [&] { is_one = has_one_zero_at_most(square, lower, upper); });
      // Doubles may be too coarse for the slope of a long polynomial.
      if (is_one || (square.size() == 1 && is_algebraic_ &&
                     implies(inside, has_sign(square[0].derivative(unknowns_[0]), nonzero), lemma)))
        return true;
    }
    return false;
  }

  Reparametrised chart_;
  std::vector<Variable> unknowns_;
  bool is_algebraic_ = true;
};

}  // namespace

void isolate(const Condition& condition, std::span<const Variable> unknowns, std::vector<ExactPoint>& points) {
  Isolation(condition, unknowns).run(points);
}

}  // namespace bifold::algebra
