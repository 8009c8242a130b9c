#pragma once

#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/linear/dense_lu.hpp"
#include "bifold/model/invariant_face.hpp"

namespace bifold {

/// Newton's method from afar, kept inside the domain.
class GlobalNewton {
 public:
  struct Strategy {
    const InvariantFace* face = nullptr;  ///< States held at 0.
    std::span<const Vector> deflated;     ///< Equilibria to steer away from.
    /// Shortens each step until the next would be shorter still. Without that, it leaps barriers but may wander.
    bool cautious = true;
    bool parameter_moves = false;  ///< Goes to the nearest point of any branch, which finds narrow isolas.
  };

  explicit GlobalNewton(VectorField& field);

  /// True if y has come to within about 1e-8 of an equilibrium, or as near as a singular one allows.
  bool converge(Vector& y, const Strategy& strategy);

 private:
  bool factor(const Strategy& strategy);
  void solve(const Vector& residuals, const Strategy& strategy, Vector& step);
  [[nodiscard]] double deflation_factor(const Vector& y, std::span<const Vector> roots) const;
  bool move(const Vector& y, double length);

  VectorField& field_;
  std::optional<BorderedSolver<double>> sparse_;  ///< For a large model.
  DenseLu<double> lu_;
  Matrix singular_;  ///< The scaled matrix, where it has no factors.
  Vector row_weights_;
  bool is_singular_ = false;
  Vector scale_, step_, tangent_, trial_, trial_residuals_, trial_step_;
};

}  // namespace bifold
