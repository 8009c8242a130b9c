#include "bifold/dynamics/symbolic/members.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/dynamics/algebra/decision.hpp"

namespace bifold::algebra {
namespace {

/// Where a function that is no polynomial has no end to its range, its roots are sought within so many typical sizes.
constexpr double far_out = 1e3;

/// The conjuncts that use none of these unknowns.
Condition free_of(const Condition& condition, std::span<const Variable> unknowns) {
  Condition kept;
  for (const Condition& part : condition.conjuncts()) {
    const std::set<Variable> used = variables_of(part);
    if (std::ranges::none_of(unknowns, [&](Variable x) { return used.contains(x); })) kept &= part;
  }
  return kept;
}

/// The numbers that the guard's literals keep x between.
std::array<std::optional<mpq_class>, 2> ends_of(const Condition& guard, Variable x) {
  std::array<std::optional<mpq_class>, 2> ends;
  for (const Condition& literal : guard.conjuncts()) {
    if (!literal.is_literal() || literal.factors()[0].variables() != std::vector{x} ||
        literal.factors()[0].degree(x) != 1)
      continue;
    const mpq_class end =
        Rational(-literal.factors()[0].coefficient(x, 0), literal.factors()[0].coefficient(x, 1)).as_number().value();
    if ((literal.signs() & negative) == 0) ends[0] = std::max(ends[0].value_or(end), end);
    if ((literal.signs() & positive) == 0) ends[1] = std::min(ends[1].value_or(end), end);
  }
  return ends;
}

struct OnlyRoot {
  Condition exists, place;
};

/// A continuous function that rises through each of its zeros has one at most, and its ends tell whether it has.
std::optional<OnlyRoot> one_crossing(const Poly& g, Variable x, const Condition& guard, const Condition& context) {
  auto ends = ends_of(guard, x);
  const auto between = [&] {
    return (ends[0] ? has_sign(Rational::of(x) - Rational(*ends[0]), non_negative) : true) &
           (ends[1] ? has_sign(Rational::of(x) - Rational(*ends[1]), non_positive) : true);
  };
  if (!is_polynomial_in(g, x) && !(ends[0] && ends[1])) {
    const Condition anywhere = between();
    const mpq_class far = rounded(far_out * std::abs(meaning(x).typical), 1);
    ends = {ends[0].value_or(-far), ends[1].value_or(far)};
    if (!implies(context & anywhere & has_sign(g, zero), between(), lemma)) return std::nullopt;
  }
  const Rational slope = derivative(g, x);
  if (!implies(context & between(), is_defined(g) & is_defined(slope), glance)) return std::nullopt;
  const auto at_end = [&](int k) {
    const Poly lead = g.coefficient(x, g.degree(x));
    return ends[k] ? substituted(g, {{x, Rational(*ends[k])}}) : k == 0 && g.degree(x) % 2 == 1 ? -lead : lead;
  };
  for (const long way : {1, -1}) {
    if (!implies(context & between() & has_sign(g, zero), has_sign(way * slope, positive), lemma)) continue;
    return OnlyRoot{has_sign(way * at_end(0), non_positive) & has_sign(way * at_end(1), non_negative), between()};
  }
  return std::nullopt;
}

Triangular with_first_root(Triangular part, const Rational& value, const Condition& exists) {
  const Substitution root{{part.roots.front().unknown, value}};
  part.roots.erase(part.roots.begin());
  part.guard = exists & substituted(part.guard, root);
  if (propagated(part.guard).is_false()) return {.guard = false};
  for (Triangular::Root& later : part.roots) later.equation = substituted(later.equation, root).numerator();
  part.values = substituted(part.values, root);
  return part;
}

Rational copy_of(Variable x) { return Rational::of(new_unknown(meaning(x).name, meaning(x).typical)); }

void add_crowd(const Triangular& part, const Condition& side, SolutionList& list) {
  SolutionCrowd crowd{part.values, part.loose, part.guard, 1};
  for (const auto& [x, equation] : part.roots) {
    crowd.unknowns.push_back(x);
    crowd.holds &= has_sign(equation, zero);
    crowd.most =
        crowd.most && is_polynomial_in(equation, x) ? std::optional(*crowd.most * equation.degree(x)) : std::nullopt;
  }
  if (!part.loose.empty()) crowd.most.reset();
  if (crowd.most && part.roots.size() == 1) {
    const auto& [x, g] = part.roots.front();
    const Rational root = copy_of(x);
    const Condition changes = side & has_sign(g.coefficient(x, 0) * g.coefficient(x, g.degree(x)), negative);
    list.axioms &= (!changes) | (has_sign(substituted(g, {{x, root}}), zero) & has_sign(root, positive));
    const Triangular found = with_first_root(part, root, changes);
    if (!found.guard.is_false()) crowd.witness = {found.values, found.guard};
  }
  list.crowds.push_back(std::move(crowd));
}

}  // namespace

std::optional<Condition> one_positive_root(const Poly& p, Variable x, const Condition& context) {
  const int degree = p.degree(x);
  for (const long way : {1, -1}) {
    const auto has = [&](int j, Signs signs) { return has_sign(way * p.coefficient(x, j), signs); };
    // With the coefficients >= 0 above the k-th and <= 0 below it, p/x^k rises throughout.
    int k = degree;
    while (k > 0 && implies(context, has(k, k == degree ? positive : non_negative), glance)) --k;
    Condition starts_below = has(k, negative);
    bool is_ordered = k < degree;
    for (int j = 0; j < k && is_ordered; ++j) {
      is_ordered = implies(context, has(j, non_positive), glance);
      starts_below |= has(j, negative);
    }
    if (is_ordered) return starts_below;
  }
  return std::nullopt;
}

void add_solutions(const Triangular& part, const Condition& context, SolutionList& list) {
  const Condition guard = propagated(part.guard);
  if (guard.is_false()) return;
  if (part.roots.empty() && part.loose.empty()) {
    const Condition exists = simplified(guard, known_from(context));
    if (!is_impossible(context & list.axioms & exists, glance)) list.singles.push_back({part.values, exists});
    return;
  }
  std::vector<Variable> unknowns = part.loose;
  for (const Triangular::Root& root : part.roots) unknowns.push_back(root.unknown);
  const Condition side = free_of(guard, unknowns), known = context & list.axioms & side;
  if (!part.loose.empty()) return is_impossible(known & guard, glance) ? void() : add_crowd(part, side, list);

  const auto& [x, g] = part.roots.front();
  const bool is_polynomial = is_polynomial_in(g, x);
  if (is_polynomial && g.degree(x) == 2) {
    const auto [roots, discriminant] = quadratic_roots(Rational(g.coefficient(x, 1), g.coefficient(x, 2)),
                                                       Rational(g.coefficient(x, 0), g.coefficient(x, 2)));
    // Roots of opposite signs are real, which is hard to see in a discriminant that has been multiplied out.
    const Condition are_opposite = has_sign(g.coefficient(x, 0) * g.coefficient(x, 2), negative);
    for (const int k : {0, 1}) {
      add_solutions(with_first_root(part, roots[k],
                                    side & (are_opposite | has_sign(discriminant, k == 0 ? non_negative : positive))),
                    context, list);
    }
    return;
  }
  std::optional<OnlyRoot> only;
  if (is_polynomial && known_from(guard).of(x) == positive) {
    if (const auto exists = one_positive_root(g, x, known)) only = {*exists, has_sign(Rational::of(x), positive)};
  }
  if (!only) attempt(3 * lemma, [&, &x = x, &g = g] { only = one_crossing(g, x, guard, known); });
  if (!only) return add_crowd(part, side, list);
  const Rational root = copy_of(x);
  const Condition exists = simplified(side & only->exists, known_from(context));
  list.axioms &= (!exists) | substituted(has_sign(g, zero) & only->place, {{x, root}});
  add_solutions(with_first_root(part, root, exists), context, list);
}

SolutionList solutions_of(const PolynomialSystem& system) {
  SolutionList list;
  for (const Triangular& part : triangulate(system).cases) add_solutions(part, system.context, list);
  return list;
}

}  // namespace bifold::algebra
