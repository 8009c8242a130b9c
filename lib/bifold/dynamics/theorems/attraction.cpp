#include "bifold/dynamics/theorems/attraction.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/algebra/charts.hpp"
#include "bifold/dynamics/algebra/writing.hpp"
#include "bifold/dynamics/theorems/boundedness.hpp"
#include "bifold/dynamics/theorems/candidates.hpp"
#include "bifold/dynamics/theorems/limit_set.hpp"
#include "bifold/dynamics/theorems/means.hpp"

namespace bifold::algebra {
namespace {

/// A candidate is tried at so many states for each of so many values of the parameters, before any proof.
constexpr std::size_t screened_parameters = 10, screened_states = 12;
/// The inequality of the means is tried in so many charts.
constexpr std::size_t most_charts = 24;

class AttractionProof {
 public:
  AttractionProof(ExactModel& model, const AttractionClaim& claim) : model_(model), claim_(claim) {}

  ProofAttempt run() {
    StateRegion region;
    if (const ProofAttempt kept = prove_invariant(model_, claim_.premise, claim_.within, region);
        kept.outcome != ProofAttempt::Outcome::proved) {
      return {.words = kept.outcome == ProofAttempt::Outcome::open
                           ? kept.words
                           : "the region is not invariant: the flow leaves it at " + written(kept.counterexample)};
    }
    closed_ = in_closure(region) & model_.on_level();
    for (const RegionFace& face : domain_faces(model_)) region.push_back(face);
    interior_ = in_interior(region);
    describe_rest();
    bounds_ = bound_orbits(model_, at_rest_ & closed_);
    if (!bounds_.obstacle.empty()) return {.words = bounds_.obstacle};

    if (claim_.function) {
      std::string why;
      const Rational function = claim_.function(rest_);
      return by_function({function}, level_views(model_, rest_), 3 * lemma, why) ? lasalle("")
                                                                                 : ProofAttempt{.words = why};
    }
    LimitSet limits = limit_set(bounds_);
    bool is_narrowed = false;
    attempt(2 * lemma, [&] { is_narrowed = bounds_.is_whole() && limits.narrow(); });
    if (is_narrowed) return by_comparison(limits);
    draw_samples();
    for (const Places& block : limits.open_blocks()) {
      if (samples_.empty()) break;
      for (const LyapunovCandidate& candidate : lyapunov_candidates(model_, rest_, is_positive_, block, samples_[0])) {
        if (std::string why; !rises(candidate.function) && by_function(candidate, {candidate.view}, lemma, why))
          return lasalle(candidate.written);
      }
    }
    return {.words = "none of the usual Lyapunov functions was shown to work; give one as 'lyapunov'"};
  }

 private:
  [[nodiscard]] static ProofAttempt lasalle(std::string function) {
    return {
        ProofAttempt::Outcome::proved,
        "the function never rises, trajectories are bounded, and by LaSalle's principle they tend to the equilibrium",
        {},
        std::move(function)};
  }

  [[nodiscard]] ProofAttempt by_comparison(const LimitSet& limits) const {
    ProofAttempt proof{
        ProofAttempt::Outcome::proved,
        "trajectories are bounded, and by comparison one state after another tends to its value at rest"};
    if (limits.linear_functions.empty()) return proof;
    proof.words =
        "in the long run the states keep bounds within which the function never rises, and the rest follows by "
        "comparison";
    ShortWriter write;
    for (const Rational& sum : model_.sums) write.keep_sums_of(sum);
    for (const Rationals& weights : limits.linear_functions) {
      Rationals terms;
      for (std::size_t i = 0; i < model_.size(); ++i) {
        if (!weights[i].is_zero()) terms.push_back(weights[i] * Rational::of(model_.states[i]));
      }
      proof.function += (proof.function.empty() ? "" : " + ") + write.sum_of(terms);
    }
    return proof;
  }

  void describe_rest() {
    for (std::size_t i = 0; i < model_.size(); ++i) {
      const Indeterminate state = meaning(model_.states[i]);
      rest_.push_back(claim_.rest[i] == zero ? 0
                                             : Rational::of(new_unknown(text("rest({})", state.name), state.typical)));
      is_positive_.push_back(claim_.rest[i] == positive);
      at_rest_ &= has_sign(rest_[i], claim_.rest[i]);
    }
    const Substitution there = model_.at(rest_);
    at_rest_ &= claim_.premise & substituted(model_.has_rates() & model_.on_level(), there);
    for (const Rational& rate : model_.rates) at_rest_ &= has_sign(substituted(rate, there), zero);
    at_rest_ = propagated(at_rest_);
    // The equations at rest, solved once for all that follows. Some, such as rest(W) = rest(I), have no parameter.
    related_ = {at_rest_};
    for (const Condition& part : at_rest_.conjuncts()) {
      if (part.signs() != zero || !std::ranges::includes(rest_variables(), part.factors()[0].variables()) ||
          part.factors()[0].size() != 2)
        continue;
      const std::vector<Substitution> steps = chart_steps(has_sign(related_(part.factors()[0]), zero));
      if (!steps.empty()) related_ = stepped(related_, steps[0]);
    }
    solved_ = related_;
    for (const bool keeps_rest : {true, false}) {
      for (auto steps = equation_steps(keeps_rest); !steps.empty(); steps = equation_steps(keeps_rest))
        solved_ = stepped(solved_, steps[0]);
    }
  }

