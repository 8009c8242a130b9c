#pragma once

#include "bifold/core/continuation/system.hpp"
#include "bifold/dynamics/cycles/cyclic.hpp"
#include "bifold/dynamics/cycles/orbit.hpp"
#include "bifold/dynamics/cycles/reduced_field.hpp"
#include "bifold/model/invariant_face.hpp"

namespace bifold {

/// Periodic orbits as a defining system: x' = f(x, p) at the Radau points of a mesh, and continuity between intervals.
/// The stages of each interval are eliminated by themselves, which leaves a cycle of small links.
///
/// The durations of all the intervals are unknowns, and of the updates that the equations then allow, the shortest is
/// taken. That makes the integral of each update against x' vanish, which is the phase condition. It also moves the
/// mesh with the orbit, so that a step may shift a spike by many times its own width.
class Collocation final : public System {
 public:
  /// The states of `face`, numbered as the motion's, stay 0.
  Collocation(ReducedField& reduced, InvariantFace face, double tolerance);

  /// Another system for the same family.
  [[nodiscard]] Collocation with_tolerance(double tolerance) const;

  bool linearise(const Vector& y) override;
  bool factor(const Vector& normal, const Vector& scale) override;
  void newton_step(double gap, Vector& step) override { solve(1, gap, step); }
  void null_direction(Vector& direction) override { solve(0, 1, direction); }
  void scale(Vector& scale) override;
  bool at_rounding_level() override { return true; }
  const Box& box(const Vector& /*y*/) override { return box_; }
  [[nodiscard]] double tolerance() const override { return tolerance_; }
  /// Moves the point to `next_mesh`, if one was asked for and the orbit can be found on it.
  void adapt(CurvePoint& point, Vector& curvature) override;

  // Of the last point that was factored:
  [[nodiscard]] Orbit orbit() const { return {reduced.size(), y_}; }
  [[nodiscard]] double parameter() const { return y_[Orbit::parameter]; }
  [[nodiscard]] double period() const { return y_[Orbit::period]; }
  /// Of each state's errors: about its range.
  [[nodiscard]] const Vector& units() const { return units_; }
  /// df/dx at the middle of an interval, in those units.
  [[nodiscard]] Matrix middle_slopes(Index interval) const;
  /// Carries a small change through an interval, in those units.
  [[nodiscard]] Matrix transfer(Index interval) const { return cycle_.links[interval].leftCols(reduced.size()); }
  /// The integral of the trace of df/dx over an interval.
  [[nodiscard]] double divergence(Index interval) const;
  /// How far the smooth features of the rates change within an interval, and whether a kink lies in it.
  [[nodiscard]] double feature_change(Index interval) const;
  [[nodiscard]] bool has_kink(Index interval) const;
  /// The largest range of a state relative to its size.
  [[nodiscard]] double amplitude() const { return amplitude_; }

  /// How many intervals have been condensed so far.
  [[nodiscard]] Index work() const { return work_; }

  ReducedField& reduced;
  Mesh next_mesh;
  double fineness = 1;  ///< How many times more intervals are wanted than the shape of the orbit needs.
  const InvariantFace face;

 private:
  void measure();
  /// At a node of an interval; the first is the last stage of the interval before.
  [[nodiscard]] const double* features_at(Index interval, Index node) const;
  bool condense(Index interval);
  void set_borders(const Vector& normal);
  void solve(double constant, double gap, Vector& step);

  double tolerance_;
  Index work_ = 0;
  Box box_;
  Vector y_, spreads_, units_, field_scale_, solution_;
  double amplitude_ = 0, parameter_unit_ = 1;
  Matrix stages_, rates_, slopes_, features_;  ///< A column, or n + 1 of them, for each stage.
  std::vector<RowMatrix> responses_;
  CyclicSolver cycle_;
};

}  // namespace bifold
