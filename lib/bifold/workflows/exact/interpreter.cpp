#include "bifold/workflows/exact/interpreter.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/symbolic/hurwitz.hpp"

namespace bifold::algebra {
namespace {

using claims::Action;
using claims::Instruction;

std::size_t state_place(const Model& model, const std::string& name) {
  return std::ranges::find(model.states, name, &State::name) - model.states.begin();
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
      if (node.name != "direction") throw Obstacle(text("the algebra knows nothing of '{}'", node.name));
      return compared(run(where).is_backward(substitution(where)), PiecewiseValue::of(node.word == "backward" ? 1 : 0),
                      zero);
    case Action::eigenvalue: return eigenvalue(node, where);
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
    default: throw Obstacle("the algebra knows nothing of extremes and orbits");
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
  if (name == "r0") return own.varied() ? own.r0_along(there) : own.r0(there);
  if (name != "stable" && !name.ends_with("unstable")) throw Obstacle(text("the algebra knows nothing of '{}'", name));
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
    if (name == "stable" && !doubts_the_axis) continue;
    has_unstable |= has_unstable_root(factor);
    has_none &= factor.size() <= 3 ? !has_unstable_root(factor) : is_hurwitz(factor);
  }
  made.add(is_smooth, name == "unstable" ? counted(holds, fails)
                      : name == "stable" ? PiecewiseValue::truth(is_stable, doubts_the_axis ? has_unstable : !is_stable)
                                         : PiecewiseValue::truth(has_unstable, has_none));
  return made;
}

PiecewiseValue ExactInterpreter::eigenvalue(const Instruction& node, Where where) {
  const ExactModel& model = run(where).model();
  Rationals values;
  for (const Monic& factor : characteristic_factors(substituted(model.jacobian(), substitution(where)))) {
    if (factor.size() > 2 || node.operands[0].action != Action::constant)
      throw Obstacle("the eigenvalues are not all rational");
    values.push_back(-factor[1]);
  }
  PiecewiseValue made;
  const double rank = node.operands[0].number.value;
  for (std::size_t k = 0; k < values.size() && rank >= 1 && rank <= std::ssize(values) && rank == std::floor(rank);
       ++k) {
    std::vector<Condition> before, after;
    for (const std::size_t other : places(values.size(), k))
      after.push_back(!before.emplace_back(has_sign(values[other] - values[k], other < k ? non_negative : positive)));
    made.add(substituted(model.is_smooth(), substitution(where)) &
                 exactly(before, after)[static_cast<std::size_t>(rank) - 1],
             PiecewiseValue::of(node.name.ends_with("real") ? values[k] : 0));
  }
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

}  // namespace bifold::algebra
