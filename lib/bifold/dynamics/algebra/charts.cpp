#include "bifold/dynamics/algebra/charts.hpp"

#include <algorithm>

namespace bifold::algebra {
namespace {

/// Of the ways that one search takes, so many may differ from the best at each step, added up.
constexpr std::size_t most_detours = 5;

struct RankedStep {
  std::array<std::size_t, 4> rank;
  Substitution step;
};

/// The value of x for which a x + b has the signs, as the new x runs over the positive numbers, and 0 if that is
/// allowed. `is_clean` tells whether the sign of the old x then follows at sight.
std::optional<Rational> solved_literal(const Condition& literal, Variable x, const KnownSigns& known, bool& is_clean) {
  const Poly& p = literal.factors()[0];
  const Signs slope = known.of(p.coefficient(x, 1)), own = known.of(x);
  if (literal.signs() == zero ? !within(slope, nonzero) : slope != positive && slope != negative) return std::nullopt;
  Rational bound(-p.coefficient(x, 0), p.coefficient(x, 1));
  const Rational s = Rational::of(x);
  const Signs side = known.of(bound);
  if (literal.signs() == zero) {
    is_clean = within(side, own);
    return bound;
  }
  if (within(product_signs(literal.signs(), slope), non_negative)) {
    is_clean = own == any_sign || within(side, non_negative);
    if (!is_clean && within(side, non_positive)) return std::nullopt;
    return side == positive ? bound * (1 + s) : bound + s;
  }
  is_clean = own == any_sign || side == positive;
  if (own == positive) return bound / (1 + s);
  return within(own, non_negative) ? std::nullopt : std::optional(bound - s);
}

/// An unknown that this chart has not used. All charts share these, as the ring has room for few.
Variable slack_symbol(const Reparametrised& chart) {
  std::set<Variable> used = variables_of(chart.condition);
  for (const Substitution& step : chart.steps) {
    used.insert(step.begin()->first);
    gather(step.begin()->second.variables(), used);
  }
  for (Variable s = 0; s < std::ssize(Symbols::current()); ++s) {
    if (meaning(s).name == "<slack>" && !used.contains(s)) return s;
  }
  return new_unknown("<slack>");
}

bool search(const Reparametrised& from, const std::set<Variable>& kept, std::size_t detours,
            const std::function<bool(const Reparametrised&, bool)>& visit) {
  constexpr std::size_t most_steps = 40;
  const std::vector<Substitution> steps =
      from.steps.size() < most_steps ? chart_steps(from.condition, kept) : std::vector<Substitution>();
  if (detours == 0 && visit(from, steps.empty())) return true;
  for (std::size_t k = 0; k <= detours && k < steps.size(); ++k) {
    if (search(stepped(from, steps[k]), kept, detours - k, visit)) return true;
  }
  return false;
}

}  // namespace

Rational Reparametrised::operator()(Rational f) const {
  for (const Substitution& step : steps) f = substituted(f, step);
  return f;
}

ExactPoint Reparametrised::back(ExactPoint point) const {
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    const auto& [x, value] = *step->begin();
    std::set<Variable> used;
    gather(value.variables(), used);
    // What the condition no longer mentions may be anything of its sign.
    for (const Variable y : used) {
      if (is_unknown(y)) point.try_emplace(y, within(meaning(y).signs, non_positive) ? -1 : 1);
    }
    const std::optional<mpq_class> exact = substituted(value, as_substitution(point)).as_number();
    const std::optional<mpf_class> near = exact ? std::nullopt : WidePoint(point)(value);
    if (!exact && !near) throw Obstacle("a value is not defined");
    point[x] = exact ? *exact : mpq_class(*near);
  }
  return point;
}

std::vector<Substitution> chart_steps(const Condition& condition, const std::set<Variable>& kept) {
  const KnownSigns known = known_from(condition);
  const std::set<Poly> polynomials = polynomials_of(condition);
  std::set<Variable> fixed = kept;
  for (const Variable y : variables_of(condition)) {
    if (!is_unknown(y)) gather({&y, 1}, fixed);
  }
  std::vector<RankedStep> ranked;
  for (const Condition& literal : condition.conjuncts()) {
    if (!literal.is_literal() || literal.signs() == nonzero) continue;
    const Poly& p = literal.factors()[0];
    const bool is_equation = literal.signs() == zero;
    if (!is_equation && p.as_variable()) continue;
    for (const Variable x : p.variables()) {
      if (p.degree(x) != 1 || fixed.contains(x)) continue;
      std::size_t growth = 0;
      for (const Poly& other : polynomials)
        growth += other == p || other.size() == 1 ? 0 : other.size() * other.degree(x);
      bool is_clean = false;
      const std::optional<Rational> value =
          is_equation || growth > 0 ? solved_literal(literal, x, known, is_clean) : std::nullopt;
      if (!value) continue;
      // A bound on one variable is seldom what a theorem needs, and a premise is.
      const std::size_t kind = is_equation ? 0 : p.variables().size() > 1 ? 1 : 2;
      ranked.push_back({{is_equation ? 0U : 1U, (is_clean ? 0 : 3) + kind, p.size(), growth}, {{x, *value}}});
    }
  }
  std::ranges::stable_sort(ranked, {}, &RankedStep::rank);
  std::vector<Substitution> steps;
  for (RankedStep& next : ranked) {
    if (next.rank[0] == ranked.front().rank[0]) steps.push_back(std::move(next.step));
  }
  return steps;
}

Reparametrised stepped(const Reparametrised& chart, const Substitution& step) {
  const auto& [x, value] = *step.begin();
  Reparametrised next{chart.condition, chart.steps};
  if (!depends_on(value, x)) {
    next.steps.push_back(step);
    next.condition = substituted(chart.condition, step) & has_sign(value, meaning(x).signs) & is_defined(value);
  } else {
    // The new variable can be 0, which the meaning of the old one may forbid.
    const Variable s = slack_symbol(chart);
    const Substitution renamed{{x, substituted(value, {{x, Rational::of(s)}})}};
    next.steps.push_back(renamed);
    next.condition = substituted(chart.condition, renamed) & has_sign(renamed.at(x), meaning(x).signs) &
                     is_defined(renamed.at(x)) & has_sign(Rational::of(s), non_negative);
  }
  next.condition = propagated(next.condition);
  return next;
}

bool search_charts(const Reparametrised& from, const std::set<Variable>& kept,
                   const std::function<bool(const Reparametrised&, bool)>& visit) {
  for (std::size_t detours = 0; detours <= most_detours; ++detours) {
    if (search(from, kept, detours, visit)) return true;
  }
  return false;
}

}  // namespace bifold::algebra
