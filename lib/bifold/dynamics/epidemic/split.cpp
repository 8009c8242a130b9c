#include "bifold/dynamics/epidemic/split.hpp"

#include <algorithm>
#include <array>

#include "bifold/core/support/random.hpp"

// A rate is a sum of flows. A flow into an infected compartment is a new infection if an uninfected compartment loses
// it, or if it arises by contact or by birth and no other infected compartment loses it. All else is a transition:
// progression, treatment, shedding. Flows are compared by their values at points with nothing special about them.

namespace bifold {
namespace {

/// Terms that differ by <= same_term of their size are equal. They are sampled with a `trace` of infection.
constexpr double same_term = 1e-11, trace = 1e-3;
constexpr std::size_t most_flows = 10'000;  ///< In one rate.

struct Flow {
  Expr value = Graph::zero;
  Expr carrier = Graph::zero;  ///< The factor that vanishes with the infected.
  bool by_contact = false;     ///< Another factor depends on the states, or the carrier is no single state.
  std::array<double, 2> samples{};

  /// The same for flows that differ only by a function of the parameters.
  [[nodiscard]] double shape() const { return samples[1] / samples[0]; }
};

/// Numbers that can be looked up to rounding.
class Catalogue {
 public:
  void add(double value) {
    if (std::isfinite(value)) values_.push_back(value);
  }
  void close() { std::ranges::sort(values_); }
  [[nodiscard]] bool has(double value) const {
    const double slack = same_term * std::abs(value);
    const auto found = std::ranges::lower_bound(values_, value - slack);
    return found != values_.end() && *found <= value + slack;
  }

 private:
  std::vector<double> values_;
};

class FlowFinder {
 public:
  /// If `without_absent`, a carrier need vanish only once the compartments that start empty are 0 too.
  FlowFinder(Graph& graph, const Model& model, std::span<const double> parameters, bool without_absent)
      : graph_(graph) {
    std::vector<Expr> inputs = members(model.states, &State::symbol), infected;
    by_state_ = graph.dependence(inputs);
    for (const State& state : model.states) {
      if (state.infected) infected.push_back(state.symbol);
    }
    carries_ = graph.dependence(infected);

    Random random;
    std::vector<double> point(inputs.size());
    for (std::size_t p = 0; p < parameters.size(); ++p) {
      inputs.push_back(model.parameters[p].symbol);
      point.push_back((parameters[p] == 0 ? trace : parameters[p]) * random.uniform(0.99, 1));
    }
    // Small and positive, so that 1 - I - R is a positive share too.
    const double size = 0.1 / static_cast<double>(model.states.size());
    for (std::vector<double>& values : values_) {
      for (std::size_t i = 0; i < model.states.size(); ++i) {
        point[i] = size * random.uniform(0.3, 1) * (model.states[i].infected ? trace : 1);
      }
      values = evaluate_all(graph, inputs, point);
    }
    for (std::size_t i = 0; i < model.states.size(); ++i) {
      if (model.states[i].infected || (without_absent && values_[0][model.states[i].initial] == 0)) point[i] = 0;
    }
    const std::vector<double> healthy = evaluate_all(graph, inputs, point);
    for (std::size_t e = 0; e < healthy.size(); ++e) carries_[e] = carries_[e] && healthy[e] == 0;
    find_signs();
  }

  /// The terms of a rate that vanish with the infected. `parts_constants` also multiplies out (birth - death)*I.
  std::vector<Flow> flows(Expr rate, bool parts_constants) {
    std::vector<Flow> found, pending{{Graph::one, rate, false, {1, 1}}};
    while (!pending.empty() && found.size() + pending.size() < most_flows) {
      const Flow flow = pending.back();
      pending.pop_back();
      if (open(flow, parts_constants, pending) || !carries_[flow.carrier]) continue;
      Flow whole = times(flow, flow.carrier, flow.carrier);
      whole.by_contact = flow.by_contact || graph_[flow.carrier].op != Op::input;
      found.push_back(whole);
    }
    return found;
  }

 private:
  enum Signs : std::uint8_t { positive = 1, negative = 2, constant_gain = 4, constant_loss = 8 };

  /// For each node, the signs among its terms.
  void find_signs() {
    signs_.resize(values_[0].size());
    const auto flipped = [](unsigned signs) { return (signs & 5U) << 1U | (signs & 10U) >> 1U; };
    for (Expr e = 0; e < signs_.size(); ++e) {
      const Node& node = graph_[e];
      const bool is_product = node.op == Op::multiply || node.op == Op::divide;
      unsigned signs = values_[0][e] < 0 ? negative : positive;
      if (!by_state_[e]) {
        signs |= values_[0][e] < 0 ? constant_loss : constant_gain;
      } else if (node.op == Op::add || node.op == Op::subtract) {
        signs = signs_[node.a] | (node.op == Op::add ? signs_[node.b] : flipped(signs_[node.b]));
      } else if (node.op == Op::negate) {
        signs = flipped(signs_[node.a]);
      } else if (is_product && carries_[e]) {
        const auto [carrier, factor] = factors(node);
        signs = values_[0][factor] < 0 ? flipped(signs_[carrier]) : signs_[carrier];
        if (is_net_rate(factor)) signs = positive | negative;
      }
      signs_[e] = static_cast<std::uint8_t>(signs);
    }
  }

  [[nodiscard]] std::pair<Expr, Expr> factors(const Node& node) const {
    const bool is_first = node.op == Op::divide || carries_[node.a] || !by_state_[node.b];
    return is_first ? std::pair(node.a, node.b) : std::pair(node.b, node.a);
  }

