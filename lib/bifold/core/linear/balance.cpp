#include "bifold/core/linear/balance.hpp"

#include <algorithm>
#include <queue>

namespace bifold {
namespace {

double size_of_entry(const Jacobian& jacobian, Index row, Index column) {
  const Pattern& pattern = *jacobian.pattern;
  const auto first = pattern.rows.begin() + pattern.starts[column],
             last = pattern.rows.begin() + pattern.starts[column + 1];
  const auto found = std::lower_bound(first, last, row);
  return found != last && *found == row ? std::abs(jacobian.values[found - pattern.rows.begin()]) : 0;
}

/// The logarithms of the units that make a maximum spanning tree of the couplings symmetric (by Prim's algorithm). The
/// strength of a coupling, J_ij J_ji, is the same in all units. Across one that goes one way, `base` is kept.
Vector symmetric_profile(const Jacobian& jacobian, const Vector& base) {
  const Pattern& pattern = *jacobian.pattern;
  Vector profile = Vector::Constant(pattern.states, not_a_number);
  std::priority_queue<std::tuple<double, int, double>> frontier;
  for (int root = 0; root < pattern.states; ++root) {
    for (frontier.emplace(0, root, base[root]); !frontier.empty();) {
      const auto [strength, j, logarithm] = frontier.top();
      frontier.pop();
      if (!std::isnan(profile[j])) continue;
      profile[j] = logarithm;
      for (int k = pattern.starts[j]; k < pattern.starts[j + 1]; ++k) {
        const int i = pattern.rows[k];
        if (!std::isnan(profile[i]) || jacobian.values[k] == 0 || pattern.mass[i] == 0) continue;
        const double out = std::abs(jacobian.values[k]), back = size_of_entry(jacobian, j, i);
        frontier.emplace(out * back, i,
                         logarithm + (std::isnormal(out / back) ? std::log(out / back) / 2 : base[i] - base[j]));
      }
    }
  }
  return profile;
}

/// Of the entries off the diagonal, in the units exp(profile).
double squared_norm(const Jacobian& jacobian, const Vector& profile) {
  double sum = 0;
  jacobian.for_each(jacobian.states(), [&](Index i, Index j, Index k) {
    if (i != j && jacobian.values[k] != 0)
      sum += std::norm(jacobian.pattern->mass[i] * jacobian.values[k] * std::exp(profile[j] - profile[i]));
  });
  return sum;
}

}  // namespace

bool undo_transport(Jacobian& jacobian, const Vector& scale) {
  // Units that span more than exp(harmful) magnify rounding to the size of the eigenvalues.
  constexpr double harmful = 30;
  const Index n = jacobian.states();
  const Vector own = Vector::Zero(n), scaled = scale.head(n).array().log();
  const double of_own = squared_norm(jacobian, own), of_scaled = squared_norm(jacobian, scaled);
  const Vector& base = of_scaled < of_own ? scaled : own;
  const Vector symmetric = symmetric_profile(jacobian, base);
  const bool suits = jacobian.pattern->sums == 0 && squared_norm(jacobian, symmetric) <= std::min(of_own, of_scaled);
  const Vector& profile = suits ? symmetric : base;
  jacobian.for_each(n, [&](Index i, Index j, Index k) {
    if (jacobian.magnitudes[k] == 0) return;
    const double factor = std::exp(profile[j] - profile[i]);
    jacobian.values[k] *= jacobian.values[k] == 0 ? 0 : factor;
    jacobian.magnitudes[k] *= std::min(factor, safe_range);
  });
  for (Index k = std::ssize(jacobian.pattern->rows); const auto [i, j] : jacobian.pattern->links) {
    const double factor = std::exp((j < n ? profile[j] : 0) - (i < n ? profile[i] : 0));
    jacobian.values[k] *= factor;
    jacobian.magnitudes[k++] *= factor;
  }
  return (symmetric - profile).maxCoeff() - (symmetric - profile).minCoeff() > harmful;
}

bool agree_on_unstable(const Spectrum& first, const Spectrum& second) {
  // Rounding scatters a false eigenvalue by a good part of its size.
  constexpr double repeated = 1e-6;
  const auto repeats = [&](const Eigenvalue& e) {
    return !e.is_unstable() || std::ranges::any_of(second.eigenvalues, [&](const Eigenvalue& other) {
      return std::abs(other.value - e.value) <= repeated * std::abs(e.value) + e.noise + other.noise;
    });
  };
  return !second.failed && std::ranges::all_of(first.eigenvalues, repeats);
}

void balance(const Jacobian& jacobian, Vector& units) {
  constexpr int most_sweeps = 40;
  constexpr double harmless = 8;
  const Vector& mass = jacobian.pattern->mass;
  const Vector entries = jacobian.values.cwiseAbs();
  const bool has_totals = mass.minCoeff() == 0;
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    Vector right = units.cwiseProduct(mass), left = (right.array() > 0).select(right.cwiseInverse(), 0.0);
    if (has_totals) {
      // A state that a total stands for moves with all its other members.
      const auto is_replaced = mass.array() == 0 && units.array() > 0;
      right = is_replaced.select(jacobian.product(entries, right), right);
      left = is_replaced.select(jacobian.transposed_product(entries, left).head(mass.size()), left);
    }
    const Vector rows = jacobian.product(entries, right), columns = jacobian.transposed_product(entries, left);
    bool has_changed = false;
    for (Index i = 0; i < units.size(); ++i) {
      const double ratio = mass[i] * rows[i] / units[i] / (columns[i] * units[i]);
      if (!std::isnormal(ratio) || (ratio < harmless && ratio > 1 / harmless)) continue;
      // The square root would do for one state alone, but two that feed each other would overshoot.
      units[i] = std::clamp(units[i] * std::cbrt(ratio), std::sqrt(all_but_zero), 1 / std::sqrt(all_but_zero));
      has_changed = true;
    }
    if (!has_changed) return;
  }
}

}  // namespace bifold
