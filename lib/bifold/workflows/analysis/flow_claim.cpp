#include "bifold/workflows/analysis/flow_claim.hpp"

#include <algorithm>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/simulation/fate.hpp"
#include "bifold/model/periodic.hpp"
#include "bifold/workflows/analysis/sampling.hpp"
#include "bifold/workflows/analysis/state_sampler.hpp"

namespace bifold::analysis {
namespace {

/// Of the claim's `trials`, one in so many is a point of the box, and the rest are states.
constexpr std::size_t states_per_point = 10;
/// For a rise, so many states are drawn, and the best then moved so many times.
constexpr int rise_draws = 150, rise_moves = 150;
/// A trajectory has come to an equilibrium if it is this near, relative to the sizes on its way; and two stretches of
/// an oscillation have one range if they differ by no more than that.
constexpr double same_place = 1e-4, same_range = 1e-5;

/// A claim at one point of its box.
class FlowAtPoint {
 public:
  FlowAtPoint(Trial& trial, const FlowClaim& claim, const BoxPoint& point)
      : claim_(claim), place_(written_point(trial.box(), point)) {
    const std::vector<Subject>& subjects = trial.plain_subjects();
    double r0 = not_a_number;
    if ((claim.region && claim.region->r0 != Graph::zero) || (claim.function && claim.function->r0 != Graph::zero)) {
      r0 = trial.result(subjects[subjects[0].r0.value()], &point).find("r0")->number("r0", 0);
    }
    states_.emplace(trial.own().model, *trial.result(subjects[0], &point).find("values"), r0,
                    claim.region ? &*claim.region : nullptr);
    if (claim.rest.empty()) return;
    const std::vector<const Result*> results = trial.results(std::array{claim.rest.data()}, &point);
    result_ = results[0];
    rest_.resize(std::ssize(claim.rest));
    for (Index i = 0; i < rest_.size(); ++i) {
      answer_ = claim.rest[i].evaluate(results);
      rest_[i] = answer_.value;
    }
    if (rest_.allFinite()) states_->centre_on(rest_);
  }

  std::string rise() {
    if (!rest_.allFinite()) return {};
    Graph graph = claim_.function->graph;
    const auto slopes =
        sparse_jacobian(graph, {&claim_.function->value, 1}, members(states_->model.states, &State::symbol));
    Vector best;
    double steepest = -infinity;
    for (int k = 0; k < rise_draws + rise_moves && steepest <= 0; ++k) {
      const std::optional<Vector> x =
          k < rise_draws || best.size() == 0 ? states_->draw() : states_->near(best, k % 2 == 0 ? 1 : 0.2);
      if (!x) continue;
      const std::vector<double> values = states_->evaluate(*claim_.function, graph, *x);
      Vector gradient = Vector::Zero(x->size());
      for (const PartialDerivative& slope : slopes) gradient[slope.column] = values[slope.value];
      if (const double change = states_->relative_change(gradient, *x); change > steepest && change != 0)
        std::tie(best, steepest) = std::pair(*x, change);
    }
    return steepest > 0 ? with_place(best) : "";
  }

  /// Between a state inside the region and one outside lies a point of a face.
  void leave_region(std::size_t count, ClaimOutcome& outcome) {
    constexpr int halvings = 60;
    for (std::size_t k = 0; k < count && outcome.verdict != Verdict::refuted; ++k) {
      std::optional<Vector> inside = states_->draw(), outside = states_->draw(false);
      if (!inside) return;
      ++outcome.samples;
      for (int step = 0; outside && step < halvings; ++step) {
        const Vector middle = (*inside + *outside) / 2;
        (states_->is_in_region(middle) ? inside : outside) = middle;
      }
      if (!states_->is_interior(*inside)) continue;
      const std::vector<double> within = states_->evaluate(*claim_.region, claim_.region->graph, *inside);
      const std::vector<double> beyond =
          states_->evaluate(*claim_.region, claim_.region->graph, outside.value_or(*inside));
      for (const auto& [g, is_strict] : claim_.region->inequalities) {
        const Vector gradient = states_->gradient(g, *inside);
        const bool is_on_it =
            claim_.region->is_conjunction
                ? std::abs(within[g]) <= 1e-8 * gradient.cwiseProduct(*inside).cwiseAbs().sum() || beyond[g] < 0
                : (within[g] < 0) != (beyond[g] < 0);
        const double outwards = claim_.region->is_conjunction || beyond[g] < 0 ? -1 : 1;
        constexpr double clearly = 1e-6;
        if (is_on_it && outwards * states_->relative_change(gradient, *inside) > clearly)
          refute(outcome, "the flow leaves the region", *inside);
      }
    }
  }

