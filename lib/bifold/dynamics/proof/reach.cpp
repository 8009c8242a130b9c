#include "bifold/dynamics/proof/reach.hpp"

#include <set>
#include <unordered_map>

#include "bifold/core/expression/removable.hpp"
#include "bifold/dynamics/proof/functions.hpp"

namespace bifold {
namespace {

/// Finds a box that holds the initial state, and on whose faces the flow nowhere points outwards, so that it is
/// invariant (Nagumo). Each face starts at the nearest of a ladder of values, and gives way by a rung whenever interval
/// arithmetic cannot show that. The rungs are 0, 1 and each c of a term x - c, such as a reversal potential: calcium
/// stays positive only because the voltage stays below that of its channel.
class InvariantBox {
 public:
  InvariantBox(const Model& model, std::span<const double> parameters, const std::map<std::size_t, Interval>& varied)
      : model_(model),
        graph_(model.graph),
        rates_(remove_singularities(graph_, members(model.states, &State::rate))),
        sides_(model.states.size()) {
    std::vector<Expr> inputs = members(model.states, &State::symbol);
    for (std::size_t i = 0; i < inputs.size(); ++i) places_[inputs[i]] = i;
    inputs.push_back(model.time);
    moves_ = graph_.dependence(inputs);
    enclose_fixed(parameters, varied);
    for (std::size_t i = 0; i < sides_.size(); ++i) collect(i);
    for (std::size_t i = 0; i < sides_.size(); ++i) set_up_ladders(i);
  }

  Intervals run() {
    std::set<std::size_t> doubted;
    for (std::size_t i = 0; i < sides_.size(); ++i) doubted.insert(i);
    while (!doubted.empty()) {
      const std::size_t i = doubted.extract(doubted.begin()).value();
      Side& side = sides_[i];
      const Interval before = range(i);
      while (side.below.size() > 1 && !Interval::non_negative().contains(rate(i, side.below.back())))
        side.below.pop_back();
      while (side.above.size() > 1 && !Interval::non_negative().contains(-rate(i, side.above.back())))
        side.above.pop_back();
      range(i) = {side.below.back(), side.above.back()};
      if (range(i) != before) doubted.insert(side.users.begin(), side.users.end());
    }
    Intervals bounds(sides_.size(), Interval::entire());
    for (std::size_t i = 0; i < sides_.size(); ++i) {
      if (range(i).lower >= 0) bounds[i] = {0, whole(i)};
    }
    return bounds;
  }

 private:
  struct Side {
    std::vector<Expr> nodes;         ///< Of its rate that move, in order.
    std::vector<std::size_t> users;  ///< The states whose rates have it.
    std::set<double> rungs{0, 1}, wholes;
    std::vector<double> below, above;  ///< The ladders, from the domain's end inwards.
  };

  [[nodiscard]] Interval& range(std::size_t i) { return values_[model_.states[i].symbol]; }

  void enclose_fixed(std::span<const double> parameters, const std::map<std::size_t, Interval>& varied) {
    const std::vector<double> numbers =
        evaluate_all(graph_, members(model_.parameters, &Parameter::symbol), parameters);
    values_.assign(numbers.begin(), numbers.end());
    std::vector<Expr> symbols;
    for (const auto& [p, span] : varied) values_[symbols.emplace_back(model_.parameters[p].symbol)] = span;
    const std::vector<bool> varies = graph_.dependence(symbols);
    for (Expr e = 0; e < graph_.size(); ++e) {
      if (varies[e] && !moves_[e] && graph_[e].op != Op::input) enclose_node(e);
    }
    values_[model_.time] = Interval::non_negative();
  }

  void enclose_node(Expr e) {
    const Node &node = graph_[e], &divisor = graph_[node.b];
    values_[e] = enclose(node.op, values_[node.a], values_[node.b], values_[node.c]);
    // Intervals alone do not see that a/(a + b) is a fraction.
    const bool is_share =
        node.op == Op::divide && divisor.op == Op::add && (node.a == divisor.a || node.a == divisor.b);
    if (is_share && values_[divisor.a].lower >= 0 && values_[divisor.b].lower >= 0)
      values_[e] = intersection(values_[e], {0, 1});
  }