  /// beta*S - gamma is a gain less a loss, while N - I - R is one number of susceptibles.
  [[nodiscard]] bool is_net_rate(Expr factor) const {
    return by_state_[factor] && (signs_[factor] & constant_loss) != 0 && (signs_[factor] & positive) != 0;
  }

  Flow times(const Flow& flow, Expr factor, Expr carrier, Op op = Op::multiply) {
    const auto sample = [&](int k) { return compute(op, flow.samples[k], values_[k][factor], 0); };
    return {
        graph_.apply(op, flow.value, factor), carrier, flow.by_contact || by_state_[factor], {sample(0), sample(1)}};
  }

  Flow negated(const Flow& flow, Expr carrier) {
    return {graph_.negate(flow.value), carrier, flow.by_contact, {-flow.samples[0], -flow.samples[1]}};
  }

  /// Takes one step into the carrier of an unfinished flow, whose `value` is the product of its factors so far.
  bool open(const Flow& flow, bool parts_constants, std::vector<Flow>& pending) {
    const Node node = graph_[flow.carrier];
    if (!by_state_[flow.carrier]) return false;
    if (node.op == Op::multiply || node.op == Op::divide) {
      const auto [carrier, factor] = factors(node);
      if (node.op == Op::multiply && carries_[carrier] &&
          (is_net_rate(factor) || (parts_constants && !by_state_[factor]))) {
        for_each_term(flow, factor, [&](const Flow& part) { pending.push_back(times(part, part.carrier, carrier)); });
      } else {
        pending.push_back(times(flow, factor, carrier, node.op));
      }
      return true;
    }
    // A force of infection stays whole: opening it for each of its users would cost the square of its length.
    const bool is_force = flow.by_contact && (signs_[flow.carrier] & (positive | negative)) != (positive | negative);
    if (is_force || !is_sum(node)) return false;
    for_each_term(flow, flow.carrier, [&](const Flow& part) { pending.push_back(part); });
    return true;
  }

  static bool is_sum(const Node& node) {
    return node.op == Op::add || node.op == Op::subtract || node.op == Op::negate;
  }

  /// Calls `visit` with the flow, signed, and each term of the sum in turn for its carrier.
  template <typename Visit>
  void for_each_term(Flow flow, Expr sum, const Visit& visit) {
    flow.carrier = sum;
    std::vector<Flow> pending{flow};
    for (std::size_t visits = 0; !pending.empty() && visits < most_flows; ++visits) {
      Flow part = pending.back();
      pending.pop_back();
      const Node node = graph_[part.carrier];
      if (!is_sum(node)) {
        visit(part);
        continue;
      }
      if (node.op != Op::add) pending.push_back(negated(part, node.op == Op::negate ? node.a : node.b));
      if (node.op == Op::add) pending.push_back({part.value, node.b, part.by_contact, part.samples});
      if (node.op != Op::negate) pending.push_back({part.value, node.a, part.by_contact, part.samples});
    }
  }

  Graph& graph_;
  std::vector<bool> by_state_, carries_;
  std::array<std::vector<double>, 2> values_;
  std::vector<std::uint8_t> signs_;
};

Split infer(Graph& graph, const Model& model, FlowFinder& finder, bool parts_constants, bool& has_contact) {
  const std::size_t n = model.states.size();
  Split split{std::vector(n, Graph::zero), std::vector(n, false)};
  std::vector<std::vector<Flow>> gains(n);
  Catalogue healthy_losses, healthy_contacts, infected_losses;
  for (std::size_t i = 0; i < n; ++i) {
    const bool is_infected = model.states[i].infected;
    for (const Flow& flow : finder.flows(model.states[i].rate, parts_constants)) {
      if (flow.samples[0] > 0 && is_infected) gains[i].push_back(flow);
      if (!(flow.samples[0] < 0)) continue;
      if (is_infected) infected_losses.add(flow.shape());
      if (!is_infected) healthy_losses.add(-flow.samples[0]);
      if (!is_infected && flow.by_contact) healthy_contacts.add(flow.shape());
      if (!is_infected && flow.by_contact) split.susceptible[i] = true;
    }
  }
  for (Catalogue* catalogue : {&healthy_losses, &healthy_contacts, &infected_losses}) catalogue->close();
  for (std::size_t i = 0; i < n; ++i) {
    std::vector<Expr> infections;
    for (const Flow& flow : gains[i]) {
      const bool is_new = flow.by_contact
                              ? healthy_contacts.has(flow.shape()) || !infected_losses.has(flow.shape())
                              : healthy_losses.has(flow.samples[0]) || flow.carrier == model.states[i].symbol;
      if (is_new) infections.push_back(flow.value);
      has_contact |= is_new && flow.by_contact;
    }
    split.infections[i] = graph.sum(std::move(infections));
  }
  return split;
}

}  // namespace

Split split_infections(Graph& graph, const Model& model, std::span<const double> parameters) {
  FlowFinder finder(graph, model, parameters, false);
  bool has_contact = false;
  Split split = infer(graph, model, finder, false, has_contact);
  split.is_declared = std::ranges::any_of(model.states, [](const State& state) { return state.infection.has_value(); });
  if (split.is_declared) {
    for (std::size_t i = 0; i < model.states.size(); ++i)
      split.infections[i] = model.states[i].infection.value_or(Graph::zero);
  } else if (!has_contact) {
    split.infections = infer(graph, model, finder, true, has_contact).infections;
  }
  // The force of infection may hold a compartment that was not named as infected.
  if (!split.is_declared && std::ranges::all_of(split.infections, [](Expr e) { return e == Graph::zero; })) {
    FlowFinder lenient(graph, model, parameters, true);
    split = infer(graph, model, lenient, false, has_contact);
  }
  return split;
}

}  // namespace bifold
