#include "bifold/workflows/exact/interpreter.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/dynamics/symbolic/hurwitz.hpp"

namespace bifold::algebra {
namespace {

using claims::Action;
using claims::Instruction;

/// Of a crowd, no more members than this are told apart.
constexpr std::size_t most_counted = 3;

std::size_t state_place(const Model& model, const std::string& name) {
  return std::ranges::find(model.states, name, &State::name) - model.states.begin();
}

/// That the first of the values in which they differ is the greater in `a`.
Condition is_greater(std::span<const Rational> a, std::span<const Rational> b) {
  Condition greater = false, same;
  for (std::size_t i = 0; i < a.size() && !same.is_false(); ++i) {
    greater |= same & has_sign(a[i] - b[i], positive);
    same &= has_sign(a[i] - b[i], zero);
  }
  return greater;
}

PiecewiseValue counted(std::span<const Condition> holds, std::span<const Condition> fails) {
  PiecewiseValue made;
  const std::vector<Condition> counts = exactly(holds, fails);
  for (std::size_t n = 0; n < counts.size(); ++n) made.add(counts[n], PiecewiseValue::of(static_cast<long>(n)));
  return made;
}

}  // namespace

void differentiated_parameters(const Instruction& node, std::set<std::string>& names) {
  if (node.action == Action::elasticity) names.insert(node.name);
  if (node.action == Action::response) names.insert(node.word);
  for (const Instruction& operand : node.operands) differentiated_parameters(operand, names);
}

PiecewiseValue ExactInterpreter::value(const claims::Program& program) { return value(program.root, {&program}); }

ExactInterpreter::Chosen ExactInterpreter::point(const claims::Program& program) {
  const Points found = points(program.root.operands[0], {&program});
  return {found.sites, found.missing};
}

Substitution ExactInterpreter::substitution(Where where) const {
  ExactRun& own = run(where);
  Substitution values = own.model().at(*where.site);
  if (own.varied()) values.emplace(own.model().parameters[*own.varied()].variables()[0], where.site->back());
  return values;
}

PiecewiseValue ExactInterpreter::value(const Instruction& node, Where where) {
  const auto operand = [&](std::size_t k) { return value(node.operands[k], where); };
  const Model& model = *where.program->subjects[where.subject].model;
  switch (node.action) {
    case Action::constant:
      if (node.operands.empty())
        return PiecewiseValue::of(written_number(node.number.value, node.bounds.is_point(), long_numerals_));
      [[fallthrough]];
    case Action::operation: return applied(node.op, operand(0), operand(1), {});
    case Action::relation: {
      // Stability is cheaper to judge than the number of unstable eigenvalues.
      const Instruction &first = node.operands[0], &second = node.operands[1];
      if (first.action == Action::column && first.name == "unstable" && node.joint == Joint::greater &&
          second.bounds == 0.0 && second.action == Action::constant) {
        return column("has unstable", where);
      }
      return related(node.joint, operand(0), operand(1));
    }
    case Action::negation: return compared(operand(0), PiecewiseValue::of(0), zero);
    case Action::choice: return applied(Op::select, operand(0), operand(1), operand(2));
    case Action::parameter: {
      const std::size_t p = parameter_index(model, node.name);
      return PiecewiseValue::of(where.site != nullptr && p == run(where).varied() ? where.site->back()
                                                                                  : run(where).parameters()[p]);
    }
    case Action::state: return PiecewiseValue::of((*where.site)[state_place(model, node.name)]);
    case Action::formula: return formula(node, where);
    case Action::column: return column(node.name, where);
    case Action::text_is:
      if (node.name != "direction") throw Obstacle(text("nothing is proved of '{}' over a box", node.name));
      return compared(run(where).is_backward(substitution(where)), PiecewiseValue::of(node.word == "backward" ? 1 : 0),
                      zero);
    case Action::elasticity: return elasticity(node.name, where);
    case Action::response: return response(node, where);
    case Action::at: {
      const Points found = points(node.operands[0], where);
      PiecewiseValue made{.missing = found.missing};
      for (const Site& site : found.sites)
        made.add(site.is, value(node.operands[1], {where.program, where.subject, &site.values}));
      return made;
    }
    case Action::in_run: return value(node.operands[0], {where.program, node.subject});
    case Action::count: return count(points(node.operands[0], where));
    case Action::all: return all(node, where);
    default: throw Obstacle("nothing is proved over a box of eigenvalues, extremes or orbits");
  }
}

PiecewiseValue ExactInterpreter::formula(const Instruction& node, Where where) {
  std::vector<PiecewiseValue> values;
  for (const claims::Step& step : node.steps) {
    if (step.op == Op::constant) {
      const double number = step.constant.value;
      values.push_back(std::isfinite(number)
                           ? PiecewiseValue::of(written_number(number, step.bounds.is_point(), long_numerals_))
                           : PiecewiseValue());
    } else if (step.op == Op::input) {
      values.push_back(value(node.operands[step.a], where));
    } else {
      const auto operand = [&](int k, std::uint32_t earlier) {
        return arity(step.op) > k ? values[earlier] : PiecewiseValue();
      };
      values.push_back(applied(step.op, values[step.a], operand(1, step.b), operand(2, step.c)));
    }
  }
  return values.back();
}

PiecewiseValue ExactInterpreter::column(const std::string& name, Where where) {
  ExactRun& own = run(where);
  const Substitution there = substitution(where);
  if (name == "r0" && !own.varied()) return own.r0(there);
  if (name != "stable" && !name.ends_with("unstable"))
    throw Obstacle(text("nothing is proved of '{}' over a box", name));
  const Condition is_smooth = substituted(own.model().is_smooth(), there);
  PiecewiseValue made;
  if (is_smooth.is_false()) return made;
  const std::vector<Monic> factors = characteristic_factors(substituted(own.model().jacobian(), there));
  std::vector<Condition> holds, fails;
  Condition is_stable, has_unstable = false, has_none;
  for (const Monic& factor : factors) {
    if (name == "unstable") {
      const RootCount count = unstable_roots(factor);
      holds.insert(holds.end(), count.at_least.begin(), count.at_least.end());
      fails.insert(fails.end(), count.fewer.begin(), count.fewer.end());
      continue;
    }
    is_stable &= is_hurwitz(factor);
    if (name == "stable") continue;
    has_unstable |= has_unstable_root(factor);
    has_none &= factor.size() <= 3 ? !has_unstable_root(factor) : is_hurwitz(factor);
  }
  made.add(is_smooth, name == "unstable" ? counted(holds, fails)
                      : name == "stable" ? PiecewiseValue::truth(is_stable, !is_stable)
                                         : PiecewiseValue::truth(has_unstable, has_none));
  return made;
}

PiecewiseValue ExactInterpreter::elasticity(const std::string& parameter, Where where) {
  ExactRun& own = run(where);
  const Rational p = own.parameters()[parameter_index(own.model().model, parameter)];
  if (!own.disease_free().axioms.is_true()) throw Obstacle("the disease-free state has no formula");
  PiecewiseValue made;
  for (const SingleSolution& state : own.disease_free().singles) {
    const PiecewiseValue r0 = own.r0(own.model().at(state.values));
    // Where two parts of the model tie for R0, it has no derivative.
    for (const auto& [when, radius] : r0.pieces) {
      Condition is_alone = has_sign(radius, positive);
      for (const auto& other : r0.pieces)
        is_alone &= other.value == radius ? true : has_sign(radius - other.value, nonzero);
      const Rational share = radius.is_zero() ? 0 : reduced(p * derivative(radius, p.variables()[0]) / radius);
      made.add(state.exists & when & is_alone & is_defined(share), PiecewiseValue::of(share));
    }
  }
  return made;
}

PiecewiseValue ExactInterpreter::response(const Instruction& node, Where where) {
  ExactRun& own = run(where);
  const ExactModel& model = own.model();
  const Variable p = model.parameters[parameter_index(model.model, node.word)].variables()[0];
  const Rationals residuals = model.residuals();
  // Cramer's rule, before the point is put in, keeps the signs in sight.
  RationalMatrix replaced = jacobian(residuals, model.states);
  const Rational regular = determinant(replaced);
  for (std::size_t i = 0; i < model.size(); ++i)
    replaced[i][state_place(model.model, node.name)] = -derivative(residuals[i], p);
  const Substitution there = substitution(where);
  const Rational below = reduced(substituted(regular, there));
  if (below.is_zero()) return {};
  return PiecewiseValue::of(substituted(determinant(replaced), there) / below,
                            substituted(model.is_smooth(), there) & has_sign(below, nonzero));
}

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
  if (count == 1 && crowd.witness) axioms &= flag | !(crowd.witness->exists & surely_meets(crowd.witness->values));
  return flag;
}

PiecewiseValue ExactInterpreter::count(const Points& points) {
  std::vector<Condition> holds = members(points.sites, &Site::is), fails = members(points.sites, &Site::is_not);
  Condition is_known;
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
        is_known &= !flag;
        break;
      }
      holds.push_back(flag);
      fails.push_back(!flag);
    }
  }
  PiecewiseValue made{.missing = points.missing};
  made.add(is_known, counted(holds, fails));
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
    site = {site.values, site.is & there.yes(), site.is_not | there.no()};
    points.missing |= there.missing;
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
  if (!found.is_of_diagram && !lists("equilibrium stable unstable disease_free", collection.name)) {
    throw Obstacle(text("nothing is proved of '{}' over a box", collection.name));
  }
  const SolutionList& list = found.is_of_diagram                 ? own.points(collection.name).list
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
