#include "bifold/dynamics/symbolic/triangular.hpp"

#include <algorithm>
#include <numeric>

#include "bifold/dynamics/algebra/decision.hpp"

namespace bifold::algebra {
namespace {

struct PartlySolved {
  std::vector<Poly> equations;
  std::vector<Variable> unknowns;
  Rationals values;
  Condition guard;
};

class Triangulation {
 public:
  explicit Triangulation(const PolynomialSystem& system) : system_(system) {}

  void solve(PartlySolved part) {
    part.guard = propagated(part.guard);
    const KnownSigns known = known_from(propagated(system_.context & part.guard));
    if (simplified(part.guard, known_from(system_.context)).is_false() || !clean(part, known)) return;
    std::ranges::sort(part.equations);
    const auto is_product = [](const Poly& p) { return p.factors().powers.size() > 1; };
    if (const auto product = std::ranges::find_if(part.equations, is_product); product != part.equations.end()) {
      const Poly first = product->factors().powers[0].first;
      PartlySolved vanishing = part;
      vanishing.equations[product - part.equations.begin()] = first;
      *product = *product / first;
      return fork(std::move(vanishing), std::move(part), first);
    }
    if (!eliminate(part, known) && (system_.is_curve || (!finish(part, known) && !lower_degree(part, known))))
      leave_unsolved(std::move(part));
  }

  Decomposition found;

 private:
  /// Into the case in which p is 0, and that in which it is not.
  void fork(PartlySolved vanishing, PartlySolved other, const Poly& p) {
    other.guard &= has_sign(p, nonzero);
    for (PartlySolved* part : {&vanishing, &other}) {
      if (!system_.is_generic) {
        solve(std::move(*part));
      } else if (!attempt(Ring::current().work_left() / 2, [&] { solve(std::move(*part)); }).empty()) {
        found.is_complete = false;
      }
    }
  }

  /// Leaves each equation a product of different factors that may be 0. False if there is no solution.
  bool clean(PartlySolved& part, const KnownSigns& known) const {
    std::vector<Poly> pending = std::exchange(part.equations, {});
    while (!pending.empty()) {
      const Poly equation = reduced(pending.back()).numerator();
      pending.pop_back();
      if (equation.is_zero() || known.of(equation) == zero) {
        // What the guard says of an unknown must still be solved for.
        if (equation.is_zero() || !depends_on(equation, part.unknowns)) continue;
      }
      Poly rest = 1;
      for (const auto& [factor, exponent] : equation.factors().powers) {
        const bool is_special = system_.is_generic && !depends_on(factor, part.unknowns);
        if ((known.of_factor(factor) & zero) != 0 && !is_special) rest = rest * factor;
      }
      if (rest == 1) return false;
      if (const Signs signs = known.of_terms(rest); rest.size() > 1 && (signs & nonzero) != nonzero) {
        for (const PolyTerm& term : rest.terms()) pending.emplace_back(std::vector{term});
      } else if (!depends_on(rest, part.unknowns)) {
        part.guard &= has_sign(rest, zero);
        if (is_impossible(system_.context & part.guard, glance)) return false;
      } else if (std::ranges::count(part.equations, rest) == 0) {
        part.equations.push_back(rest);
      }
    }
    return true;
  }

  [[nodiscard]] bool is_plainly_nonzero(const Poly& p, const PartlySolved& part, const KnownSigns& known) const {
    return within(known.of(p), nonzero) || (system_.is_generic && !depends_on(p, part.unknowns));
  }

  /// If the leading coefficient of an equation in x may be 0, solves the two cases and returns true.
  bool split_on_lead(PartlySolved& part, std::size_t row, Variable x, const KnownSigns& known) {
    const Poly equation = part.equations[row], lead = equation.coefficient(x, equation.degree(x));
    if (is_plainly_nonzero(lead, part, known)) return false;
    PartlySolved vanishing = part;
    vanishing.equations[row] = equation - lead * power(Poly::of(x), equation.degree(x));
    vanishing.equations.push_back(lead);
    // The guard may hide what it is told of a polynomial with radicals, which would then be asked again for ever.
    if (!within(known_from(propagated(part.guard & has_sign(lead, nonzero))).of(lead) & known.of(lead), nonzero)) {
      throw Obstacle("a coefficient has a root in it that may make it 0");
    }
    fork(std::move(vanishing), std::move(part), lead);
    return true;
  }

