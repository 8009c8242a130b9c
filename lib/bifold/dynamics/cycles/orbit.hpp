#pragma once

#include <functional>
#include <vector>

#include "bifold/dynamics/cycles/scheme.hpp"

namespace bifold {

/// From 0 to 1, in fractions of the period.
using Mesh = std::vector<double>;

/// A periodic piecewise polynomial, as a view of the unknowns of a Collocation: the parameter, the period, the states
/// at the start and the Radau points of each interval, and last the times of the mesh, from 0 to the period.
class Orbit {
 public:
  static constexpr Index parameter = 0, period = 1, first_node = 2;

  Orbit(Index states, const Vector& y);

  /// How many unknowns there are.
  [[nodiscard]] static Index size(Index states, Index intervals) {
    return first_node + intervals * Scheme::nodes * states + intervals + 1;
  }

  const Index intervals;
  const Eigen::Map<const Matrix> nodes;  ///< A column for each.
  const Eigen::Map<const Vector> times;

  [[nodiscard]] double duration(Index interval) const { return times[interval + 1] - times[interval]; }
  // As fractions of the period:
  [[nodiscard]] double start(Index interval) const { return times[interval] / times[intervals]; }
  [[nodiscard]] double width(Index interval) const { return duration(interval) / times[intervals]; }
  [[nodiscard]] double time_of(Index node) const;
  [[nodiscard]] Mesh mesh() const;
  /// The interval that holds a fraction of the period, and how far through it that is.
  [[nodiscard]] std::pair<Index, double> place_of(double time) const;

  void combine(Index interval, const Scheme::Weights& weights, Vector& x) const;
  /// At any fraction of the period.
  void at(double time, Vector& x) const;
  /// Where a function of the fraction of the period is greatest between a node's neighbours, and its value there.
  [[nodiscard]] std::pair<double, double> peak_near(Index node, const std::function<double(double)>& height) const;
  /// When a state is greatest.
  [[nodiscard]] double time_of_peak(Index state) const;

  /// The orbit's own unknowns, or a direction among them, on another mesh.
  [[nodiscard]] Vector resampled(const Vector& unknowns, const Mesh& to) const;
};

}  // namespace bifold
