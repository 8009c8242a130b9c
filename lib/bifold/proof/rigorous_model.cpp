#include "bifold/proof/rigorous_model.hpp"

#include "bifold/model/equations.hpp"

namespace bifold {

std::vector<Expr> set_values(Graph& graph, const Model& model, std::span<const Assignment> assignments) {
  const std::vector<Expr> symbols = members(model.parameters, &Parameter::symbol);
  std::vector<Expr> values = members(model.parameters, &Parameter::definition);
  for (const Assignment& assignment : assignments) values[assignment.parameter] = graph.constant(assignment.value);
  // Each round doubles the length of the chains of definitions that are resolved.
  for (std::size_t depth = 1; depth < values.size(); depth *= 2) values = graph.substitute(values, symbols, values);
  return values;
}

RigorousModel rigorous_model(const Equations& equations, std::span<const Assignment> assignments) {
  const Model& model = equations.model();
  RigorousModel result{.graph = equations.graph(), .states = model.states.size(), .unknowns = equations.unknowns()};
  Graph& graph = result.graph;
  const std::vector<Expr> symbols = members(model.parameters, &Parameter::symbol);
  // A default is worked out once, and does not follow a varied parameter.
  std::vector<Expr> values = set_values(graph, model, assignments);
  for (const std::size_t p : equations.varied()) values[p] = symbols[p];
  const auto resolved = [&](const std::vector<Expr>& roots) { return graph.substitute(roots, symbols, values); };
  result.rates = resolved(members(model.states, &State::rate));
  result.lower = resolved(members(model.states, &State::lower));
  result.upper = resolved(members(model.states, &State::upper));
  const Expr no_time = graph.constant(not_a_number);
  result.quantities =
      graph.substitute(resolved(members(model.quantities, &Quantity::value)), {&model.time, 1}, {&no_time, 1});

  const std::vector<Expr> initial = resolved(members(model.states, &State::initial));
  result.residuals = result.rates;
  result.totals = equations.totals();
  for (Total& total : result.totals) {
    const std::vector<Expr> coefficients = resolved(members(total.terms, &Total::Term::coefficient));
    std::vector<Expr> now, at_first;
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      total.terms[k].coefficient = coefficients[k];
      now.push_back(graph.multiply(coefficients[k], result.unknowns[total.terms[k].state]));
      at_first.push_back(graph.multiply(coefficients[k], initial[total.terms[k].state]));
    }
    result.residuals[total.pivot] = graph.subtract(graph.sum(std::move(now)), graph.sum(std::move(at_first)));
  }
  if (!result.totals.empty()) result.obstacle = "the conserved totals could not be verified exactly";
  return result;
}

}  // namespace bifold
