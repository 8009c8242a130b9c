#include "bifold/model/readers/holding.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/model/periodic.hpp"
#include "bifold/model/readers/overrides.hpp"
#include "bifold/model/subsystem.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

struct Hold {
  Setting setting;
  std::string label;  ///< For messages.
  bool is_varied = false;
};

std::vector<Hold> holds_of(const Model& model, const Overrides& overrides) {
  std::vector<Hold> holds;
  holds.reserve(overrides.held.size() + overrides.varied.size());
  for (const Setting& held : overrides.held) {
    holds.push_back(
        {held, text("{}: --hold {}{}{}", model.path, held.name, held.value.empty() ? "" : "=", held.value)});
  }
  for (const std::string& name : overrides.varied)
    holds.push_back({{name}, text("{}: --vary {}", model.path, name), true});
  return holds;
}

/// Whether t is the time. It is the model's own if that is being varied, or is a state or a formula that serves in
/// place of a clock. A parameter t, such as a temperature, is never changed by an option that was meant to do no harm.
bool means_clock(Model& model, const Hold& hold) {
  if (as_spelled_in(model.path, hold.setting.name) != "t") return false;
  if (!named(model.parameters, model, "t").empty()) return !hold.is_varied;
  if (!named(model.states, model, "t").empty()) return !hold.is_varied && depends_on_time(model);
  const std::vector<Quantity*> own = named(model.quantities, model, "t");
  return own.empty() || (!hold.is_varied && depends_on_time(model));
}

void stop_clock(Model& model, std::span<const Hold> holds) {
  Expr now = Graph::zero;
  for (const Hold& hold : holds) {
    if (!hold.setting.value.empty()) now = setting_value(model, hold.setting, hold.label);
  }
  if (std::ranges::any_of(holds, &Hold::is_varied)) {
    model.parameters.push_back({"t", model.graph.input(), now});
    now = model.parameters.back().symbol;
  }
  substitute(model, {&model.time, 1}, {&now, 1});
}

[[noreturn]] void refuse_hold(Model& model, const Hold& hold) {
  const std::string& name = hold.setting.name;
  if (!named(model.quantities, model, name).empty()) {
    throw InputError(
        text("{}: '{}' is only worked out for the output, or sets the number of terms; hold what it is made of, or use "
             "--set",
             hold.label, name));
  }
  std::vector<std::string> known = members(model.states, &State::name);
  for (const Quantity& quantity : model.quantities) known.push_back(quantity.name);
  known.emplace_back("t");
  throw InputError(text("{}: unknown name '{}'{}", hold.label, name, name_remedy(name, std::move(known))));
}

void drop_events(Model& model) {
  if (model.events.empty()) return;
  const std::size_t others = model.events.size() - 1;
  model.warnings.push_back(
      text("{}: {}{} left out: this is an analysis of the flow between events, and only 'simulate' makes the resets",
           model.path, model.events.front().name, others == 0 ? " is" : text(" and {} more are", others)));
  model.events.clear();
}

}  // namespace

bool holds_time(const Overrides& overrides) {
  const auto is_time = [](const std::string& name) { return lowercase(name) == "t"; };
  return std::ranges::any_of(overrides.held, is_time, &Setting::name) || std::ranges::any_of(overrides.varied, is_time);
}

std::vector<HeldLet> held_lets(Model& model, const Overrides& overrides) {
  std::vector<Hold> holds = holds_of(model, overrides);
  double time = 0;
  for (const Hold& hold : holds) {
    if (hold.setting.value.empty() || !means_clock(model, hold)) continue;
    time = model.graph.value(setting_value(model, hold.setting, hold.label)).value_or(0);
  }
  std::erase_if(holds, [&](const Hold& hold) {
    const std::string& name = hold.setting.name;
    const bool is_formula = named(model.parameters, model, name).empty() && named(model.states, model, name).empty();
    return !is_formula || means_clock(model, hold);
  });
  std::vector<HeldLet> lets;
  const std::vector<double> values = holds.empty() ? std::vector<double>() : values_at_start(model, time);
  for (const Hold& hold : holds) {
    for (const Quantity* quantity : named(model.quantities, model, hold.setting.name)) {
      if (std::ranges::count(lets, quantity->name, &HeldLet::name) > 0) continue;
      const double value = values[quantity->value];
      if (!std::isfinite(value) && !hold.is_varied && hold.setting.value.empty()) {
        throw InputError(
            text("{}: '{}' has no finite value at the start; give it one, after '='", hold.label, quantity->name));
      }
      lets.push_back({quantity->name, std::isfinite(value) ? value : 0});
    }
  }
  return lets;
}

void take_subsystem(Model& model, const Overrides& overrides) {
  std::vector<Hold> of_clock, others;
  for (Hold& hold : holds_of(model, overrides))
    (means_clock(model, hold) ? of_clock : others).push_back(std::move(hold));

  const bool had_states = !model.states.empty();
  std::vector<bool> chosen;
  chosen.reserve(model.states.size());
  for (const State& state : model.states) chosen.push_back(overrides.between_events && state.is_parameter);
  for (const Hold& hold : others) {
    const std::vector<State*> states = named(model.states, model, hold.setting.name);
    if (hold.is_varied && states.size() > 1) {
      throw InputError(text("{}: this is an array; vary one element, such as {}", hold.label, states.front()->name));
    }
    for (const State* state : states) chosen[state - model.states.data()] = true;
  }
  if (overrides.between_events) drop_events(model);
  hold_states(model, chosen);
  for (const Hold& hold : others) {
    const std::vector<Parameter*> parameters = named(model.parameters, model, hold.setting.name);
    // The command explains an unknown parameter.
    if (parameters.empty() && (!hold.is_varied || !named(model.quantities, model, hold.setting.name).empty()))
      refuse_hold(model, hold);
    if (hold.setting.value.empty()) continue;
    const Expr value = setting_value(model, hold.setting, hold.label);
    for (Parameter* parameter : parameters) parameter->definition = value;
  }
  if (!of_clock.empty()) stop_clock(model, of_clock);
  if (had_states && model.states.empty()) {
    throw InputError(
        text("{}: no state is left that is not held, varied or changed by events alone; hold fewer, or simulate it",
             model.path));
  }
  if (!overrides.drops_counters) return;
  drop_counters(model);
  if (had_states && model.states.empty()) {
    throw InputError(text("{}: --no-counters leaves no state, as no rate depends on one; simulate the model without it",
                          model.path));
  }
}

}  // namespace bifold
