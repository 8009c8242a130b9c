#include "bifold/dynamics/completeness/exact_diagram.hpp"

#include <algorithm>

#include "bifold/dynamics/algebra/isolation.hpp"
#include "bifold/dynamics/symbolic/hurwitz.hpp"

namespace bifold::algebra {
namespace {

Rationals values_with(const DiagramProblem& problem, Variable p) {
  std::map<std::size_t, Rational> given;
  for (const auto [parameter, value] : problem.assignments) given.emplace(parameter, mpq_class(value));
  Rationals values = exact_parameters(*problem.model, given, problem.rigorous.long_numerals);
  values[problem.varied] = Rational::of(p);
  return values;
}

/// Where an eigenvalue is on the axis, one of these holds. Each has one irreducible equation.
std::vector<Condition> critical_conditions(const ExactModel& model, const Triangular& branch,
                                           const Substitution& there) {
  std::vector<Condition> all;
  std::set<Poly> singular;
  std::set<Monic> seen;

  const KnownSigns known = known_from(propagated(branch.guard));
  const auto add = [&](const Rational& test, const Condition& also) {
    if (test.is_zero()) return all.push_back(also);
    for (const auto& [factor, exponent] : test.numerator().factors().powers) {
      if (within(known.of_factor(factor), nonzero) || (also.is_true() && !singular.insert(factor).second)) continue;
      all.push_back(has_sign(factor, zero) & also);
    }
  };
  for (const Monic& factor : characteristic_factors(substituted(model.jacobian(), there))) {
    if (!seen.insert(factor).second) continue;
    add(factor.back(), true);
    if (factor.size() < 3) continue;
    const HopfTest hopf = hopf_test(factor);
    // Two real eigenvalues that add up to 0 are no Hopf point.
    add(hopf.test, factor.size() <= 4
                       ? has_sign(factor[2], positive)
                       : has_sign(hopf.regular, zero) | has_sign(hopf.scaled_square * hopf.regular, positive));
  }
  return all;
}

}  // namespace

ExactDiagram::ExactDiagram(const DiagramProblem& problem, std::size_t work)
    : symbols(4 * std::min(problem.model->states.size(), most_exact_states) + 32, work),
      p(new_unknown(problem.model->parameters[problem.varied].name, std::max(-problem.lower, problem.upper) / 2,
                    problem.lower > 0 ? positive : any_sign)),
      model(*problem.model, values_with(problem, p), problem.rigorous.long_numerals) {
  model.require_plain_rates();
  std::set<Variable> used;
  for (const Rational& rate : model.rates) gather(rate.variables(), used);
  const auto has_kink = [&](Variable x) {
    return operation(meaning(x).op).shape >= Operation::Shape::angle && depends_on(Rational::of(x), p);
  };
  if (std::ranges::any_of(used, has_kink)) throw Obstacle("the rates have a kink or a jump");
  branches = branches_of(model, p, is_between(Rational::of(p), problem.lower, problem.upper), true);
}

}  // namespace bifold::algebra

namespace bifold {

CriticalPoints critical_by_algebra(const DiagramProblem& problem, std::size_t work) {
  using namespace algebra;
  CriticalPoints found;
  try {
    ExactDiagram diagram(problem, work);
    for (const Triangular& branch : diagram.branches) {
      Substitution there = diagram.model.at(branch.values);
      there.emplace(diagram.p, branch.values.back());
      if (is_impossible(branch.guard, glance / 4)) continue;
      if (!implies(branch.guard, substituted(diagram.model.is_smooth(), there), lemma))
        throw Obstacle("the rates may not be smooth at some equilibrium");
      for (const Condition& critical : critical_conditions(diagram.model, branch, there)) {
        std::vector<ExactPoint> solutions;
        isolate(branch.guard & critical, branch.loose, solutions);
        for (const ExactPoint& solution : solutions) {
          WidePoint point(solution);
          found.points.emplace_back();
          for (const Rational& value : branch.values) found.points.back().push_back(point.number(value));
        }
      }
    }
    found.open = Interval::empty();
  } catch (const Obstacle& obstacle) {
    found.obstacle = obstacle.what();
  }
  return found;
}

}  // namespace bifold
