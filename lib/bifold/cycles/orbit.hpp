#pragma once

#include <vector>

#include "bifold/cycles/scheme.hpp"

namespace bifold {

/// From 0 to 1, in fractions of the period.
using Mesh = std::vector<double>;

/// A periodic piecewise polynomial, as a view of the unknowns of a Collocation: the parameter, the period, and then the
/// states at the start and the Radau points of each interval.
class Orbit {
 public:
  static constexpr Index parameter = 0, period = 1, first_node = 2;

  Orbit(const Mesh& mesh, const Vector& y);

  const Mesh& mesh;
  const Index intervals;
  const Eigen::Map<const Matrix> nodes;  ///< A column for each.

  [[nodiscard]] double width(Index interval) const { return mesh[interval + 1] - mesh[interval]; }
  /// The fraction of the period at which a node lies.
  [[nodiscard]] double time_of(Index node) const;
  void combine(Index interval, const Scheme::Weights& weights, Vector& x) const;
  /// At any fraction of the period.
  void at(double time, Vector& x) const;
  /// When a state is greatest.
  [[nodiscard]] double time_of_peak(Index state) const;
};

/// The same unknowns, or a direction among them, on another mesh.
[[nodiscard]] Vector resampled(const Mesh& from, const Vector& y, const Mesh& to);

}  // namespace bifold
