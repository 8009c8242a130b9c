#include "bifold/dynamics/symbolic/reproduction.hpp"

#include <algorithm>

namespace bifold::algebra {

ExactEpidemic::ExactEpidemic(const ExactModel& model)
    : epidemic_(model.equations, parameter_values(model.model), model.symbolic, false) {
  infected.assign(epidemic_.infected.begin(), epidemic_.infected.end());
  Translation translate = model.translation(epidemic_.infections.model.graph);
  Rationals gains, losses;
  std::vector<Variable> carriers, others;
  Substitution none;
  for (const std::size_t i : infected) {
    gains.push_back(translate(epidemic_.split.infections[i]));
    losses.push_back(gains.back() - translate(model.model.states[i].rate));
    carriers.push_back(model.states[i]);
    none.emplace(model.states[i], 0);
  }
  infections = substituted(jacobian(gains, carriers), none);
  transitions = substituted(jacobian(losses, carriers), none);
  for (const std::size_t i : infected) {
    if (!substituted(model.rates[i], none).is_zero()) throw Obstacle("infection arises with nobody infected");
  }
  for (const Index i : epidemic_.uninfected) others.push_back(model.states[i]);
  healthy_.emplace(epidemic_.healthy.model, model.parameters, model.long_numerals, others);
}

Rationals ExactEpidemic::with_infected(std::span<const Rational> uninfected) const {
  Rationals all(epidemic_.model.states.size());
  for (std::size_t k = 0; k < uninfected.size(); ++k) all[epidemic_.uninfected[k]] = uninfected[k];
  return all;
}

RationalMatrix next_generation_matrix(const RationalMatrix& infections, const RationalMatrix& transitions) {
  Places entered;
  RationalMatrix rows;
  for (std::size_t i = 0; i < infections.size(); ++i) {
    if (std::ranges::all_of(infections[i], &Rational::is_zero)) continue;
    entered.push_back(i);
    rows.push_back(solved(transposed(transitions), infections[i]));
  }
  return submatrix(rows, places(rows.size()), entered);
}

std::optional<RealRoots> real_roots_of(const Monic& c) {
  if (c.size() == 2) return RealRoots{{-c[1]}};
  if (c.size() == 3) {
    const auto [roots, discriminant] = quadratic_roots(c[1], c[2]);
    return RealRoots{{roots[0], roots[1]}, has_sign(discriminant, non_negative)};
  }
  if (!std::all_of(c.begin() + 1, c.end() - 1, std::mem_fn(&Rational::is_zero))) return std::nullopt;
  return RealRoots{{applied(Op::power, -c.back(), 1 / Rational(std::ssize(c) - 1))}, has_sign(c.back(), non_positive)};
}

CriticalMode critical_mode(const ExactModel& model, const Substitution& point, std::size_t row, std::size_t column) {
  const RationalMatrix j = substituted(model.jacobian(), point);
  const Rationals right = null_vector(j, row, column), left = null_vector(transposed(j), column, row);
  CriticalMode mode{model.in_all_states(right)};

  for (std::size_t k = 0; k < left.size(); ++k) {
    if (left[k].is_zero()) continue;
    mode.overlap += left[k] * right[k];
    const RationalMatrix hessian =
        substituted(jacobian(jacobian({&model.rates[model.free[k]], 1}, model.states)[0], model.states), point);
    for (std::size_t a = 0; a < model.size(); ++a) {
      Rational sum;
      for (std::size_t b = 0; b < model.size(); ++b) sum += hessian[a][b] * mode.direction[b];
      mode.quadratic += left[k] * mode.direction[a] * sum;
    }
  }
  mode.quadratic = mode.quadratic / 2;
  mode.regular = mode.overlap * determinant(submatrix(j, places(j.size(), row), places(j.size(), column)));
  return mode;
}

}  // namespace bifold::algebra
