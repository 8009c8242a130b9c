#include "bifold/cycles/motion.hpp"

#include "bifold/support/random.hpp"

namespace bifold {

Motion::Motion(Field& field, const Vector& rest) : field(field), whole_(Vector::Zero(field.unknowns())) {
  for (Index i = 0; i < field.states(); ++i) (field.pattern().mass[i] != 0 ? free : fixed_).push_back(i);
  rate.resize(size());
  slopes.setZero(size(), size() + 1);
  choose_logarithms(rest.head(field.unknowns()));
}

// A state stays positive if its rate is not negative at 0, wherever the others are.
void Motion::choose_logarithms(const Vector& rest) {
  constexpr int probes = 24;
  for (const Index i : free) is_logarithmic.push_back(rest[i] > 0 ? 1 : 0);
  const Box box = field.box(rest);
  Random random;
  Vector probe = rest, rates;
  for (int quiet = 0; quiet < probes; ++quiet) {
    for (Index i = 0; i < field.states(); ++i) {
      const auto place = std::ranges::find(free, i);
      const bool keeps_sign = place == free.end() || is_logarithmic[place - free.begin()] != 0;
      const double reach = 4 * std::max(std::abs(rest[i]), field.sizes().typical[i]);
      probe[i] = keeps_sign ? rest[i] * std::exp(random.uniform(-8, 4)) : rest[i] + reach * random.uniform(-1, 1);
    }
    probe[field.states()] = field.spans()[0].at(random.uniform());
    probe = probe.cwiseMax(box.lower).cwiseMin(box.upper);
    for (Index k = 0; k < size(); ++k) {
      if (is_logarithmic[k] == 0) continue;
      const double value = std::exchange(probe[free[k]], 0.0);
      field.residuals(probe, rates);
      probe[free[k]] = value;
      if (rates[free[k]] >= 0) continue;
      is_logarithmic[k] = 0;
      quiet = 0;
    }
  }
}

Vector Motion::coordinates(const Vector& y) const {
  return Vector::NullaryExpr(size(),
                             [&](Index i) { return is_logarithmic[i] != 0 ? std::log(y[free[i]]) : y[free[i]]; });
}

Vector Motion::stretch(const Vector& y) const {
  return Vector::NullaryExpr(size(), [&](Index i) { return is_logarithmic[i] != 0 ? 1 / y[free[i]] : 1; });
}

// A total's residual has the coefficient 1 for the state that it fixes.
const Vector& Motion::whole(const double* x, double parameter) {
  for (Index i = 0; i < size(); ++i) whole_[free[i]] = is_logarithmic[i] != 0 ? std::exp(x[i]) : x[i];
  whole_[field.states()] = parameter;
  if (fixed_.empty()) return whole_;
  for (const Index i : fixed_) whole_[i] = 0;
  field.residuals(whole_, excess_);
  for (const Index i : fixed_) whole_[i] = -excess_[i];
  return whole_;
}

bool Motion::evaluate(const double* x, double parameter) {
  if (!field.linearise(whole(x, parameter))) return false;
  const Jacobian& jacobian = field.jacobian();
  const Index n = field.states();
  for (Index i = 0; i < size(); ++i) rate[i] = field.residuals()[free[i]];
  Matrix& all = fixed_.empty() ? slopes : all_slopes_;
  all.setZero(n, n + 1);
  jacobian.for_each(n + 1, [&](Index i, Index j, Index k) { all(i, j) = jacobian.values[k]; });
  for (Index j = 0; j <= size() && !fixed_.empty(); ++j) {
    const Index column = j < size() ? free[j] : n;
    for (Index i = 0; i < size(); ++i) {
      slopes(i, j) = all(free[i], column);
      for (const Index total : fixed_) slopes(i, j) -= all(free[i], total) * all(total, column);
    }
  }
  for (Index i = 0; i < size(); ++i) {
    if (is_logarithmic[i] == 0) continue;
    const double value = whole_[free[i]], inverse = 1 / value;
    if (!std::isnormal(inverse)) return false;
    for (Index k = 0; k < size(); ++k) slopes(k, i) *= value;
    for (Index k = 0; k <= size(); ++k) slopes(i, k) *= inverse;
    rate[i] *= inverse;
    slopes(i, i) -= rate[i];
  }
  return true;
}

}  // namespace bifold
