#include "bifold/model/periodic.hpp"

#include <algorithm>
#include <numbers>

#include "bifold/core/support/random.hpp"

namespace bifold {
namespace {

/// Angles, or their slopes, that differ by < same_angle are equal: pi may be written to ten digits.
constexpr double same_angle = 1e-9;
constexpr double two_pi = 2 * std::numbers::pi;

/// The value of every node at a point with nothing special about it, and after moving one state from there.
class Sample {
 public:
  Sample(const Model& model, std::span<const double> parameters, Random& random)
      : graph_(model.graph), inputs_(members(model.states, &State::symbol)) {
    for (std::size_t i = 0; i < inputs_.size(); ++i) point_.push_back(random.uniform(0.5, 1));
    for (std::size_t p = 0; p < parameters.size(); ++p) {
      inputs_.push_back(model.parameters[p].symbol);
      point_.push_back(std::isnan(parameters[p]) ? random.uniform(0.5, 1) : parameters[p]);
    }
  }

  /// How each node changes.
  [[nodiscard]] std::vector<double> changes(std::size_t state, double shift) const {
    std::vector<double> moved = point_;
    moved[state] += shift;
    std::vector<double> after = evaluate_all(graph_, inputs_, moved);
    std::ranges::transform(after, evaluate_all(graph_, inputs_, point_), after.begin(), std::minus());
    return after;
  }

 private:
  const Graph& graph_;
  std::vector<Expr> inputs_;
  std::vector<double> point_;
};

/// Whether the state reaches the rates only through periodic functions, whose arguments move by whole turns.
bool repeats(const Model& model, std::span<const Expr> nodes, Expr symbol, std::span<const double> changes) {
  std::vector<bool> differs(model.graph.size(), false);
  differs[symbol] = true;
  for (const Expr e : nodes) {
    const Node& node = model.graph[e];
    if (is_periodic(node.op) && std::abs(std::remainder(changes[node.a], two_pi)) < same_angle) continue;
    for_each_operand(node, [&](Expr operand) { differs[e] = differs[e] || differs[operand]; });
  }
  return std::ranges::none_of(model.states, [&](const State& state) { return differs[state.rate]; });
}

}  // namespace

bool depends_on_time(const Model& model) {
  const std::vector<bool> uses_time = model.graph.dependence({&model.time, 1});
  return std::ranges::any_of(model.states, [&](const State& state) { return uses_time[state.rate]; });
}

std::optional<Model> without_forcing(const Model& model, std::span<const double> parameters) {
  if (!depends_on_time(model)) return std::nullopt;
  std::vector<Expr> off;
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    if (parameters[p] == 0) off.push_back(model.parameters[p].symbol);
  }
  Model unforced = model;
  substitute(unforced, off, std::vector(off.size(), Graph::zero));
  if (depends_on_time(unforced)) return std::nullopt;
  return unforced;
}

std::vector<Angle> unbounded_angles(const Model& model, std::span<const double> parameters) {
  const Graph& graph = model.graph;
  const std::vector<Expr> nodes = graph.reachable(members(model.states, &State::rate));
  std::vector<Expr> arguments;
  for (const Expr e : nodes) {
    if (is_periodic(graph[e].op) && !graph[e].known) arguments.push_back(graph[e].a);
  }
  std::vector<Angle> angles;
  if (arguments.empty()) return angles;
  Random random;
  const Sample first(model, parameters, random), second(model, parameters, random);
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    const State& state = model.states[i];
    if (graph.value(state.lower) != -HUGE_VAL || graph.value(state.upper) != HUGE_VAL) continue;
    // The slowest argument sets the turn.
    const std::vector<double> slopes = first.changes(i, 1);
    double slowest = HUGE_VAL;
    for (const Expr argument : arguments) {
      if (std::abs(slopes[argument]) > same_angle) slowest = std::min(slowest, std::abs(slopes[argument]));
    }
    const double turn = two_pi / slowest;
    if (turn > 0 && repeats(model, nodes, state.symbol, second.changes(i, turn))) angles.push_back({i, turn});
  }
  return angles;
}

Model within_one_turn(Model model, std::span<const Angle> angles) {
  for (const auto [place, turn] : angles) {
    State& state = model.states[place];
    // A little more, so that rounding does not decide on an equilibrium that is opposite the initial value.
    const Expr half = model.graph.rounded(0.5 * turn * (1 + same_angle));
    state.lower = model.graph.subtract(state.initial, half);
    state.upper = model.graph.add(state.initial, half);
  }
  return model;
}

}  // namespace bifold
