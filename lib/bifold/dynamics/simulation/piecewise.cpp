#include "bifold/dynamics/simulation/piecewise.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/expression/removable.hpp"

namespace bifold {
namespace {

/// Rewrites expressions with an input, the mode, in place of each jump and kink.
class ModeLocker {
 public:
  ModeLocker(Graph& graph, std::span<const Expr> roots, std::span<const Expr> unknowns)
      : graph_(graph), locked_(graph.size()), moves_(graph.size(), false) {
    std::iota(locked_.begin(), locked_.end(), 0);
    const std::vector<bool> varies = graph.dependence(unknowns);
    for (const Expr e : graph.reachable(roots)) {
      if (varies[e]) lock(e);
    }
  }

  [[nodiscard]] Expr operator()(Expr e) const { return locked_[e]; }

  std::vector<Op> ops;
  std::vector<Expr> inputs, guards, true_modes;

 private:
  void lock(Expr e) {
    const Node node = graph_[e];
    moves_[e] = node.op == Op::input;
    if (moves_[e]) return;
    for_each_operand(node, [&](Expr operand) { moves_[e] = moves_[e] || moves_[operand]; });
    const Expr a = locked_[node.a], b = locked_[node.b];
    const auto side = [&] { return mode(Op::sign, graph_.subtract(node.a, node.b), graph_.subtract(a, b)); };
    const auto choose = [&](Expr sign, Expr if_negative, Expr otherwise) {
      return graph_.apply(Op::select, graph_.apply(Op::less, sign, Graph::zero), if_negative, otherwise);
    };
    using Shape = Operation::Shape;
    static_assert(std::ranges::count(operations, Shape::kink, &Operation::shape) == 3 &&
                      std::ranges::count(operations, Shape::jump, &Operation::shape) == 1 &&
                      std::ranges::count(operations, Shape::stair, &Operation::shape) == 1,
                  "a new operation that is not smooth needs its mode here");
    const Op op = moves_[e] ? node.op : Op::constant;
    if (op == Op::sign || op == Op::floor || is_comparison(op)) {
      locked_[e] = is_comparison(op) ? graph_.apply(op, side(), Graph::zero) : mode(op, node.a, a);
      moves_[e] = false;
    } else if (op == Op::abs) {
      locked_[e] = choose(mode(Op::sign, node.a, a), graph_.negate(a), a);
    } else if (op == Op::min || op == Op::max) {
      locked_[e] = op == Op::min ? choose(side(), a, b) : choose(side(), b, a);
    } else {
      locked_[e] = graph_.apply(node.op, a, b, locked_[node.c]);
    }
  }

  Expr mode(Op op, Expr guard, Expr locked_guard) {
    const auto [entry, is_new] = places_.try_emplace(graph_.apply(op, guard), inputs.size());
    if (is_new) {
      ops.push_back(op);
      inputs.push_back(graph_.input());
      guards.push_back(locked_guard);
      true_modes.push_back(entry->first);
    }
    return inputs[entry->second];
  }

  Graph& graph_;
  std::vector<Expr> locked_;
  std::vector<bool> moves_;  ///< Whether a node still changes while the modes are held.
  std::unordered_map<Expr, std::size_t> places_;
};

void append(std::vector<Expr>& list, const std::vector<Expr>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

}  // namespace

Piecewise::Piecewise(Model model, std::span<const Expr> conditions, std::span<const double> parameters)
    : model_(std::move(model)), conditions_(std::ssize(conditions)) {
  Graph& graph = model_.graph;
  std::vector<Expr> inputs = members(model_.states, &State::symbol), outputs = inputs;
  inputs.push_back(model_.time);
  append(outputs, remove_singularities(graph, members(model_.quantities, &Quantity::value)));
  std::vector<Expr> roots = outputs;
  append(roots, members(model_.states, &State::rate));
  std::vector<Expr> truths(conditions.begin(), conditions.end()), effects;
  for (const ResetEvent& event : model_.events) {
    truths.push_back(event.condition);
    append(effects, formulas_of(event));
  }
  effects_ = std::make_unique<Tape>(graph, members(model_.parameters, &Parameter::symbol), inputs, effects);
  // As a comparison with 0, any formula has a switch to announce it.
  for (Expr& e : truths) e = graph.subtract(Graph::one, graph.apply(Op::equal, e, Graph::zero));
  append(roots, truths);

  const ModeLocker locked(graph, roots, inputs);
  modes_ = std::make_unique<Tape>(graph, members(model_.parameters, &Parameter::symbol), inputs, locked.true_modes);
  for (State& state : model_.states) state.rate = locked(state.rate);
  const std::vector<Expr> in_rates = graph.reachable(members(model_.states, &State::rate));
  const std::vector<Expr> in_guards = graph.reachable(locked.guards);
  for (std::size_t k = 0; k < locked.inputs.size(); ++k) {
    switches_.push_back({locked.ops[k], std::ranges::binary_search(in_rates, locked.inputs[k]),
                         std::ranges::binary_search(in_guards, locked.inputs[k])});
    model_.parameters.push_back({.symbol = locked.inputs[k]});
  }
  equations_ = std::make_unique<Equations>(model_, parameters, Equations::Options{.in_time = true});

  for (Expr& e : outputs) e = locked(e);
  append(outputs, locked.guards);
  roots = remove_singularities(graph, members(model_.states, &State::rate));
  append(roots, outputs);
  features_ = find_features(graph, roots, inputs);
  append(outputs, members(features_, &Feature::value));
  for (const Expr truth : truths) outputs.push_back(locked(truth));

  std::vector<Expr> velocity(inputs.size());
  for (Expr& e : velocity) e = graph.input();
  append(outputs, directional_derivative(graph, outputs, inputs, velocity));
  append(inputs, velocity);
  readings_ = std::make_unique<Tape>(graph, members(model_.parameters, &Parameter::symbol), inputs, outputs);
}

}  // namespace bifold
