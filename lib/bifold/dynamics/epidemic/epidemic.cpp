#include "bifold/dynamics/epidemic/epidemic.hpp"

#include <numeric>

namespace bifold {
namespace {

/// Brings a total back to its value, by adding to its susceptible members in proportion to what they hold.
void put_back(const Total& total, const Split& split, const Model& model, Graph& graph, std::vector<Expr>& initial,
              std::vector<bool>& is_settled) {
  std::vector<Expr> missing, held;
  std::vector<Total::Term> takers, others;
  for (const Total::Term& term : total.terms) {
    const State& state = model.states[term.state];
    if (initial[term.state] != state.initial) {
      missing.push_back(graph.multiply(term.coefficient, graph.subtract(state.initial, initial[term.state])));
    }
    if (!state.infected && !is_settled[term.state]) (split.susceptible[term.state] ? takers : others).push_back(term);
    is_settled[term.state] = true;
  }
  if (takers.empty() && !others.empty()) takers.push_back(others.front());
  held.reserve(takers.size());
  for (const auto [state, coefficient] : takers) held.push_back(graph.multiply(coefficient, initial[state]));
  const Expr deficit = graph.sum(std::move(missing)), present = graph.sum(std::move(held));
  for (const auto [state, coefficient] : takers) {
    const Expr all = graph.divide(Graph::one, coefficient);
    const Expr if_none_is_present = state == takers.front().state ? all : Graph::zero;
    const Expr share = takers.size() == 1 ? all
                                          : graph.apply(Op::select, present, graph.divide(initial[state], present),
                                                        if_none_is_present);
    initial[state] = graph.add(initial[state], graph.multiply(deficit, share));
  }
}

Model without_infected(Model healthy, const Equations& whole, const Split& split) {
  const Model& model = whole.model();
  std::vector<Expr> initial = members(model.states, &State::initial), infected;
  for (std::size_t i = 0; i < initial.size(); ++i) {
    if (!model.states[i].infected) continue;
    initial[i] = Graph::zero;
    infected.push_back(model.states[i].symbol);
  }
  std::vector<bool> is_settled(initial.size());
  for (const bool with_infected : {true, false}) {
    for (const Total& total : whole.totals()) {
      const auto is_infected = [&](const Total::Term& term) { return model.states[term.state].infected; };
      if (std::ranges::any_of(total.terms, is_infected) != with_infected) continue;
      put_back(total, split, model, healthy.graph, initial, is_settled);
    }
  }
  const std::vector<Expr> rates = healthy.graph.substitute(members(model.states, &State::rate), infected,
                                                           std::vector(infected.size(), Graph::zero));
  for (std::size_t i = 0; i < initial.size(); ++i) {
    healthy.states[i].rate = rates[i];
    healthy.states[i].initial = initial[i];
  }
  std::erase_if(healthy.states, std::mem_fn(&State::infected));
  return healthy;
}

}  // namespace

Epidemic::Epidemic(const Equations& whole, std::span<const double> parameters, std::span<const std::size_t> free,
                   bool for_elasticities)
    : model(whole.model()) {
  Model base = model;
  base.graph = whole.graph();
  base.quantities.clear();
  split = split_infections(base.graph, model, parameters);
  healthy.model = without_infected(base, whole, split);
  infections.model = base;
  transitions.model = std::move(base);
  Graph& graph = transitions.model.graph;
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    const State& state = model.states[i];
    (state.infected ? infected : uninfected).push_back(static_cast<Index>(i));
    infections.model.states[i].rate = split.infections[i];
    transitions.model.states[i].rate =
        state.infected ? graph.subtract(state.rate, split.infections[i]) : graph.negate(state.symbol);
  }

  Equations::Options options{.varied = whole.varied(), .free = {free.begin(), free.end()}};
  if (!uninfected.empty()) healthy.equations.emplace(healthy.model, parameters, options);
  if (for_elasticities) {
    options.varied.resize(parameters.size());
    std::iota(options.varied.begin(), options.varied.end(), 0);
    if (!uninfected.empty()) healthy_slopes.emplace(healthy.model, parameters, options);
  }
  options.in_time = true;
  for (Part* part : {&infections, &transitions}) part->equations.emplace(part->model, parameters, options);
}

}  // namespace bifold
