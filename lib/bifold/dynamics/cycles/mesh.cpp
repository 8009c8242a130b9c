#include "bifold/dynamics/cycles/mesh.hpp"

#include "bifold/core/linear/decompositions.hpp"

namespace bifold {
namespace {

/// Within intervals, relative to the states' units. At their ends, and in the period, the error is about its square.
constexpr double mesh_tolerance = 4e-6;
/// The error of a polynomial is this times h times the change of its leading coefficient over the length h.
constexpr double error_constant = 2.5e-4;
/// The e-folds of growth, and the radians of a free oscillation, that one interval may span.
constexpr double most_growth = 2.5, most_turn = 24;
/// Of a feature of the rates within an interval. A sigmoid has poles about that far from its middle, which the leading
/// coefficients of a coarse mesh do not show.
constexpr double most_feature_change = 1.5;
/// Of the period. Across a kink the error is of second order in the width, so this keeps it near the tolerance.
constexpr double widest_at_kink = 4e-3;
constexpr double spare = 1.2;
constexpr Index fewest_intervals = 8;

}  // namespace

MeshError::MeshError(const Collocation& system) : mesh_(system.orbit().mesh()) {
  const Orbit orbit = system.orbit();
  const Index count = orbit.intervals;
  Matrix leading(orbit.nodes.rows(), count);
  Vector x;
  for (Index j = 0; j < count; ++j) {
    orbit.combine(j, Scheme::radau().leading, x);
    leading.col(j) = x;
  }
  needs_.resize(count);
  stiffness.resize(count);
  lesser_stiffness.resize(count);
  for (Index j = 0; j < count; ++j) {
    const double h = orbit.width(j);
    x.setZero();
    for (const Index other : {(j + count - 1) % count, (j + 1) % count}) {
      const double ratio = h / orbit.width(other);
      x += (leading.col(other) * std::pow(ratio, Scheme::stages) - leading.col(j)).cwiseAbs() * (ratio / (1 + ratio));
    }
    needs_[j] = system.fineness * std::pow(error_constant / mesh_tolerance * x.cwiseQuotient(system.units()).maxCoeff(),
                                           1.0 / Scheme::nodes);
    needs_[j] = std::max(needs_[j], std::min(system.feature_change(j) / most_feature_change, 4.0));
    if (system.has_kink(j)) needs_[j] = std::max(needs_[j], std::min(h / widest_at_kink, 4.0));
    const std::optional<ComplexVector> rates = eigenvalues_of(h * system.period() * system.middle_slopes(j));
    stiffness[j] = lesser_stiffness[j] = infinity;
    if (!rates) continue;
    x = rates->cwiseAbs2();
    std::sort(x.begin(), x.end(), std::greater());
    stiffness[j] = std::sqrt(x[0]);
    lesser_stiffness[j] = std::sqrt(x[1]);
    const double expansion = std::max(rates->real().maxCoeff(), 0.0);
    needs_[j] = std::max({needs_[j], expansion / most_growth, rates->imag().maxCoeff() / most_turn});
    fastest_growth = std::max(fastest_growth, expansion / h);
    growth += expansion;
  }

  // The wanted width changes by no more than the distance gone, so that a moving front meets no coarse interval.
  Vector wanted(count);
  for (Index j = 0; j < count; ++j)
    wanted[j] = std::min(orbit.width(j) / std::max(needs_[j], 0.4), 1 / (system.fineness * (fewest_intervals - 2)));
  for (const Index sense : {Index{1}, count - 1}) {
    for (Index k = 0, j = 0; k < 2 * count; ++k, j = (j + sense) % count) {
      const Index next = (j + sense) % count;
      wanted[next] = std::min(wanted[next], wanted[j] + 0.25 * (orbit.width(j) + orbit.width(next)));
    }
  }
  graded_ = Vector::NullaryExpr(count, [&](Index j) { return orbit.width(j) / wanted[j]; });
}

bool MeshError::wants_change() const {
  return worst() > 1.1 || spare * graded_.sum() + 2 < 0.75 * static_cast<double>(graded_.size());
}

bool MeshError::repeats_after_half() const {
  constexpr double alike = 0.02;
  const Index half = needs_.size() / 2;
  for (Index j = 0; j < half; ++j) {
    const double ratio = (mesh_[j + 1] - mesh_[j]) / (mesh_[half + j + 1] - mesh_[half + j]);
    if (std::abs(ratio - 1) > alike || std::abs(needs_[j] - needs_[half + j]) > alike) return false;
  }
  return needs_.size() % 2 == 0;
}

Mesh MeshError::better() const {
  const double total = graded_.sum();
  const bool repeats = repeats_after_half();
  auto count = static_cast<Index>(std::clamp<double>(std::ceil(spare * total), fewest_intervals, most_intervals));
  count += repeats ? count % 2 : 0;
  Mesh mesh{0};
  double passed = 0;
  for (Index k = 1, j = 0; k < count; ++k) {
    const double goal = total * static_cast<double>(k) / static_cast<double>(count);
    for (; j + 1 < graded_.size() && passed + graded_[j] < goal; ++j) passed += graded_[j];
    mesh.push_back(std::lerp(mesh_[j], mesh_[j + 1], (goal - passed) / graded_[j]));
  }
  mesh.push_back(1);
  for (Index k = 0; repeats && k < count / 2; ++k) mesh[count / 2 + k] = 0.5 + mesh[k];
  return mesh;
}

Mesh even_mesh(double fineness) {
  const auto count = 2 * std::lround(fineness * fewest_intervals / 2);
  Mesh mesh(count + 1);
  for (Index j = 0; j <= count; ++j) mesh[j] = static_cast<double>(j) / static_cast<double>(count);
  return mesh;
}

Mesh halved(const Mesh& mesh) {
  Mesh finer{0};
  for (std::size_t j = 1; j < mesh.size(); ++j) finer.insert(finer.end(), {(mesh[j - 1] + mesh[j]) / 2, mesh[j]});
  return finer;
}

}  // namespace bifold
