#include "bifold/dynamics/cycles/reduced_field.hpp"

#include "bifold/core/support/random.hpp"

namespace bifold {

ReducedField::ReducedField(VectorField& field, const Vector& rest)
    : field(field), whole_(Vector::Zero(field.unknowns())) {
  for (Index i = 0; i < field.states(); ++i) (field.pattern().mass[i] != 0 ? free : fixed_).push_back(i);
  choose_logarithms(rest.head(field.unknowns()));
}

// A state stays positive if its rate is not negative at 0, wherever the others are.
void ReducedField::choose_logarithms(const Vector& rest) {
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

Vector ReducedField::coordinates(const Vector& y) const {
  return Vector::NullaryExpr(size(),
                             [&](Index i) { return is_logarithmic[i] != 0 ? std::log(y[free[i]]) : y[free[i]]; });
}

Vector ReducedField::stretch(const Vector& y) const {
  return Vector::NullaryExpr(size(), [&](Index i) { return is_logarithmic[i] != 0 ? 1 / y[free[i]] : 1; });
}

// A total's residual has the coefficient 1 for the state that it fixes.
const Vector& ReducedField::whole(const double* x, double parameter) {
  for (Index i = 0; i < size(); ++i) whole_[free[i]] = is_logarithmic[i] != 0 ? std::exp(x[i]) : x[i];
  whole_[field.states()] = parameter;
  if (fixed_.empty()) return whole_;
  for (const Index i : fixed_) whole_[i] = 0;
  field.residuals(whole_, excess_);
  for (const Index i : fixed_) whole_[i] = -excess_[i];
  return whole_;
}

bool ReducedField::evaluate(const Matrix& states, double parameter, Matrix& rates, Matrix& slopes) {
  const Index n = size(), count = states.cols();
  points_.resize(field.unknowns(), count);
  for (Index k = 0; k < count; ++k) points_.col(k) = whole(states.col(k).data(), parameter);
  if (!field.linearise_each(points_, values_)) return false;
  rates.resize(n, count);
  slopes.setZero(n, count * (n + 1));
  for (Index k = 0; k < count; ++k) {
    double *const rate = &rates(0, k), *const slope = &slopes(0, k * (n + 1));
    for (Index i = 0; i < n; ++i) rate[i] = values_(free[i], k);
    spread_slopes(&values_(field.states(), k), slope);
    for (Index i = 0; i < n; ++i) {
      if (is_logarithmic[i] == 0) continue;
      const double value = points_(free[i], k), inverse = 1 / value;
      if (!std::isnormal(inverse)) return false;
      for (Index l = 0; l < n; ++l) slope[i * n + l] *= value;
      for (Index l = 0; l <= n; ++l) slope[l * n + i] *= inverse;
      rate[i] *= inverse;
      slope[i * n + i] -= rate[i];
    }
  }
  return true;
}

/// From the Jacobian's entries to a dense matrix, which comes as zeros. A fixed state moves against its total's others.
void ReducedField::spread_slopes(const double* entries, double* slopes) {
  const Index n = field.states();
  if (!fixed_.empty()) all_slopes_.setZero(n, n + 1);
  double* const all = fixed_.empty() ? slopes : all_slopes_.data();
  field.jacobian().for_each(n + 1, [&](Index i, Index j, Index k) { all[j * n + i] = entries[k]; });
  for (Index j = 0; j <= size() && !fixed_.empty(); ++j) {
    const Index column = j < size() ? free[j] : n;
    for (Index i = 0; i < size(); ++i) {
      double slope = all_slopes_(free[i], column);
      for (const Index total : fixed_) slope -= all_slopes_(free[i], total) * all_slopes_(total, column);
      slopes[j * size() + i] = slope;
    }
  }
}

}  // namespace bifold