  void find_rival(std::size_t count, ClaimOutcome& outcome) {
    if (result_->partial() || !rest_.allFinite()) {
      if (answer_.missing && !result_->partial()) refute(outcome, answer_.remark, {});
      return;
    }
    const Table& equilibria = *result_->find("equilibria");
    std::vector<Vector> saddles;

    for (std::size_t row = 0; row < equilibria.rows; ++row) {
      const std::vector<Series> columns = equilibria.series("states");
      const Vector x = Vector::NullaryExpr(rest_.size(), [&](Index i) { return columns[i][row]; });
      if (x == rest_) {
        if (equilibria.number("unstable", row) > 0 && !claim_.region)
          return refute(outcome, "the equilibrium is unstable", x);
      } else if (states_->is_interior(x)) {
        return refute(outcome, "another equilibrium lies in the interior", x);
      } else if (equilibria.number("stable", row) == 1 && !claim_.region) {
        return refute(outcome, "another equilibrium is stable", x);
      }
      if (x != rest_ && equilibria.number("stable", row) != 1) saddles.push_back(x);
    }
    for (std::size_t k = 0; k < count && outcome.verdict != Verdict::refuted && !must_stop(); ++k) {
      const std::optional<Vector> start = states_->draw();
      // An oscillation takes long, and the next start would be no different.
      if (start && simulate(*start, saddles, outcome) == Fate::Kind::oscillation) break;
    }
  }

 private:
  [[nodiscard]] std::string with_place(const Vector& x) const {
    return place_ + (place_.empty() || x.size() == 0 ? "" : ", ") + states_->written(x);
  }

  void refute(ClaimOutcome& outcome, std::string reason, const Vector& x) const {
    outcome.verdict = Verdict::refuted;
    outcome.reason = std::move(reason);
    outcome.counterexample = with_place(x);
    ++outcome.samples;
  }

  [[nodiscard]] Fate fate_from(const Vector& start) const {
    Model model = states_->model;
    for (Index i = 0; i < start.size(); ++i) model.states[i].initial = model.graph.constant(start[i]);
    return fate_of(std::move(model), states_->parameters);
  }

  /// Where a state dips to the integrator's tolerance, its errors alone can keep an oscillation going.
  [[nodiscard]] bool keeps_oscillating(const Fate& first) const {
    const auto is_resolved = [](const Fate& fate) {
      const Eigen::ArrayXd size = fate.least.cwiseAbs().cwiseMax(fate.greatest.cwiseAbs());
      return fate.kind == Fate::Kind::oscillation && ((fate.greatest - fate.least).array() > same_place * size).any() &&
             (fate.least.array().abs() >= same_range * size || fate.greatest.array() == fate.least.array()).all();
    };
    const Fate second = fate_from(first.state);
    if (!is_resolved(second)) return false;
    const Fate third = fate_from(second.state);
    const Eigen::ArrayXd range = second.greatest - second.least, next = third.greatest - third.least;
    return is_resolved(third) && (next - range).abs().maxCoeff() <= same_range * range.maxCoeff();
  }

  /// A trajectory that has not settled, or that rounding has left on a saddle, counts for nothing.
  Fate::Kind simulate(const Vector& start, std::span<const Vector> saddles, ClaimOutcome& outcome) const {
    const Fate fate = fate_from(start);
    const Eigen::ArrayXd sizes = fate.least.cwiseAbs().cwiseMax(fate.greatest.cwiseAbs());
    const auto is_at = [&](const Vector& x) {
      return ((fate.state - x).array().abs() <= same_place * sizes.max(x.array().abs())).all();
    };
    if (fate.state.size() == 0 || !fate.state.allFinite()) return Fate::Kind::failure;
    if (is_at(rest_)) {
      ++outcome.samples;
    } else if (fate.kind == Fate::Kind::rest && std::ranges::none_of(saddles, is_at)) {
      refute(outcome, "the trajectory from there comes to rest at " + states_->written(fate.state), start);
    } else if (fate.kind == Fate::Kind::oscillation) {
      if (keeps_oscillating(fate)) refute(outcome, "the trajectory from there keeps oscillating", start);
    } else if (!fate.drifting.empty() && std::ranges::none_of(saddles, is_at)) {
      outcome.reason =
          text("from {}, {} keeps growing", with_place(start), states_->model.states[fate.drifting[0]].name);
    }
    return fate.kind;
  }

