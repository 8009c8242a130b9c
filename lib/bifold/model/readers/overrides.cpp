#include "bifold/model/readers/overrides.hpp"

#include <algorithm>
#include <limits>

#include "bifold/core/support/numbers.hpp"
#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/formula.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

std::vector<State*> named_states(Model& model, std::string_view typed, std::string_view label) {
  std::vector<State*> states = named(model.states, model, typed);
  if (!states.empty()) return states;
  throw InputError(
      text("{}: '{}' is not a state{}", label, typed, name_remedy(typed, members(model.states, &State::name))));
}

void set_domain(Model& model, const Setting& domain) {
  const std::string label = text("{}: --domain {}={}", model.path, domain.name, domain.value);
  const std::string_view ends = domain.value;
  const std::size_t colon = ends.find(':');
  if (std::ranges::count(ends, ':') != 1 || colon == 0 || colon + 1 == ends.size()) {
    throw InputError(text("{}: give two bounds, as in {}=0:1 or {}=0:inf", label, domain.name, domain.name));
  }
  const Expr lower = compile_formula(model, ends.substr(0, colon), label);
  const Expr upper = compile_formula(model, ends.substr(colon + 1), label);
  const std::vector<double> values =
      evaluate_all(model.graph, members(model.parameters, &Parameter::symbol), parameter_values(model));
  if (std::isnan(values[lower]) || std::isnan(values[upper])) {
    throw InputError(text("{}: a bound is a number, inf, or a formula of parameters", label));
  }
  if (values[lower] > values[upper] || values[lower] == infinity || values[upper] == -infinity) {
    throw InputError(text("{}: this domain is empty; the lower bound comes first", label));
  }
  for (State* state : named_states(model, domain.name, label)) {
    state->lower = lower;
    state->upper = upper;
  }
}

}  // namespace

std::string name_remedy(std::string_view typed, std::vector<std::string> known) {
  for (std::string& name : known) name.resize(array_name(name).size());
  known.erase(std::unique(known.begin(), known.end()), known.end());
  const std::string nearest = did_you_mean(typed, known);
  return nearest.empty() && !known.empty() && known.size() <= 50 ? "; choose from " + join(known, ", ") : nearest;
}

Expr setting_value(Model& model, const Setting& setting, const std::string& label) {
  const Expr value = compile_formula(model, setting.value, label);
  const auto number = model.graph.value(value);
  if (!number || !std::isfinite(*number)) throw InputError(text("{}: the value must be a finite number", label));
  return value;
}

void apply_settings(Model& model, std::span<const Setting> settings) {
  for (const Setting& setting : settings) {
    const std::string label = text("{}: --set {}={}", model.path, setting.name, setting.value);
    const Expr value = setting_value(model, setting, label);
    const std::vector<Parameter*> parameters = named(model.parameters, model, setting.name);
    const std::vector<State*> states = named(model.states, model, setting.name);
    for (Parameter* parameter : parameters) parameter->definition = value;
    for (State* state : states) state->initial = value;
    if (!parameters.empty() || !states.empty()) continue;
    if (!named(model.quantities, model, setting.name).empty()) {
      throw InputError(
          text("{}: '{}' is given by a formula, so it cannot be set; set what it is made of, or use --hold", label,
               setting.name));
    }
    std::vector<std::string> known = members(model.parameters, &Parameter::name);
    for (const State& state : model.states) known.push_back(state.name);
    throw InputError(text("{}: unknown name '{}'{}", label, setting.name, name_remedy(setting.name, std::move(known))));
  }
}

void annotate_states(Model& model, const Overrides& overrides) {
  for (const Setting& domain : overrides.domains) set_domain(model, domain);
  if (overrides.infected.empty()) return;
  const std::string label = text("{}: --infected {}", model.path, join(overrides.infected, ","));
  for (State& state : model.states) state.infected = false;
  for (const std::string& name : overrides.infected) {
    for (State* state : named_states(model, name, label)) state->infected = true;
  }
  for (const State& state : model.states) {
    if (state.infection && !state.infected) {
      throw InputError(text("{}: the model gives '{}' new infections; list it too", label, state.name));
    }
  }
}

}  // namespace bifold