  /// Prefers a pivot that cannot be 0, then a value whose sign is plain, so that the domain asks nothing of it.
  bool eliminate(PartlySolved& part, const KnownSigns& known) {
    std::optional<std::array<std::size_t, 6>> best;
    for (std::size_t row = 0; row < part.equations.size(); ++row) {
      const Poly& p = part.equations[row];
      for (const Variable x : part.unknowns) {
        if (p.degree(x) != 1 || !is_polynomial_in(p, x)) continue;
        const Poly slope = p.coefficient(x, 1);
        std::size_t uses = 0, open = 0;
        for (const Poly& other : part.equations) uses += other.degree(x) + (is_polynomial_in(other, x) ? 0 : 4);
        for (const Variable y : part.unknowns) open += depends_on(p, y) ? 1 : 0;
        const bool is_signed =
            (known.of_terms(slope) & nonzero) != nonzero && (known.of_terms(p.coefficient(x, 0)) & nonzero) != nonzero;
        const std::array<std::size_t, 6> rank{
            is_plainly_nonzero(slope, part, known) ? 0U : 1U,
            open == 1 ? 0U : (is_signed ? 1U : 3U) + (system_.kept.contains(x) ? 3U : 0U),
            (uses - 1) * p.size() * (depends_on(slope, part.unknowns) ? 2 : 1),
            p.size(),
            row,
            static_cast<std::size_t>(x)};
        if (!best || rank < *best) best = rank;
      }
    }
    if (!best) return false;
    const std::size_t row = (*best)[4];
    const auto x = static_cast<Variable>((*best)[5]);
    if (split_on_lead(part, row, x, known)) return true;
    const Poly p = part.equations[row];
    const Substitution value{{x, Rational(-p.coefficient(x, 0), p.coefficient(x, 1))}};
    part.equations.erase(part.equations.begin() + static_cast<long>(row));
    std::erase(part.unknowns, x);
    part.guard = substituted(part.guard, value);
    if (propagated(part.guard).is_false()) return true;
    for (Poly& equation : part.equations) equation = substituted(equation, value).numerator();
    part.values = substituted(part.values, value);
    solve(std::move(part));
    return true;
  }

  /// If the equations can be ordered so that each has one new unknown.
  bool finish(PartlySolved& part, const KnownSigns& known) {
    Triangular done{part.values, {}, part.unknowns, part.guard};
    for (Places left = places(part.equations.size()); !left.empty();) {
      const auto count_new = [&](std::size_t row) {
        return std::ranges::count_if(done.loose, [&](Variable x) { return depends_on(part.equations[row], x); });
      };
      const std::size_t row = std::ranges::min(left, {}, count_new);
      if (count_new(row) != 1) return false;
      const Poly p = part.equations[row];
      const Variable x = *std::ranges::find_if(done.loose, [&](Variable y) { return depends_on(p, y); });
      if (is_polynomial_in(p, x) && split_on_lead(part, row, x, known)) return true;
      done.roots.push_back({x, p});
      std::erase(done.loose, x);
      std::erase(left, row);
    }
    found.cases.push_back(std::move(done));
    return true;
  }

  /// One step of Euclid's algorithm, on the two equations of least degree in an unknown.
  bool lower_degree(PartlySolved& part, const KnownSigns& known) {
    std::optional<std::array<std::size_t, 5>> best;
    for (const Variable x : part.unknowns) {
      for (const std::size_t low : places(part.equations.size())) {
        for (const std::size_t high : places(part.equations.size(), low)) {
          const Poly &a = part.equations[high], &b = part.equations[low];
          if (b.degree(x) == 0 || a.degree(x) < b.degree(x) || !is_polynomial_in(a, x) || !is_polynomial_in(b, x))
            continue;
          // The first unknown that two equations share is taken out before any other, so that this ends.
          const std::array<std::size_t, 5> rank{static_cast<std::size_t>(x), static_cast<std::size_t>(b.degree(x)),
                                                b.size(), low, high};
          if (!best || rank < *best) best = rank;
        }
      }
    }
    if (!best) return false;
    const auto [x, degree, size, low, high] = *best;
    if (split_on_lead(part, low, static_cast<Variable>(x), known)) return true;
    part.equations[high] = pseudo_remainder(part.equations[high], part.equations[low], static_cast<Variable>(x));
    solve(std::move(part));
    return true;
  }