  const FlowClaim& claim_;
  std::string place_;
  std::optional<StateSampler> states_;
  const Result* result_ = nullptr;
  Answer answer_;
  Vector rest_;
};

/// Calls `visit` at points of the box until it returns true. A point at which the model means nothing is passed over.
template <typename Visit>
void at_points(Trial& trial, const FlowClaim& claim, std::size_t count, const Visit& visit) {
  const std::vector<BoxPoint> points = admitted_points(trial, count);
  for (const BoxPoint& point : points) {
    try {
      if (FlowAtPoint there(trial, claim, point); visit(there, points.size())) return;
    } catch (const InputError&) {
      if (trial.box().empty()) throw;
    }
  }
}

}  // namespace

FlowClaim::FlowClaim(const Trial& trial) {
  const Entry& claim = trial.claim();
  const Entry* attracts = claim.find("attracts");
  const Entry& main = attracts != nullptr ? *attracts : *claim.find("invariant");
  for (const char* key : {"holds", "value", "equals", "printed", "rtol", "atol", "at", "invariant"}) {
    if (const Entry* extra = claim.find(key); extra != nullptr && extra != &main)
      extra->fail(text("'{}' cannot stand beside '{}'; remove one", key, main.key));
  }
  const Model& model = trial.own().model;
  if (depends_on_time(model) || !model.events.empty())
    main.fail(text("'{}' needs a model without the time t and without events; try hold = \"t=0\"", main.key));
  if (const Entry* bounds = attracts != nullptr ? claim.find("within") : &main) {
    region.emplace(bounds->as_formula(), trial.plain_subjects(), false);
    if (!region->is_condition)
      bounds->fail(text("'{}' needs a condition on the states, such as \"S >= 0 and S + I <= 1\"", bounds->key));
  }
  if (attracts == nullptr) return;
  if (trial.own().request.command != Command::equilibria)
    attracts->fail("'attracts' needs a run of the command equilibria");
  if (const Entry* lyapunov = claim.find("lyapunov")) {
    function.emplace(lyapunov->as_formula(), trial.plain_subjects(), true);
    if (function->is_condition) lyapunov->fail("'lyapunov' needs a function of the states, but this is a condition");
  }
  for (const State& state : model.states)
    rest.emplace_back(Source{attracts->place(), state.name, false}, trial.subjects(), attracts->as_formula());
}

std::string find_rise(Trial& trial, const FlowClaim& claim) {
  std::string place;
  at_points(trial, claim, 1 + trial.trials() / states_per_point,
            [&](FlowAtPoint& there, std::size_t) { return !(place = there.rise()).empty(); });
  return place;
}

ClaimOutcome sample_flow(Trial& trial, const FlowClaim& claim) {
  ClaimOutcome outcome{.evidence = Evidence::sampled};
  const std::size_t trials = std::max(trial.trials(), states_per_point);
  // A face costs little, and a trajectory much.
  at_points(trial, claim, claim.rest.empty() ? trials : trials / states_per_point,
            [&](FlowAtPoint& there, std::size_t points) {
              claim.rest.empty() ? there.leave_region(std::max(states_per_point, 5 * trials / points), outcome)
                                 : there.find_rival(std::max<std::size_t>(2, trials / 2 / points), outcome);
              return outcome.verdict == Verdict::refuted;
            });
  if (outcome.verdict == Verdict::refuted || !outcome.reason.empty()) return outcome;
  outcome.verdict = outcome.samples > 0 ? Verdict::holds : Verdict::inconclusive;
  if (outcome.samples == 0) {
    outcome.reason = admitted_points(trial, 1).empty() ? "no sample meets the premise"
                                                       : "no state was found in the region, or no trajectory settled";
  }
  return outcome;
}

}  // namespace bifold::analysis
