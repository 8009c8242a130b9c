#pragma once

#include "bifold/dynamics/stability/null_space.hpp"
#include "bifold/dynamics/stability/stability.hpp"

namespace bifold {

/// F = 0 in two parameters, minimally augmented by the test g of a BorderedNullSpace or a HopfSystem:
///
///     fold     F_x is singular
///     branch   F_y loses rank, which is too many equations, but consistent where the crossing persists
///     hopf     F_x has the eigenvalue i frequency, and that is one more unknown
///
/// Newton's step is a solution of F_y d = -F plus a move within the kernel of F_y, which a small system fixes. That
/// needs only derivatives of g along a few directions, never its gradient.
class CurveSystem final : public System {
 public:
  CurveSystem(Stability& stability, PointKind kind, Index multiplicity = 1);

  /// To be called before work at a point far from the last.
  void move_to(const Vector& y);

  bool linearise(const Vector& y) override;
  bool factor(const Vector& normal, const Vector& scale) override;
  void newton_step(double gap, Vector& step) override;
  void null_direction(Vector& direction) override;
  void scale(Vector& scale) override;
  bool at_rounding_level() override { return field.at_rounding_level(); }
  const Box& box(const Vector& y) override { return field.box(y); }
  void adapt(CurvePoint& point, Vector& curvature) override;

  Stability& stability;
  VectorField& field;
  const PointKind kind;
  const Index multiplicity;
  BorderedNullSpace null;  ///< Of F_x, for a fold or a simple branch point.
  HopfSystem hopf_system;  ///< For a Hopf point.

 private:
  [[nodiscard]] bool has_null() const { return kind != PointKind::hopf && multiplicity == 1; }
  void add_conditions();
  void combine(const Vector& moves, Vector& step) const;

  BorderedNullSpace surface_;  ///< Of F_y.
  InvariantFace face_;
  bool is_aimed_ = false;
  double frequency_ = 0;
  Vector particular_, gaps_;
  Matrix slopes_;  ///< Of the conditions, and last of the normal, by the moves.
};

}  // namespace bifold