  void leave_unsolved(PartlySolved part) {
    for (const Poly& equation : part.equations) part.guard &= has_sign(equation, zero);
    found.cases.push_back({std::move(part.values), {}, std::move(part.unknowns), part.guard});
  }

  const PolynomialSystem& system_;
};

/// Where incidence is divided by a head count, no state occurs linearly. Gauss's elimination on the terms that are not
/// linear finds the combinations of rates that are, such as that for the head count.
void use_linear_combinations(ExactModel& model, const KnownSigns& known, Rationals& equations) {
  const auto is_curved = [](const Rational& shape) {
    return shape != 1 && !(shape.denominator() == 1 && shape.numerator().as_variable());
  };
  std::vector<std::pair<Rational, ShapeSum>> pivots;
  for (const std::size_t i : model.free) {
    const auto is_below = [&](Variable x) { return model.rates[i].denominator().degree(x) > 0; };
    ShapeSum row = model.terms()[i];
    for (const auto& [shape, pivot] : pivots) {
      if (row.contains(shape)) add_terms(row, -row.at(shape) / pivot.at(shape), pivot);
    }
    const auto curved = std::ranges::find_if(row, is_curved, &ShapeSum::value_type::first);
    if (curved != row.end() && within(known.of(curved->second), nonzero)) pivots.emplace_back(curved->first, row);
    if (curved != row.end() || std::ranges::count_if(model.states, is_below) < 2) continue;
    equations[i] = 0;
    for (const auto& [shape, coefficient] : row) equations[i] += shape * coefficient;
  }
}

/// The domain, without the upper bounds that follow from the lower ones and from the linear equations at rest, such as
/// that of the head count. They would only add conditions that are always true.
Condition needed_bounds(const ExactModel& model, const Condition& context) {
  Rationals equations = model.residuals();
  equations.push_back(std::accumulate(model.rates.begin(), model.rates.end(), Rational()));
  Condition floors, linear, ceilings;
  for (const Rational& equation : equations) {
    const auto has_constant_slope = [&](Variable x) {
      return is_polynomial_in(equation.numerator(), x) && !depends_on(equation.numerator().derivative(x), model.states);
    };
    if (std::ranges::all_of(model.states, has_constant_slope)) linear &= has_sign(equation, zero);
  }
  for (std::size_t i = 0; i < model.size(); ++i) {
    if (model.lower[i]) floors &= has_sign(Rational::of(model.states[i]) - *model.lower[i], non_negative);
  }
  for (std::size_t i = 0; i < model.size(); ++i) {
    const Condition ceiling =
        model.upper[i] ? has_sign(Rational::of(model.states[i]) - *model.upper[i], non_positive) : true;
    if (!implies(context & floors & linear, ceiling, glance)) ceilings &= ceiling;
  }
  return floors & ceilings;
}

}  // namespace

Decomposition triangulate(const PolynomialSystem& system) {
  PartlySolved whole{{}, system.unknowns, {}, system.guard};
  for (const Rational& equation : system.equations) whole.equations.push_back(equation.numerator());
  for (const Variable x : system.unknowns) whole.values.push_back(Rational::of(x));
  Triangulation triangulation(system);
  triangulation.solve(std::move(whole));
  return std::move(triangulation.found);
}

std::vector<Triangular> branches_of(ExactModel& model, Variable p, const Condition& range, const Condition& context) {
  PolynomialSystem system = equations_at_rest(model, context & range);
  system.context = context;
  system.guard &= range;
  system.unknowns.push_back(p);
  system.is_curve = true;
  return triangulate(system).cases;
}

PolynomialSystem equations_at_rest(ExactModel& model, const Condition& context) {
  PolynomialSystem system{model.residuals(), model.states, needed_bounds(model, context) & model.has_rates(), context};
  use_linear_combinations(model, known_from(context), system.equations);
  // Of the infected, the one that most rates depend on.
  const auto users = [&](std::size_t i) {
    const auto uses = [&](const Rational& rate) { return depends_on(rate, model.states[i]); };
    return model.model.states[i].infected ? std::ranges::count_if(model.rates, uses) : -1;
  };
  if (model.size() == 0) return system;
  if (const std::size_t i = std::ranges::max(places(model.size()), {}, users); users(i) > 0)
    system.kept = {model.states[i]};
  return system;
}

}  // namespace bifold::algebra