  [[nodiscard]] std::set<Variable> rest_variables() const {
    std::set<Variable> all;
    for (const Rational& value : rest_) gather(value.variables(), all);
    return all;
  }

  [[nodiscard]] std::vector<Substitution> equation_steps(bool keeps_rest) const {
    std::vector<Substitution> steps =
        chart_steps(solved_.condition, keeps_rest ? rest_variables() : std::set<Variable>());
    std::erase_if(steps, [&](const Substitution& step) {
      const auto& [x, value] = *step.begin();
      return depends_on(value, x) || (keeps_rest && known_from(solved_.condition).of(value) != positive);
    });
    return steps;
  }

  [[nodiscard]] Condition in_solved(Condition condition) const {
    for (const Substitution& step : solved_.steps) condition = substituted(condition, step);
    return condition;
  }

  [[nodiscard]] Rationals in_solved(Rationals all) const {
    for (Rational& f : all) f = solved_(f);
    return all;
  }

  [[nodiscard]] LimitSet limit_set(const OrbitBounds& bounds) const {
    LimitSet limits(model_.states, in_solved(model_.rates), in_solved(rest_),
                    solved_.condition & in_solved(closed_ & bounds.away), in_solved(bounds.populations));
    for (std::size_t i = 0; i < model_.size(); ++i) {
      if (is_positive_[i] && known_from(propagated(interior_)).of(model_.states[i]) == positive)
        limits.positive_states.insert(i);
    }
    return limits;
  }

  void draw_samples() {
    Random random;
    search_charts(solved_, {}, [&](const Reparametrised& chart, bool is_last) {
      std::set<Variable> variables = variables_of(chart.condition), wanted = rest_variables();
      for (const Rational& parameter : model_.parameters) gather(parameter.variables(), wanted);
      for (const Variable x : wanted) gather(chart(Rational::of(x)).variables(), variables);
      for (std::size_t k = 0; is_last && k < 20 * screened_parameters && samples_.size() < screened_parameters; ++k) {
        const ExactPoint point =
            random_point(variables, known_from(chart.condition), 0.3 + 0.5 * static_cast<double>(k % 4), random);
        if (WidePoint there(point); seems_true(chart.condition, there))
          attempt(glance, [&] { samples_.emplace_back(chart.back(point)); });
      }
      return is_last;
    });
  }

  [[nodiscard]] bool rises(const Rational& function) const {
    const Rational change = derivative(function, model_.states, model_.rates);
    const Substitution view = level_views(model_, rest_).back();
    Random random;
    for (WidePoint point : samples_) {
      for (std::size_t k = 0; k < screened_states; ++k) {
        for (std::size_t i = 0; i < model_.size(); ++i) {
          const double size = rest_[i].is_zero() ? meaning(model_.states[i]).typical : point.number(rest_[i]);
          point.set(model_.states[i], wide(size * std::pow(10, random.uniform(-1, 1) * (k % 2 == 0 ? 0.2 : 1.5))));
        }
        for (const auto& [x, value] : view) point.set(x, point(value).value_or(wide(0)));
        if (point.number(change) > 0 && seems_true(region_condition(), point)) return true;
      }
    }
    return false;
  }

  /// Without its equations, which no sample meets exactly.
  [[nodiscard]] Condition region_condition() const {
    Condition kept;
    for (const Condition& part : closed_.conjuncts())
      kept &= part.signs() == zero ? !has_equation(claim_.within) : part;
    return kept;
  }

