#pragma once

#include "bifold/core/continuation/tolerances.hpp"

namespace bifold {

struct CurvePoint {
  Vector y;
  Vector scale;                 ///< The change of each unknown that counts as a unit of length here.
  Vector tangent;               ///< Of unit length in that scale.
  int orientation = 1;          ///< The sign of det [G_y; tangent], which changes where curves cross.
  double error = not_a_number;  ///< A length.

  void reverse() {
    tangent = -tangent;
    orientation = -orientation;
  }
};

/// A defining system G(y) = 0 with one equation fewer than unknowns, whose solutions form curves.
class System {
 public:
  virtual ~System() = default;

  /// Evaluates G and G_y; false if they are not defined at y. What follows refers to this point.
  virtual bool linearise(const Vector& y) = 0;
  /// Factors [G_y; normal]; false if it is singular.
  virtual bool factor(const Vector& normal, const Vector& scale) = 0;
  /// Solves G_y step = -G with normal . step = gap.
  virtual void newton_step(double gap, Vector& step) = 0;
  /// Solves G_y direction = 0 with normal . direction = 1.
  virtual void null_direction(Vector& direction) = 0;
  virtual void scale(Vector& scale) = 0;
  /// Whether G is as small as rounding lets it be.
  virtual bool at_rounding_level() = 0;
  /// Whether each entry of G is even within the rounding of its own terms, so that no update could do better.
  [[nodiscard]] virtual bool is_exact() { return false; }
  /// Whether an update, though short, may have changed what is read from the tangent that was found before it.
  [[nodiscard]] virtual bool is_tangent_doubtful(const Vector& /*update*/, const Vector& /*tangent*/) const {
    return false;
  }
  /// Where the curve is wanted. A step goes only a little past it.
  virtual const Box& box(const Vector& y) = 0;

  /// The sign of the factored matrix's determinant.
  virtual int orientation() { return 1; }
  /// Newton's method stops at an update of this length.
  [[nodiscard]] virtual double tolerance() const { return tolerance::resolution; }
  /// A chance to renew borders or meshes at an accepted point, which may be expressed anew, together with the
  /// curve's second derivative there.
  virtual void adapt(CurvePoint& /*point*/, Vector& /*curvature*/) {}
};

}  // namespace bifold
