// The parts of the exact interpreter that choose, count and go over points.

#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/dynamics/symbolic/hurwitz.hpp"
#include "bifold/workflows/exact/interpreter.hpp"

namespace bifold::algebra {
namespace {

using claims::Action;
using claims::Instruction;

/// Of a crowd, no more members than this are told apart.
constexpr std::size_t most_counted = 3;

/// That the first of the values in which they differ is the greater in `a`.
Condition is_greater(std::span<const Rational> a, std::span<const Rational> b) {
  Condition greater = false, same;
  for (std::size_t i = 0; i < a.size() && !same.is_false(); ++i) {
    greater |= same & has_sign(a[i] - b[i], positive);
    same &= has_sign(a[i] - b[i], zero);
  }
  return greater;
}

}  // namespace

Condition ExactInterpreter::some(const SolutionCrowd& crowd, std::size_t count,
                                 const std::function<Condition(const Rationals&)>& meets,
                                 const std::function<Condition(const Rationals&)>& surely_meets) {
  const Condition one = propagated(crowd.holds & meets(crowd.values));
  if (one.is_false()) return false;
  Condition all;
  Rationals last;
  for (std::size_t k = 0; k < count; ++k) {
    Substitution copy;
    Rationals own;
    for (const Variable x : crowd.unknowns)
      copy.emplace(x, own.emplace_back(Rational::of(new_unknown(meaning(x).name, meaning(x).typical))));
    all &= substituted(one, copy) & (k > 0 ? is_greater(own, last) : true);
    last = std::move(own);
  }
  if (is_impossible(context & all, glance)) return false;
  const Condition flag = has_sign(Rational::of(new_unknown("")), positive);
  axioms &= (!flag) | all;
  flags.push_back({all, flag});
  if (count == 1 && crowd.witness) axioms &= flag | !(crowd.witness->exists & surely_meets(crowd.witness->values));
  return flag;
}

PiecewiseValue ExactInterpreter::count(const Points& points) {
  std::vector<Condition> holds = members(points.sites, &Site::is), fails = members(points.sites, &Site::is_not);
  Condition is_known, has_many = false;
  const auto may_pass = [&](const Rationals& site) { return !points.filter(site).no(); };
  const auto passes = [&](const Rationals& site) { return points.filter(site).yes(); };
  const auto is_doubtful = [&](const Rationals& site) { return may_pass(site) & !passes(site); };
  for (const SolutionCrowd& crowd : points.crowds) {
    is_known &= !some(crowd, 1, is_doubtful, is_doubtful);
    for (std::size_t k = 1; k <= crowd.most.value_or(most_counted + 1); ++k) {
      const Condition flag = some(crowd, k, may_pass, passes);
      if (k > 1) axioms &= (!flag) | holds.back();
      if (flag.is_false()) break;
      if (k > most_counted) {
        has_many |= flag;
        break;
      }
      holds.push_back(flag);
      fails.push_back(!flag);
    }
  }
  PiecewiseValue made{.missing = points.missing};
  made.add(is_known & !has_many, counted(holds, fails));
  if (!has_many.is_false())
    made.add(is_known & has_many, PiecewiseValue::of(long{most_counted} + Rational::of(new_unknown("", 1, positive))));
  return made;
}

PiecewiseValue ExactInterpreter::all(const Instruction& node, Where where) {
  const Points over = points(node.operands[0], where, leaves_unsolved);
  const auto test = [&](const Rationals& site) {
    return value(node.operands[1], {where.program, where.subject, &site});
  };
  Condition yes, no = false, missing = over.missing;
  for (const Site& site : over.sites) {
    const PiecewiseValue there = test(site.values);
    yes &= site.is_not | there.yes();
    no |= site.is & there.no();
    missing |= (!site.is_not) & there.missing;
  }
  for (const SolutionCrowd& crowd : over.crowds) {
    const auto may_fail = [&](const Rationals& site) {
      const Condition may_pass = !over.filter(site).no();
      if (propagated(crowd.holds & may_pass).is_false() && site == crowd.values) return Condition(false);
      const PiecewiseValue there = test(site);
      return may_pass & (there.missing | !there.yes());
    };
    const auto fails = [&](const Rationals& site) { return over.filter(site).yes() & test(site).no(); };
    yes &= !some(crowd, 1, may_fail, fails);
    if (crowd.witness) no |= crowd.witness->exists & fails(crowd.witness->values);
  }
  PiecewiseValue made = PiecewiseValue::truth(yes, no);
  made.missing = missing;
  return made;
}

void ExactInterpreter::keep(Points& points, const Test& test) {
  for (Site& site : points.sites) {
    const PiecewiseValue there = test(site.values);
    points.missing |= (!site.is_not) & there.missing;
    site = {site.values, site.is & there.yes(), site.is_not | there.no()};
  }
  std::erase_if(points.sites, [&](const Site& site) { return implies(context, site.is_not, glance); });
  points.filter = [before = points.filter, test](const Rationals& site) {
    return related(Joint::conjunction, before(site), test(site));
  };
}

ExactInterpreter::Points ExactInterpreter::rows(const claims::Collection& collection, Where where,
                                                bool may_stay_unsolved) {
  ExactRun& own = run(where);
  Points found{.is_of_diagram = lists("fold branch hopf", collection.name)};
  if (!found.is_of_diagram && !lists("equilibrium stable unstable disease_free diagram", collection.name)) {
    throw Obstacle(text("the algebra knows nothing of '{}'", collection.name));
  }
  const SolutionList& list = found.is_of_diagram                 ? own.points(collection.name).list
                             : collection.name == "diagram"      ? own.branches()
                             : collection.name == "disease_free" ? own.disease_free()
                             : may_stay_unsolved                 ? own.faces()
                                                                 : own.equilibria();
  for (std::size_t k = 0; k < list.singles.size(); ++k) {
    const auto& [values, exists] = list.singles[k];
    found.sites.push_back(
        {values, exists & (found.is_of_diagram ? own.points(collection.name).is_one[k] : true), !exists});
  }
  found.crowds = list.crowds;
  // The members of a crowd meet only a necessary condition of a special point.
  if (found.is_of_diagram) found.filter = [](const Rationals&) { return PiecewiseValue(); };
  if (lists("stable unstable", collection.name)) {
    keep(found, [this, where, name = collection.name == "stable" ? "stable" : "has unstable"](const Rationals& site) {
      return column(name, {where.program, where.subject, &site});
    });
  }
  return found;
}

ExactInterpreter::Points ExactInterpreter::pick(const Points& among, long index) {
  Condition has_no_crowd;
  const auto may_pass = [&](const Rationals& site) { return !among.filter(site).no(); };
  for (const SolutionCrowd& crowd : among.crowds)
    has_no_crowd &= !some(crowd, 1, may_pass, [](const Rationals&) { return false; });
  Points picked{.missing = among.missing, .is_of_diagram = among.is_of_diagram};
  const std::vector<Condition> counts = exactly(members(among.sites, &Site::is), members(among.sites, &Site::is_not));
  for (long n = 0; n < std::min<long>(index, std::ssize(counts)); ++n) picked.missing |= has_no_crowd & counts[n];
  for (const Site& site : among.sites) {
    std::vector<Condition> before, after;
    for (const Site& other : among.sites) {
      if (&other == &site || implies(context, site.is_not | other.is_not, glance)) continue;
      // Equilibria descend in their states, and special points ascend in the parameter.
      const auto precedes = [&](const Site& a, const Site& b) {
        return among.is_of_diagram ? has_sign(a.values.back() - b.values.back(), negative)
                                   : is_greater(a.values, b.values);
      };
      before.push_back(other.is & precedes(other, site));
      after.push_back(other.is_not | precedes(site, other));
    }
    if (index > std::ssize(before) + 1) continue;
    const Condition is = has_no_crowd & site.is & exactly(before, after)[index - 1];
    if (!is_impossible(context & is, glance)) picked.sites.push_back({site.values, is, !is});
  }
  return picked;
}

ExactInterpreter::Points ExactInterpreter::points(const Instruction& node, Where where, bool may_stay_unsolved) {
  if (node.action == Action::rows) return rows(*node.collection, where, may_stay_unsolved);
  if (node.action == Action::pick) {
    if (node.operands[1].action != Action::constant) throw Obstacle("the index of a point is no plain number");
    return pick(points(node.operands[0], where), static_cast<long>(node.operands[1].number.value));
  }
  Points found = points(node.operands[0], where, may_stay_unsolved);
  keep(found, [this, &node, where](const Rationals& site) {
    return value(node.operands[1], {where.program, where.subject, &site});
  });
  return found;
}

}  // namespace bifold::algebra
