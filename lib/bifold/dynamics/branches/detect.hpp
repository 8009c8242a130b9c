#pragma once

#include <optional>

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/dynamics/branches/equilibrium_system.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"

namespace bifold {

/// What the last step lets one expect of the next.
struct Trend {
  double step = infinity;  ///< The step that ends just past the nearest zero of an eigenvalue's real part or of dp/ds.
  /// The step that takes one eigenvalue across the axis from each side, which no count would show.
  double exchange = infinity;
};

[[nodiscard]] Trend find_trend(const BranchRow& from, const BranchRow& to, double length);

/// Finds the special points within a step by two independent means: the signs of dp/ds and of the orientation, and the
/// numbers of unstable eigenvalues.
class Detector {
 public:
  Detector(VectorField& field, EquilibriumSystem& system) : field_(field), system_(system) {}

  /// Nothing if the two disagree or a point cannot be located: the step must then be shortened. A `forced` step is
  /// itself the best bracket to be had, and nothing means that what happens in it is no bifurcation.
  [[nodiscard]] std::optional<std::vector<SpecialPoint>> detect(const BranchRow& from, const BranchRow& to,
                                                                const Trend& trend, bool forced);

 private:
  struct Changes;

  std::optional<SpecialPoint> real_crossing(const Arc& arc, const Changes& changes);
  std::optional<SpecialPoint> branch_point(const Arc& arc, const Changes& changes);
  bool add_hopf_points(const BranchRow& from, const BranchRow& to, bool forced, std::vector<SpecialPoint>& points);
  SpecialPoint bracketed(PointKind kind, const Arc& arc, double fraction);

  VectorField& field_;
  EquilibriumSystem& system_;
};

}  // namespace bifold
