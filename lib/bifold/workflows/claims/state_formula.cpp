#include "bifold/workflows/claims/state_formula.hpp"

#include <algorithm>

namespace bifold::claims {

StateFormula::StateFormula(const Source& source, std::span<const Subject> subjects, bool has_rest)
    : graph(subjects[0].model->graph) {
  const Model& model = *subjects[0].model;
  const Program program = compile_in_states(source, subjects, has_rest);
  for (std::size_t i = 0; i < model.states.size(); ++i) rest.push_back(graph.input());
  value = lowered(program.root, model, source, false);
  is_condition = program.root.is_condition;
  if (is_condition) collect(program.root, model, source);
}

void StateFormula::collect(const Instruction& node, const Model& model, const Source& source) {
  if (node.action != Action::relation || node.joint >= Joint::unequal) {
    is_conjunction = is_conjunction && node.action == Action::relation && node.joint == Joint::conjunction;
    for (const Instruction& operand : node.operands) {
      if (operand.is_condition) collect(operand, model, source);
    }
    return;
  }
  const Expr gap =
      graph.subtract(lowered(node.operands[0], model, source, false), lowered(node.operands[1], model, source, false));
  const bool is_strict = node.joint == Joint::less || node.joint == Joint::greater;
  if (node.joint >= Joint::greater) inequalities.push_back({gap, is_strict});
  if (node.joint < Joint::greater || node.joint == Joint::equal) inequalities.push_back({graph.negate(gap), is_strict});
}

Expr StateFormula::lowered(const Instruction& node, const Model& model, const Source& source, bool is_at_rest) {
  const auto operand = [&](std::size_t k) { return lowered(node.operands[k], model, source, is_at_rest); };
  const auto number = [&](double written, Interval bounds) {
    return bounds.is_point() ? graph.constant(written) : graph.rounded(written);
  };
  const auto opposite = [&](Expr truth) { return graph.apply(Op::equal, truth, Graph::zero); };
  switch (node.action) {
    case Action::constant:
      if (node.operands.empty()) return number(node.number.value, node.bounds);
      [[fallthrough]];
    case Action::operation: return graph.apply(node.op, operand(0), arity(node.op) > 1 ? operand(1) : Graph::zero);
    case Action::relation: {
      const Expr a = operand(0), b = operand(1);
      if (node.joint == Joint::conjunction) return graph.apply(Op::select, a, b, Graph::zero);
      if (node.joint == Joint::disjunction) return graph.apply(Op::select, a, Graph::one, b);
      if (node.joint >= Joint::equal)
        return node.joint == Joint::equal ? graph.apply(Op::equal, a, b) : opposite(graph.apply(Op::equal, a, b));
      const Op op = node.joint == Joint::less || node.joint == Joint::greater ? Op::less : Op::less_equal;
      return node.joint < Joint::greater ? graph.apply(op, a, b) : graph.apply(op, b, a);
    }
    case Action::negation: return opposite(operand(0));
    case Action::choice: return graph.apply(Op::select, operand(0), operand(1), operand(2));
    case Action::parameter: return model.parameters[parameter_index(model, node.name)].symbol;
    case Action::state: {
      const auto state = std::ranges::find(model.states, node.name, &State::name);
      return is_at_rest ? rest[state - model.states.begin()] : state->symbol;
    }
    case Action::at_rest: return lowered(node.operands[0], model, source, true);
    case Action::formula: {
      std::vector<Expr> steps;
      for (const Step& step : node.steps) {
        const auto earlier = [&](int k, std::uint32_t place) {
          return arity(step.op) > k ? steps[place] : Graph::zero;
        };
        steps.push_back(step.op == Op::constant ? number(step.constant.value, step.bounds)
                        : step.op == Op::input
                            ? operand(step.a)
                            : graph.apply(step.op, steps[step.a], earlier(1, step.b), earlier(2, step.c)));
      }
      return steps.back();
    }
    default: break;
  }
  const bool is_r0 = node.action == Action::in_run && node.operands[0].action == Action::at &&
                     node.operands[0].operands[1].name == "r0";
  if (!is_r0) source.fail(0, "this may hold only states, parameters, 'let's and R0");
  return r0 != Graph::zero ? r0 : r0 = graph.input();
}

}  // namespace bifold::claims
