#include "bifold/dynamics/proof/level_set.hpp"

#include "bifold/dynamics/proof/exact_algebra.hpp"

namespace bifold {
namespace {

/// What a change of signs does to an expression: it multiplies it by 1 or by -1, or 0 if neither is evident.
int parity(Op op, int a, int b, int c) {
  using enum Operation::Parity;
  switch (operation(op).parity) {
    case odd: return a;
    case even: return a * a;
    case sum: return a == b ? a : 0;
    case product: return a * b;
    case none: break;
  }
  return a == 1 && b == 1 && c == 1 ? 1 : 0;
}

}  // namespace

LevelSet::LevelSet(RigorousModel model, std::size_t parameters)
    : graph(std::move(model.graph)), long_numerals(std::move(model.long_numerals)) {
  // A total's residual is its pivot plus terms in states that are no pivots.
  std::vector<Expr> pivots, values;
  for (const Total& total : model.totals) {
    pivots.push_back(model.unknowns[total.pivot]);
    const Expr rest = graph.substitute({&model.residuals[total.pivot], 1}, {&pivots.back(), 1}, {&Graph::zero, 1})[0];
    values.push_back(graph.negate(rest));
  }
  for (std::size_t i = 0; i < model.states + parameters; ++i) {
    if (std::ranges::count(pivots, model.unknowns[i]) > 0) continue;
    places.push_back(i);
    unknowns.push_back(model.unknowns[i]);
    if (i < model.states) rates.push_back(model.rates[i]);
  }
  rates = graph.substitute(rates, pivots, values);
  all_rates = graph.substitute(model.rates, pivots, values);
  coordinates = graph.substitute(model.unknowns, pivots, values);
}

Holding LevelSet::invariant_part(Holding candidates) {
  ExactAlgebra algebra(graph, long_numerals);
  for (Holding before; before != candidates;) {
    before = candidates;
    std::vector<Expr> values = unknowns;
    for (std::size_t i = 0; i < size(); ++i) {
      if (before[i]) values[i] = graph.constant(before[i].value_or(0));
    }
    const std::vector<Expr> there = graph.substitute(rates, unknowns, values);
    for (std::size_t i = 0; i < size(); ++i) {
      if (before[i] && !algebra.vanishes(there[i])) candidates[i].reset();
    }
  }
  return candidates;
}

bool LevelSet::is_symmetric(const std::vector<bool>& mirrored) {
  std::vector<int> signs(graph.size(), 1);
  for (std::size_t i = 0; i < size(); ++i) signs[unknowns[i]] = mirrored[i] ? -1 : 1;
  for (const Expr e : graph.reachable(rates)) {
    const Node& node = graph[e];
    if (arity(node.op) > 0) signs[e] = parity(node.op, signs[node.a], signs[node.b], signs[node.c]);
  }
  // What the form of a rate does not show, its polynomial may.
  ExactAlgebra algebra(graph, long_numerals);
  std::vector<Expr> images = unknowns;
  for (std::size_t i = 0; i < size(); ++i) images[i] = mirrored[i] ? graph.negate(images[i]) : images[i];
  for (std::size_t i = 0; i < size(); ++i) {
    if (signs[rates[i]] == signs[unknowns[i]]) continue;
    const Expr image = graph.substitute({&rates[i], 1}, unknowns, images)[0];
    if (!algebra.vanishes(graph.apply(mirrored[i] ? Op::add : Op::subtract, image, rates[i]))) return false;
  }
  return true;
}

}  // namespace bifold
