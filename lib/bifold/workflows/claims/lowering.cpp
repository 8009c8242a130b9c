#include "bifold/workflows/claims/lowering.hpp"

#include <algorithm>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/support/spelling.hpp"
#include "bifold/support/error.hpp"

namespace bifold::claims {
namespace {

std::optional<Instruction> model_input(const Model& model, Expr input) {
  if (input == model.time) return Instruction{.action = Action::column, .name = "t"};
  if (const auto state = std::ranges::find(model.states, input, &State::symbol); state != model.states.end()) {
    return Instruction{.action = Action::state, .name = state->name};
  }
  const auto parameter = std::ranges::find(model.parameters, input, &Parameter::symbol);
  if (parameter == model.parameters.end()) return std::nullopt;
  return Instruction{.action = Action::parameter, .name = parameter->name};
}

}  // namespace

Instruction operation(Op op, Instruction a, Instruction b) {
  Instruction made = instruction(Action::operation, std::move(a), std::move(b));
  made.op = op;
  const Instruction &first = made.operands[0], &second = made.operands[1];
  if (first.action == Action::constant && second.action == Action::constant) {
    made.action = Action::constant;
    made.number = apply(op, first.number, second.number);
    made.bounds = surely(op, first.bounds, second.bounds);
  }
  return made;
}

std::string_view own_name(const Model& model, std::string_view name) try {
  return name.find('.') == std::string_view::npos ? name : model.parameters[parameter_index(model, name)].name;
} catch (const InputError&) {
  return name;
}

NameIndex::NameIndex(const Model& model, Graph& graph) : model_(&model) {
  const auto add = [&](const std::string& name, Entry entry) { entries_.try_emplace(canonical_name(name), entry); };
  for (const Parameter& parameter : model.parameters) add(parameter.name, {parameter.symbol});
  for (const Size& size : model.sizes) add(size.name, {graph.constant(static_cast<double>(size.value))});
  for (const State& state : model.states) add(state.name, {state.symbol, &state});
  for (const Quantity& quantity : model.quantities) add(quantity.name, {quantity.value});
}

const NameIndex::Entry* NameIndex::find(std::string_view name) const {
  auto found = entries_.find(canonical_name(name));
  if (found == entries_.end()) found = entries_.find(canonical_name(own_name(*model_, name)));
  return found == entries_.end() ? nullptr : &found->second;
}

Instruction lower(const Model& model, const Graph& graph, Expr root, std::span<const Instruction> inputs) {
  const std::vector<Expr> order = graph.reachable({&root, 1});
  const auto step_of = [&](Expr e) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(order, e) - order.begin());
  };
  Instruction formula{.action = Action::formula};
  std::size_t next_input = 0;
  for (const Expr e : order) {
    const Node& node = graph[e];
    Step step{.op = node.op};
    if (node.op == Op::constant) {
      step.constant = {*graph.value(e)};
      step.bounds = constant(step.constant.value, node.exact).bounds;
    } else if (node.op == Op::input) {
      step.a = static_cast<std::uint32_t>(formula.operands.size());
      const std::optional<Instruction> input = model_input(model, e);
      formula.operands.push_back(input ? *input : inputs[next_input++]);
    } else {
      step = {node.op, step_of(node.a), step_of(node.b), step_of(node.c)};
    }
    formula.steps.push_back(step);
  }
  const Op last = graph[root].op;
  if (last == Op::constant) return constant(*graph.value(root), graph[root].exact);
  if (last == Op::input) return std::move(formula.operands.front());
  formula.is_condition = is_comparison(last) || last == Op::select;
  return formula;
}

bool needs_point(const Instruction& formula) {
  return formula.action == Action::state || formula.action == Action::column ||
         std::ranges::any_of(formula.operands, needs_point);
}

Instruction lower_elasticity(const Model& model, Graph& graph, Expr quantity, const Parameter& parameter) {
  std::vector<Expr> variables = members(model.states, &State::symbol);
  variables.push_back(parameter.symbol);
  Instruction slope = constant(0);
  for (const PartialDerivative& partial : sparse_jacobian(graph, {&quantity, 1}, variables)) {
    Instruction term = lower(model, graph, partial.value);
    if (partial.column < std::ssize(model.states)) {
      const Instruction response{
          .action = Action::response, .name = model.states[partial.column].name, .word = parameter.name};
      term = operation(Op::multiply, std::move(term), response);
    }
    slope = operation(Op::add, std::move(slope), std::move(term));
  }
  return operation(Op::multiply, std::move(slope), lower(model, graph, graph.divide(parameter.symbol, quantity)));
}

}  // namespace bifold::claims
