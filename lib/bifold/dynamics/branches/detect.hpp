#pragma once

#include "bifold/dynamics/stability/matching.hpp"
#include "bifold/dynamics/stability/stability.hpp"

namespace bifold {

/// Finds the special points within the steps of a branch by two independent means: the signs of dp/ds and of the
/// orientation, and the exponents, each followed from step to step.
class Detector {
 public:
  Detector(Stability& stability, EquilibriumSystem& system)
      : stability_(stability), field_(stability.field), system_(system) {}

  /// Nothing if the two disagree or a point cannot be located: the step must then be shortened. A `forced` step is
  /// itself the best bracket to be had, and nothing means that what happens in it is no bifurcation.
  [[nodiscard]] std::optional<std::vector<SpecialPoint>> detect(const PathRow& from, const PathRow& to, bool forced);
  /// Takes note of an accepted step. Returns the one that ends just past the nearest zero ahead.
  double accept(const PathRow& from, const PathRow& to);
  void forget() { trend_ = {}; }

 private:
  /// What the last step lets one expect of the next.
  struct Trend {
    std::vector<Complex> velocities;  ///< Of the exponents at its end.
    double length = 0;
    double step = infinity;
  };
  struct Changes;
  struct Parabola;

  [[nodiscard]] std::vector<Match> follow_exponents(const Spectrum& before, const Spectrum& now, double length) const;
  [[nodiscard]] Parabola parabola(Match pair, double before, double now, double length) const;
  [[nodiscard]] bool was_foreseen(const PathRow& from, const PathRow& to, std::span<const Match> matches) const;
  [[nodiscard]] Changes changes_in(const PathRow& from, const PathRow& to) const;
  std::optional<SpecialPoint> real_crossing(const Arc& arc, const Changes& changes);
  std::optional<SpecialPoint> branch_point(const Arc& arc, const Changes& changes);
  [[nodiscard]] bool is_alone(const SpecialPoint& point, const PathRow& from, const PathRow& to);
  bool add_oscillations(const Arc& arc, const Changes& changes, bool may_bracket, std::vector<SpecialPoint>& points);
  bool add_touches(const PathRow& from, const PathRow& to, const Changes& changes, std::vector<SpecialPoint>& points);

  Stability& stability_;
  VectorField& field_;
  EquilibriumSystem& system_;
  Trend trend_;
};

}  // namespace bifold