  void collect(std::size_t i) {
    std::set<Expr> seen;
    for (std::vector pending{rates_[i]}; !pending.empty();) {
      const Expr e = pending.back();
      pending.pop_back();
      if (moves_[e] && seen.insert(e).second)
        for_each_operand(graph_[e], [&](Expr operand) { pending.push_back(operand); });
    }
    for (const Expr e : seen) {
      if (const auto state = places_.find(e); state != places_.end()) sides_[state->second].users.push_back(i);
      const Node& node = graph_[e];
      if (node.op != Op::input) sides_[i].nodes.push_back(e);
      if (node.op != Op::add && node.op != Op::subtract) continue;
      const auto [moving, fixed] = moves_[node.a] ? std::pair(node.a, node.b) : std::pair(node.b, node.a);
      if (!places_.contains(moving) || moves_[fixed] || !values_[fixed].is_point()) continue;
      Side& side = sides_[places_[moving]];
      const double root = node.op == Op::add ? -values_[fixed].lower : values_[fixed].lower;
      side.rungs.insert(root);
      if (node.op == Op::subtract && fixed == node.a && root > 0) side.wholes.insert(root);
    }
  }

  void set_up_ladders(std::size_t i) {
    const State& state = model_.states[i];
    Side& side = sides_[i];
    const Interval start = values_[state.initial];
    side.below = {values_[state.lower].lower};
    side.above = {values_[state.upper].upper};
    for (const double rung : side.rungs) {
      if (rung > side.below.front() && rung <= start.lower) side.below.push_back(rung);
    }
    // A state that starts from 0 is not pinned there: a box of no width would make a concentration of anything at rest.
    for (auto rung = side.rungs.rbegin(); rung != side.rungs.rend(); ++rung) {
      if (*rung < side.above.front() && *rung >= start.upper && *rung > side.below.back()) side.above.push_back(*rung);
    }
    range(i) = {side.below.back(), side.above.back()};
  }

  /// With the state at x, and the others anywhere in the box. Where it is undefined, it may be anything.
  Interval rate(std::size_t i, Interval x) {
    const Interval kept = std::exchange(range(i), x);
    for (const Expr e : sides_[i].nodes) enclose_node(e);
    const Interval value = values_[rates_[i]];
    range(i) = kept;
    return value.is_empty() ? Interval::entire() : value;
  }

  /// The c of a term c - x, or 1 if the state falls everywhere above that. A switch that merely rests below 1 has no
  /// whole.
  double whole(std::size_t i) {
    const double top = range(i).upper;
    if (top <= 1 && rate(i, {1, rounding::endless}).upper <= 0) return 1;
    const auto least = sides_[i].wholes.lower_bound(top);
    return least != sides_[i].wholes.end() ? *least : rounding::endless;
  }

  const Model& model_;
  Graph graph_;
  std::vector<Expr> rates_;
  std::vector<Side> sides_;
  std::unordered_map<Expr, std::size_t> places_;
  std::vector<bool> moves_;
  Intervals values_;
};

}  // namespace

Intervals reachable_bounds(const Model& model, std::span<const double> parameters,
                           const std::map<std::size_t, Interval>& varied) {
  return InvariantBox(model, parameters, varied).run();
}

Model within_bounds(Model model, const Intervals& bounds) {
  Graph& graph = model.graph;
  const auto narrow = [&](Expr& end, double bound, Op tighter) {
    if (std::isinf(bound)) return;
    const std::optional<double> given = graph.value(end);
    if (!given) {
      end = graph.apply(tighter, end, graph.constant(bound));
    } else if (compute(tighter, *given, bound, 0) != *given) {
      end = graph.constant(bound);
    }
  };
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    narrow(model.states[i].lower, bounds[i].lower, Op::max);
    narrow(model.states[i].upper, bounds[i].upper, Op::min);
  }
  return model;
}

}  // namespace bifold
