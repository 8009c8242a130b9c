#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/dynamics/symbolic/members.hpp"
#include "bifold/dynamics/symbolic/thresholds.hpp"
#include "bifold/model/vector_field.hpp"
#include "bifold/results/derivation/derivation.hpp"

namespace bifold::algebra {
namespace {

constexpr std::size_t triangulation_work = 700'000, equilibrium_work = 900'000;
/// So many samples are tried for one at which an equilibrium is real; nobody reads more terms than so many.
constexpr std::size_t equilibrium_samples = 60, most_equilibrium_terms = 600;
/// The residual of an equilibrium, relative to the terms of the rates.
constexpr double at_rest_within = 1e-9;

class EquilibriumWriter {
 public:
  EquilibriumWriter(Derivation& derivation, const Triangular& state, std::size_t& count)
      : own_(derivation), model_(derivation.model), state_(state), count_(count) {}

  void add_all() {
    std::size_t terms = 0;
    for (const Rational& value : state_.values) terms += value.size();
    for (const Triangular::Root& root : state_.roots) terms += root.equation.size();
    if (terms > most_equilibrium_terms) throw Obstacle("their formulas are too long");
    if (state_.roots.size() != 1) return add(std::nullopt, state_.roots.empty() ? state_.guard : true);
    const auto& [x, equation] = state_.roots.front();
    if (equation.degree(x) != 2 || !is_polynomial_in(equation, x)) return add(std::nullopt, true);
    const auto [roots, discriminant] =
        quadratic_roots(Rational(equation.coefficient(x, 1), equation.coefficient(x, 2)),
                        Rational(equation.coefficient(x, 0), equation.coefficient(x, 2)));
    for (const Rational& root : roots) {
      std::optional<Condition> guard;
      attempt(glance, [&, &x = x, &discriminant = discriminant] {
        guard = has_sign(discriminant, non_negative) & substituted(state_.guard, {{x, root}});
      });
      add(root, guard.value_or(true));
    }
  }

 private:
  [[nodiscard]] std::vector<WidePoint> points_at(std::size_t sample, const std::optional<Rational>& root) const {
    WidePoint point = own_.sample(sample);
    if (!root) return with_roots(state_, point);
    const std::optional<mpf_class> value = point(*root);
    if (!value) return {};
    point.set(state_.roots[0].unknown, *value);
    return {point};
  }

  /// Nothing if the states have no values there.
  [[nodiscard]] std::optional<bool> is_at_rest(WidePoint& point) const {
    VectorField field(model_.equations, own_.numbers(point));
    Vector y = field.start();
    for (Index i = 0; i < field.states(); ++i) y[i] = point.number(state_.values[i]);
    if (!y.allFinite() || !field.linearise(y)) return std::nullopt;
    return field.backward_error() < at_rest_within;
  }

  /// The equilibria at the set values that an equation which is no polynomial shows by changing its sign.
  [[nodiscard]] std::vector<WidePoint> bracketed_roots() const {
    constexpr int steps = 120, halvings = 60;
    constexpr double decades = 6;
    std::vector<WidePoint> found;
    const auto& [x, equation] = state_.roots.front();
    WidePoint point = own_.sample(0);
    const auto is_above = [&, &x = x, &equation = equation](double value) {
      point.set(x, wide(value));
      return point.number(equation) > 0;
    };
    const auto node = [&, &x = x](int k) {
      return std::abs(meaning(x).typical) * std::sinh(k * decades * std::log(10) / steps) / 1e3;
    };
    for (int k = -steps; k < steps; ++k) {
      double lower = node(k), upper = node(k + 1);
      const bool first = is_above(lower);
      if (first == is_above(upper)) continue;
      for (int step = 0; step < halvings; ++step)
        (is_above((lower + upper) / 2) == first ? lower : upper) = (lower + upper) / 2;
      if (is_at_rest(point) == true) found.push_back(point);
    }
    return found;
  }

  void add(const std::optional<Rational>& root, const Condition& guard) {
    if (is_impossible(guard, glance / 2)) return;
    Condition exists;
    for (const Condition whole = propagated(guard); const Condition& part : whole.conjuncts())
      exists &= implies(true, part, glance / 4) ? true : part;
    const bool is_transcendental =
        state_.roots.size() == 1 && !is_polynomial_in(state_.roots[0].equation, state_.roots[0].unknown);
    std::optional<bool> is_confirmed;
    WidePoint shown = own_.sample(0);
    for (std::size_t k = 0; k < equilibrium_samples && !is_confirmed; ++k) {
      std::vector<WidePoint> points =
          is_transcendental ? (k == 0 ? bracketed_roots() : std::vector<WidePoint>()) : points_at(k, root);
      for (WidePoint& point : points) {
        if (!is_confirmed) is_confirmed = is_at_rest(point);
      }
      if (points.size() > 1)
        std::erase_if(points, [&](WidePoint& point) { return !seems_in_domain(model_, state_.values, point); });
      if (k == 0 && points.size() == 1) shown = points[0];
    }
    if (!is_confirmed) throw Obstacle("no real solution was found to check their formulas with");
    if (!*is_confirmed) return own_.contradicted("an equilibrium");

    const std::string label = text("equilibrium[{}]", ++count_);
    for (const auto& [x, equation] : state_.roots) {
      own_.write.define(x, root.value_or(Rational::of(x)));
      const std::string polynomial =
          is_transcendental ? own_.write(equation, false) : own_.write.polynomial(equation, x, false);
      own_.rows.push_back({"polynomial", label, meaning(x).name, polynomial, polynomial});
    }
    for (std::size_t i = 0; i < model_.size(); ++i) {
      const bool is_root = root && state_.values[i] == Rational::of(state_.roots[0].unknown);
      own_.add("state", label, model_.model.states[i].name, is_root ? *root : state_.values[i], shown);
    }
    if (!exists.is_true() && polynomials_of(exists).size() <= 3) {
      own_.rows.push_back({"exists_if", label, "", own_.write(exists), own_.write(exists, false)});
    }
  }

  Derivation& own_;
  const ExactModel& model_;
  const Triangular& state_;
  std::size_t& count_;
};

}  // namespace

void solve_equilibria(Derivation& derivation) {
  derivation.part("the equilibria", triangulation_work, [&] {
    PolynomialSystem system = equations_at_rest(derivation.model, true);
    system.is_generic = true;
    Decomposition found = triangulate(system);
    if (!found.is_complete)
      derivation.remarks.note("There may be further equilibria, for which no closed form was found.");
    derivation.equilibria = std::move(found.cases);
  });
  std::erase_if(derivation.equilibria, [&](const Triangular& state) {
    if (state.loose.empty()) return false;
    std::vector<std::string> names;
    names.reserve(state.loose.size());
    for (const Variable x : state.loose) names.push_back(meaning(x).name);
    derivation.remarks.note(
        text("Some equilibria have no closed form: they form a continuum, or their equations cannot be solved for {}.",
             join(names, ", ")));
    return true;
  });
}

void derive_equilibria(Derivation& derivation) {
  std::size_t count = 0;
  for (const Triangular& state : derivation.equilibria) {
    derivation.part("some equilibria", equilibrium_work,
                    [&] { EquilibriumWriter(derivation, state, count).add_all(); });
  }
}

}  // namespace bifold::algebra