  /// Where -V' is 0, if it is shown to be >= 0 by the means, with each state in units of its value at rest.
  [[nodiscard]] std::optional<Condition> falls_by_means(const Rational& function, const Substitution& view,
                                                        const Condition& region) const {
    Substitution scaled, unscaled;
    Condition signs;
    const KnownSigns known = known_from(propagated(at_rest_ & region));
    for (std::size_t i = 0; i < model_.size(); ++i) {
      const Rational x = Rational::of(model_.states[i]);
      signs &= has_sign(x, is_positive_[i] || rest_[i].is_zero() ? known.of(model_.states[i]) : any_sign);
      if (!is_positive_[i]) continue;
      scaled.emplace(model_.states[i], x * rest_[i]);
      unscaled.emplace(model_.states[i], x / rest_[i]);
    }
    // A rate with an inflow is written as f(x) - f(X), which uses its equation at rest with no need to solve that.
    Rationals differences = model_.rates;
    Condition needed = claim_.premise & substituted(model_.has_rates(), model_.at(rest_));
    for (std::size_t i = 0; i < model_.size(); ++i) {
      const Rational there = substituted(model_.rates[i], model_.at(rest_));
      needed &= has_sign(rest_[i], claim_.rest[i]);
      if (model_.terms()[i].contains(1)) {
        differences[i] = differences[i] - there;
      } else if (depends_on(function, model_.states[i])) {
        needed &= has_sign(there, zero);
      }
    }
    const auto fall_in_units = [&](const Rationals& rates) {
      return substituted(substituted(-derivative(function, model_.states, rates), view), scaled);
    };
    Rational in_units = fall_in_units(differences);
    std::optional<Condition> vanishes;
    std::set<Rational> tried;
    const auto in_chart = [&](const Reparametrised& chart, bool is_last) {
      if (const Rational f = is_last ? chart(in_units) : 0; is_last && tried.insert(f).second)
        vanishes = by_means(f, model_.states, chart.condition & signs);
      return vanishes || tried.size() >= most_charts;
    };
    Reparametrised few{propagated(needed)};
    for (const Substitution& step : related_.steps) few = stepped(few, step);
    attempt(lemma / 2, [&] { search_charts(few, rest_variables(), in_chart); });
    if (vanishes) return substituted(*vanishes, unscaled);
    tried.clear();
    in_units = fall_in_units(model_.rates);
    attempt(lemma, [&] { search_charts(related_, rest_variables(), in_chart); });
    if (!vanishes) attempt(lemma / 2, [&] { search_charts(solved_, {}, in_chart); });
    return vanishes ? std::optional(substituted(*vanishes, unscaled)) : std::nullopt;
  }

  /// If -V' is a positive definite form in the distances from rest, by Sylvester's criterion.
  [[nodiscard]] std::optional<Condition> falls_as_squares(const Rational& fall) const {
    const Rational f = solved_(fall);
    const Rationals rest = in_solved(rest_);
    Places used = places(model_.size());
    std::erase_if(used, [&](std::size_t i) { return !depends_on(f, model_.states[i]); });
    const RationalMatrix hessian = submatrix(jacobian(jacobian({&f, 1}, model_.states)[0], model_.states), used, used);
    Rational form;
    Condition is_definite, vanishes;
    for (std::size_t a = 0; a < used.size(); ++a) {
      const auto distance = [&](std::size_t k) { return Rational::of(model_.states[used[k]]) - rest[used[k]]; };
      for (std::size_t b = 0; b < used.size(); ++b) {
        if (depends_on(hessian[a][b], model_.states)) return std::nullopt;
        form += hessian[a][b] * distance(a) * distance(b) / 2;
      }
      is_definite &= has_sign(determinant(submatrix(hessian, places(a + 1), places(a + 1))), positive);
      vanishes &= has_sign(Rational::of(model_.states[used[a]]) - rest_[used[a]], zero);
    }
    return form == f && implies(solved_.condition, is_definite, lemma) ? std::optional(vanishes) : std::nullopt;
  }

  bool by_function(const LyapunovCandidate& candidate, const std::vector<Substitution>& views, std::size_t work,
                   std::string& why) {
    OrbitBounds bounds = bounds_;
    why = "the function may not be continuous, or not grow, where trajectories go";
    if (!bound_by_function(model_, at_rest_ & closed_, interior_, candidate.function, bounds)) return false;
    why = "trajectories were not shown to be bounded";
    if (!bounds.is_whole()) return false;

    const Rational fall = -derivative(candidate.function, model_.states, model_.rates);
    const Condition region = closed_ & bounds.away;
    why = "the function was not shown never to rise";
    if (!implies(at_rest_ & region, is_defined(fall), lemma)) return false;
    std::optional<Condition> vanishes;
    for (const Substitution& view : views) {
      if (!vanishes) vanishes = falls_as_squares(substituted(fall, view));
      if (!vanishes) vanishes = falls_by_means(candidate.function, view, region);
    }
    if (!vanishes && !implies(solved_.condition & in_solved(region), has_sign(solved_(fall), non_negative), work))
      return false;

    why = "the function never rises, but LaSalle's condition was not shown: trajectories might stay where it is level";
    for (const Condition& level : {vanishes.value_or(false), has_sign(fall, zero) & vanishes.value_or(true)}) {
      if (level.is_false()) continue;
      LimitSet limits = limit_set(bounds);
      limits.learn(in_solved(level));
      if (limits.narrow()) return true;
    }
    return false;
  }

  ExactModel& model_;
  const AttractionClaim& claim_;
  Condition closed_, interior_;
  Rationals rest_;
  std::vector<bool> is_positive_;
  Condition at_rest_;  ///< On the parameters and the values at rest.
  Reparametrised related_, solved_;
  OrbitBounds bounds_;
  std::vector<WidePoint> samples_;
};

}  // namespace

ProofAttempt prove_attraction(ExactModel& model, const AttractionClaim& claim) {
  return AttractionProof(model, claim).run();
}

}  // namespace bifold::algebra
