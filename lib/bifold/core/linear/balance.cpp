#include "bifold/core/linear/balance.hpp"

#include <algorithm>

namespace bifold {
namespace {

double size_of_entry(const Jacobian& jacobian, Index row, Index column) {
  const Pattern& pattern = *jacobian.pattern;
  const auto first = pattern.rows.begin() + pattern.starts[column],
             last = pattern.rows.begin() + pattern.starts[column + 1];
  const auto found = std::lower_bound(first, last, row);
  return found != last && *found == row ? std::abs(jacobian.values[found - pattern.rows.begin()]) : 0;
}

/// The logarithms of the units that make a spanning tree of each array's couplings symmetric, centred on 0.
Vector transport_profile(const Jacobian& jacobian) {
  const Pattern& pattern = *jacobian.pattern;
  Vector profile = Vector::Constant(pattern.states, not_a_number);
  std::vector<int> reached;
  std::vector<bool> is_alone(pattern.states, false);
  for (int root = 0; root < pattern.states; ++root) {
    if (!std::isnan(profile[root])) continue;
    profile[root] = 0;
    reached.assign(1, root);
    for (std::size_t next = 0; next < reached.size(); ++next) {
      const int j = reached[next];
      for (int k = pattern.starts[j]; k < pattern.starts[j + 1]; ++k) {
        const int i = pattern.rows[k];
        if (pattern.arrays[i] != pattern.arrays[j] || !std::isnan(profile[i])) continue;
        const double ratio = std::abs(jacobian.values[k]) / size_of_entry(jacobian, j, i);
        if (!std::isnormal(ratio)) continue;
        profile[i] = profile[j] + (ratio == 1 ? 0 : std::log(ratio) / 2);
        reached.push_back(i);
      }
    }
    const double middle = (profile(reached).minCoeff() + profile(reached).maxCoeff()) / 2;
    for (const int i : reached) profile[i] -= middle;
    is_alone[root] = reached.size() == 1;
  }
  // What is not carried itself follows what it reacts with.
  jacobian.for_each(pattern.states, [&](Index i, Index j, Index k) {
    if (jacobian.values[k] == 0 || pattern.arrays[i] == pattern.arrays[j] || is_alone[i] == is_alone[j]) return;
    (is_alone[i] ? profile[i] : profile[j]) = is_alone[i] ? profile[j] : profile[i];
  });
  return profile;
}

}  // namespace

Transport undo_transport(const Jacobian& jacobian, Vector& units) {
  // Of the logarithm of the profile at its ends.
  constexpr double mildest = 3, harmful = 15, steepest = 300;
  constexpr double most_growth = 30;
  const Pattern& pattern = *jacobian.pattern;
  const Vector profile = transport_profile(jacobian);
  const double steepness = profile.maxCoeff();
  if (!(steepness > mildest)) return Transport::mild;
  bool is_ring = false, suits = steepness < steepest && pattern.sums == 0 && pattern.mass.minCoeff() > 0;
  jacobian.for_each(pattern.states, [&](Index i, Index j, Index k) {
    const double size = pattern.mass[i] * std::abs(jacobian.values[k]), factor = std::exp(profile[j] - profile[i]);
    if (factor <= most_growth || size == 0) return;
    if (pattern.arrays[i] != pattern.arrays[j]) {
      suits = false;
    } else if (size * factor > most_growth * size_of_entry(jacobian, j, i)) {
      is_ring = true;
    }
  });
  if (is_ring) return Transport::mild;  // what comes round again does not pile up
  if (!suits) return steepness > harmful ? Transport::remains : Transport::mild;
  units.array() *= profile.array().exp();
  return Transport::undone;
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
