#include "bifold/model/subsystem.hpp"

#include <algorithm>
#include <cstdint>
#include <unordered_set>

namespace bifold {
namespace {

void remove_states(Model& model, const std::vector<bool>& chosen) {
  std::unordered_set<Expr> gone;
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    if (chosen[i]) gone.insert(model.states[i].symbol);
  }
  std::erase_if(model.states, [&](const State& state) { return gone.contains(state.symbol); });
  for (ResetEvent& event : model.events) {
    std::erase_if(event.resets, [&](const Reset& reset) { return gone.contains(reset.state); });
  }
}

/// "u_rate[3]" for "u[3]", unless the model has that name.
std::string name_of_rate(const std::string& state, const std::unordered_set<std::string>& taken) {
  const std::string_view array = array_name(state);
  std::string stem = std::string(array) + "_rate";
  while (taken.contains(stem)) stem += '_';
  return stem + state.substr(array.size());
}

}  // namespace

void hold_states(Model& model, const std::vector<bool>& chosen) {
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    const State& state = model.states[i];
    if (chosen[i]) model.parameters.push_back({state.name, state.symbol, state.initial});
  }
  remove_states(model, chosen);
}

// By counting the users of each node: a state that loses its last user gives up its own rate in turn.
std::vector<bool> find_counters(const Model& model) {
  const Graph& graph = model.graph;
  std::vector<Expr> roots = members(model.states, &State::rate);
  for (const ResetEvent& event : model.events) {
    for (const Expr formula : formulas_of(event)) roots.push_back(formula);
  }
  std::vector<std::uint32_t> users(graph.size(), 0);
  for (const Expr root : roots) ++users[root];
  for (const Expr e : graph.reachable(roots)) for_each_operand(graph[e], [&](Expr operand) { ++users[operand]; });

  std::vector<const State*> state_of(graph.size(), nullptr);
  std::vector<Expr> unused;
  for (const State& state : model.states) {
    state_of[state.symbol] = &state;
    if (users[state.symbol] == 0) unused.push_back(state.symbol);
  }
  std::vector<bool> is_counter(model.states.size(), false);
  const auto release = [&](Expr e) {
    if (--users[e] == 0) unused.push_back(e);
  };
  while (!unused.empty()) {
    const Expr e = unused.back();
    unused.pop_back();
    for_each_operand(graph[e], release);
    if (state_of[e] == nullptr) continue;
    is_counter[state_of[e] - model.states.data()] = true;
    release(state_of[e]->rate);
  }
  return is_counter;
}

void drop_counters(Model& model) {
  const std::vector<bool> is_counter = find_counters(model);
  std::unordered_set<std::string> taken;
  for (const State& state : model.states) taken.emplace(array_name(state.name));
  for (const Parameter& parameter : model.parameters) taken.emplace(array_name(parameter.name));
  for (const Quantity& quantity : model.quantities) taken.emplace(array_name(quantity.name));
  std::vector<Expr> symbols;
  for (std::size_t i = 0; i < is_counter.size(); ++i) {
    if (is_counter[i]) symbols.push_back(model.states[i].symbol);
  }
  const std::vector<bool> uses_counter = model.graph.dependence(symbols);
  std::erase_if(model.quantities, [&](const Quantity& quantity) { return uses_counter[quantity.value]; });
  for (std::size_t i = 0; i < is_counter.size(); ++i) {
    const State& state = model.states[i];
    if (!is_counter[i] || uses_counter[state.rate]) continue;
    model.growth.push_back(name_of_rate(state.name, taken));
    model.quantities.push_back({model.growth.back(), state.rate});
  }
  remove_states(model, is_counter);
}

}  // namespace bifold
