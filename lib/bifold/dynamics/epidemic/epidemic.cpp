#include "bifold/dynamics/epidemic/epidemic.hpp"

#include "bifold/core/continuation/tolerances.hpp"

#include <map>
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

/// The totals that count heads: each member once, and the infected among them. Each is a sum of some of the basis, as
/// those have the coefficient 1 for a state of their own. A total with infected that is in no such sum stands for
/// itself.
std::vector<Total> head_counts(const Equations& whole, std::span<const double> parameters) {
  constexpr std::size_t most_combined = 10;
  const Model& model = whole.model();
  const std::vector<double> values =
      evaluate_all(whole.graph(), members(model.parameters, &Parameter::symbol), parameters);
  const std::vector<Total>& totals = whole.totals();
  std::vector<std::vector<std::size_t>> holders(model.states.size());
  for (std::size_t t = 0; t < totals.size(); ++t) {
    for (const Total::Term& term : totals[t].terms) holders[term.state].push_back(t);
  }
  std::vector<Total> counts;
  std::vector<bool> is_counted(model.states.size(), false);
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    if (!model.states[i].infected || is_counted[i] || holders[i].empty()) continue;
    std::vector<std::size_t> linked{holders[i][0]};
    for (std::size_t k = 0; k < linked.size(); ++k) {
      for (const Total::Term& term : totals[linked[k]].terms) {
        std::ranges::copy_if(holders[term.state], std::back_inserter(linked), [&](std::size_t t) {
          return linked.size() < most_combined && std::ranges::count(linked, t) == 0;
        });
      }
    }
    Total best;
    for (unsigned chosen = 1; chosen < 1U << linked.size(); ++chosen) {
      std::map<std::size_t, double> sum;
      for (std::size_t k = 0; k < linked.size(); ++k) {
        for (const Total::Term& term : totals[linked[k]].terms)
          sum[term.state] += (chosen >> k & 1U) * values[term.coefficient];
      }
      std::erase_if(sum, [](const auto& entry) { return std::abs(entry.second) < tolerance::no_share; });
      const auto is_one = [](const auto& entry) { return std::abs(entry.second - 1) < tolerance::no_share; };
      if (!sum.contains(i) || !std::ranges::all_of(sum, is_one) || sum.size() <= best.terms.size()) continue;
      best.terms.clear();
      for (const auto& entry : sum) best.terms.push_back({entry.first});
    }
    counts.push_back(best.terms.empty() ? totals[holders[i][0]] : best);
    for (const Total::Term& term : counts.back().terms) is_counted[term.state] = true;
  }
  return counts;
}

Model without_infected(Model healthy, const Equations& whole, const Split& split, std::span<const double> parameters) {
  const Model& model = whole.model();
  std::vector<Expr> initial = members(model.states, &State::initial), infected;
  for (std::size_t i = 0; i < initial.size(); ++i) {
    if (!model.states[i].infected) continue;
    initial[i] = Graph::zero;
    infected.push_back(model.states[i].symbol);
  }
  std::vector<bool> is_settled(initial.size());
  for (const Total& total : head_counts(whole, parameters))
    put_back(total, split, model, healthy.graph, initial, is_settled);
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

void Epidemic::pin(std::span<const double> parameters, const Equations::Options& options) {
  pinned.model = model;
  pinned.model.graph = healthy.equations->graph();
  for (State& state : pinned.model.states) state.initial = Graph::zero;
  for (std::size_t k = 0; k < uninfected.size(); ++k) {
    State& state = pinned.model.states[uninfected[k]];
    state.initial = healthy.model.states[k].initial;
    if (healthy.equations->pattern().mass[static_cast<Index>(k)] == 0)
      state.rate = pinned.model.graph.negate(healthy.equations->residuals()[k]);
  }
  pinned.equations.emplace(pinned.model, parameters, options);
}

Epidemic::Epidemic(const Equations& whole, std::span<const double> parameters, std::span<const std::size_t> free,
                   bool for_elasticities)
    : model(whole.model()) {
  Model base = model;
  base.graph = whole.graph();
  base.quantities.clear();
  split = split_infections(base.graph, model, parameters);
  healthy.model = without_infected(base, whole, split, parameters);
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
  if (healthy.equations && !healthy.equations->totals().empty() && !for_elasticities) pin(parameters, options);
  if (for_elasticities) {
    options.varied.resize(parameters.size());
    std::iota(options.varied.begin(), options.varied.end(), 0);
    if (!uninfected.empty()) healthy_slopes.emplace(healthy.model, parameters, options);
  }
  options.in_time = true;
  for (Part* part : {&infections, &transitions}) part->equations.emplace(part->model, parameters, options);
}

}  // namespace bifold
