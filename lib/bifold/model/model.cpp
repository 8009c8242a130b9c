#include "bifold/model/model.hpp"

#include <algorithm>
#include <unordered_map>

#include "bifold/core/support/files.hpp"
#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

/// A reaction's parameter whose own name is unique answers to `reaction.name` too.
std::optional<std::size_t> local_parameter(const Model& model, std::string_view name) {
  const std::size_t dot = name.find('.');
  if (dot == std::string_view::npos) return std::nullopt;
  const auto reaction = std::ranges::find(model.quantities, name.substr(0, dot), &Quantity::name);
  const auto parameter = std::ranges::find(model.parameters, name.substr(dot + 1), &Parameter::name);
  if (reaction == model.quantities.end() || parameter == model.parameters.end()) return std::nullopt;
  if (!model.graph.dependence({&parameter->symbol, 1})[reaction->value]) return std::nullopt;
  return parameter - model.parameters.begin();
}

}  // namespace

std::vector<double> parameter_values(const Model& model, std::span<const Assignment> assignments) {
  const Graph& graph = model.graph;
  std::unordered_map<Expr, double> values;
  std::unordered_map<Expr, Expr> definitions;
  for (const Assignment& assignment : assignments) {
    values[model.parameters[assignment.parameter].symbol] = assignment.value;
  }
  for (const Parameter& parameter : model.parameters) definitions[parameter.symbol] = parameter.definition;

  // Depth first, as a definition may use a parameter that is declared after it.
  std::vector<double> result;
  std::vector<Expr> pending;
  for (const Parameter& parameter : model.parameters) {
    pending.push_back(parameter.symbol);
    while (!pending.empty()) {
      const Expr e = pending.back();
      Node node = graph[e];
      if (node.known || values.contains(e)) {
        pending.pop_back();
        continue;
      }
      if (node.op == Op::input) node.a = definitions.at(e);
      const std::size_t waiting = pending.size();
      const auto operand = [&](Expr used) {
        if (graph[used].known) return *graph.value(used);
        if (const auto found = values.find(used); found != values.end()) return found->second;
        pending.push_back(used);
        return 0.0;
      };
      const double a = operand(node.a), b = operand(node.b), c = operand(node.c);
      if (pending.size() == waiting) values[e] = compute(node.op, a, b, c);
    }
    result.push_back(values.at(parameter.symbol));
  }
  return result;
}

std::size_t parameter_index(const Model& model, std::string_view name) {
  const std::string wanted = canonical_name(as_spelled_in(model.path, name));
  const auto is_named = [&](const auto& item) { return canonical_name(item.name) == wanted; };
  const auto found = std::ranges::find_if(model.parameters, is_named);
  if (found != model.parameters.end()) return found - model.parameters.begin();
  if (const auto local = local_parameter(model, wanted)) return *local;
  if (std::ranges::any_of(model.states, is_named)) {
    throw InputError(
        text("{0}: '{1}' is a state, not a parameter; make it one by --hold {1}, or to vary a conserved total, give "
             "'init' a parameter",
             model.path, name));
  }
  if (std::ranges::any_of(model.quantities, is_named)) {
    if (const std::string format = lowercase_extension(model.path); format == ".xml" || format == ".sbml") {
      throw InputError(
          text("{0}: '{1}' follows from a formula; vary what that is made of, or make it a parameter by --hold {1}",
               model.path, name));
    }
    throw InputError(text("{0}: '{1}' is a 'let', not a parameter; make it one by --hold {1}", model.path, name));
  }
  const std::vector<std::string> names = members(model.parameters, &Parameter::name);
  std::string remedy = did_you_mean(name, names);
  if (remedy.empty()) remedy = names.empty() ? "; the model has none" : "; the model has " + join(names, ", ");
  throw InputError(text("{}: unknown parameter '{}'{}", model.path, name, remedy));
}

std::vector<double> values_at_start(const Model& model, double time) {
  std::vector<Expr> inputs = members(model.parameters, &Parameter::symbol);
  std::vector<double> point = parameter_values(model);
  const std::vector<double> constants = evaluate_all(model.graph, inputs, point);
  for (const State& state : model.states) {
    inputs.push_back(state.symbol);
    point.push_back(constants[state.initial]);
  }
  inputs.push_back(model.time);
  point.push_back(time);
  return evaluate_all(model.graph, inputs, point);
}

void substitute(Model& model, std::span<const Expr> from, std::span<const Expr> to) {
  std::vector<Expr*> places;
  for (State& state : model.states) {
    places.insert(places.end(), {&state.rate, &state.initial});
    if (state.infection) places.push_back(&*state.infection);
  }
  for (Quantity& quantity : model.quantities) places.push_back(&quantity.value);
  for (ResetEvent& event : model.events) {
    places.insert(places.end(), {&event.condition, &event.delay});
    if (event.priority) places.push_back(&*event.priority);
    for (Reset& reset : event.resets) places.insert(places.end(), {&reset.value, &reset.factor});
  }
  std::vector<Expr> formulas(places.size());
  std::ranges::transform(places, formulas.begin(), [](const Expr* place) { return *place; });
  formulas = model.graph.substitute(formulas, from, to);
  for (std::size_t k = 0; k < places.size(); ++k) *places[k] = formulas[k];
}

std::vector<Expr> formulas_of(const ResetEvent& event) {
  std::vector formulas{event.condition, event.delay, event.priority.value_or(Graph::zero)};
  for (const Reset& reset : event.resets) formulas.insert(formulas.end(), {reset.value, reset.factor});
  return formulas;
}

std::string_view array_name(std::string_view name) { return name.substr(0, name.find('[')); }

}  // namespace bifold
