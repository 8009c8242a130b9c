#include "bifold/dynamics/completeness/counts.hpp"

#include <algorithm>

#include "bifold/core/support/numbers.hpp"
#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/dynamics/completeness/augmented.hpp"
#include "bifold/dynamics/completeness/exact_diagram.hpp"
#include "bifold/dynamics/proof/interval_tape.hpp"

namespace bifold {
namespace {

constexpr std::size_t counts_work = 800'000;
/// Of a census's usual budget: for an edge or the far field, and for the count itself.
constexpr double edge_effort = 0.02, count_effort = 0.2;
/// A denominator that stays above this share of its typical size has no pole on the branches.
constexpr double near_pole = 1e-30;

/// On a face that the rates keep to, a regular branch stays. Any other state must stay off its bounds.
bool stays_inside(algebra::ExactDiagram& diagram, const CountedStretch& stretch) {
  using namespace algebra;
  const ExactModel& model = diagram.model;
  return std::ranges::all_of(diagram.branches, [&](const Triangular& branch) {
    Substitution there = model.at(branch.values), face;
    there.emplace(diagram.p, branch.values.back());
    std::vector<Condition> leaves;
    for (std::size_t i = 0; i < model.size(); ++i) {
      for (const long side : {-1, 1}) {
        const std::optional<Rational>& bound = side < 0 ? model.lower[i] : model.upper[i];
        const Rational gap = bound ? branch.values[i] - substituted(*bound, there) : 1;
        if (!bound) leaves.push_back(has_sign(side * branch.values[i] - Rational(rounded(stretch.reach, 1)), positive));
        if (!gap.is_zero()) leaves.push_back(has_sign(gap, zero));
        if (gap.is_zero() && !depends_on(*bound, diagram.p)) face.emplace(model.states[i], *bound);
        if (gap.is_zero() && depends_on(*bound, diagram.p)) leaves.emplace_back(true);
      }
      for (const auto& [factor, exponent] : model.rates[i].denominator().factors().powers) {
        if (!implies(model.in_domain(), has_sign(factor, nonzero), glance / 4))
          leaves.push_back(is_between(substituted(factor, there), -near_pole, near_pole));
      }
    }
    for (const auto& [x, bound] : face) {
      const Rational& rate = model.rates[std::ranges::find(model.states, x) - model.states.begin()];
      if (!substituted(rate, face).is_zero()) leaves.emplace_back(true);
    }
    const Condition on_it = branch.guard & is_between(branch.values.back(), stretch.range.lower, stretch.range.upper);
    return std::ranges::all_of(leaves,
                               [&](const Condition& leaving) { return is_impossible(on_it & leaving, 3 * glance); });
  });
}

/// The same for a model without such faces, and with no pole near its branches.
bool stays_inside(DiagramProblem problem, const CountedStretch& stretch) {
  problem.lower = stretch.range.lower;
  problem.upper = stretch.range.upper;
  const RigorousModel& plain = problem.rigorous;
  const RigorousModel whole = augmented(problem, plain.graph, {});
  const Intervals lower = enclose_constants(whole.graph, whole.lower),
                  upper = enclose_constants(whole.graph, whole.upper);
  Intervals box{};
  for (std::size_t i = 0; i <= plain.states; ++i) {
    box.emplace_back(std::isinf(lower[i].lower) ? -stretch.reach : lower[i].lower,
                     std::isinf(upper[i].upper) ? stretch.reach : upper[i].upper);
    for (const bool is_lower : {true, false}) {
      if (i == plain.states) break;
      if (!plain.graph[(is_lower ? plain.lower : plain.upper)[i]].known) return false;
      RigorousModel beyond = whole;
      const bool is_endless = std::isinf(is_lower ? lower[i].lower : upper[i].upper);
      (is_lower ? beyond.upper : beyond.lower)[i] =
          is_endless ? beyond.graph.constant(is_lower ? -stretch.reach : stretch.reach)
                     : (is_lower ? whole.lower : whole.upper)[i];
      if (!take_census(std::move(beyond), {.scales = problem.scales, .effort = edge_effort, .has_stability = false})
               .remainder.empty())
        return false;
    }
  }
  IntervalTape rates(plain.graph, plain.unknowns, plain.rates);
  rates.evaluate(box);
  return std::ranges::none_of(algebra::places(plain.states),
                              [&](std::size_t i) { return rates.regularity_of(i) == Regularity::doubtful; });
}

void count_at_middle(const DiagramProblem& problem, CountedStretch& stretch) {
  RigorousModel model = problem.rigorous;
  const Expr p = model.unknowns.back(), value = model.graph.constant(stretch.range.middle());
  model.unknowns.pop_back();
  for (std::vector<Expr>* roots : {&model.rates, &model.residuals, &model.lower, &model.upper})
    *roots = model.graph.substitute(*roots, {&p, 1}, {&value, 1});
  for (Total& total : model.totals) {
    for (Total::Term& term : total.terms)
      term.coefficient = model.graph.substitute({&term.coefficient, 1}, {&p, 1}, {&value, 1})[0];
  }
  const Census census = take_census(
      std::move(model), {.scales = {problem.scales.begin(), problem.scales.end() - 1}, .effort = count_effort});
  if (!census.remainder.empty() ||
      std::ranges::any_of(census.equilibria, [](const Census::Equilibrium& e) { return !e.unstable; }))
    return;
  stretch.equilibria = static_cast<int>(census.equilibria.size());
  stretch.stable =
      static_cast<int>(std::ranges::count(census.equilibria, std::optional(0), &Census::Equilibrium::unstable));
}

}  // namespace

void prove_counts(const DiagramProblem& problem, std::span<CountedStretch> stretches) {
  std::vector<bool> is_constant;
  for (const CountedStretch& stretch : stretches) is_constant.push_back(stays_inside(problem, stretch));
  try {
    std::optional<algebra::ExactDiagram> diagram;
    for (std::size_t k = 0; k < stretches.size(); ++k) {
      if (!is_constant[k])
        is_constant[k] = stays_inside(diagram ? *diagram : diagram.emplace(problem, counts_work), stretches[k]);
    }
  } catch (const algebra::Obstacle&) {  // NOLINT(bugprone-empty-catch): the others stay unproved
  }
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    if (is_constant[k]) count_at_middle(problem, stretches[k]);
  }
}

}  // namespace bifold
