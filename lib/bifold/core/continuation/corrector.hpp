#pragma once

#include <optional>

#include "bifold/core/continuation/system.hpp"

namespace bifold {

/// The curve between two neighbouring points, as the cubic with their tangents. Lengths are in the first one's scale.
class Arc {
 public:
  Arc(const CurvePoint& first, const CurvePoint& second);

  const CurvePoint& from;
  const CurvePoint& to;

  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] Vector at(double fraction) const;
  [[nodiscard]] Vector direction(double fraction) const;
  /// How far along the chord y lies: 0 at `from`, 1 at `to`.
  [[nodiscard]] double fraction_of(const Vector& y) const;
  /// Where a coordinate takes a value that lies between its values at the ends.
  [[nodiscard]] double fraction_where(Index coordinate, double value) const;
  /// Whether y is as near to the arc as a point of the curve would be, give or take `slack`.
  [[nodiscard]] bool is_near(const Vector& y, double slack) const;

 private:
  [[nodiscard]] std::array<double, 3> weights(double fraction) const;

  double length_;
  double end_speed_;
};

/// Newton's method on G(y) = 0 within a hyperplane.
class Corrector {
 public:
  explicit Corrector(System& system) : system_(system) {}

  /// From `point.y`, across `direction` as `point.scale` measures angles, and no further than `reach`. On success the
  /// point has its own scale and its tangent on the side of `direction`, and the system is linearised there.
  bool correct(CurvePoint& point, const Vector& direction, double reach);
  /// The same with one coordinate held.
  bool correct_holding(CurvePoint& point, Index coordinate, double reach);

  [[nodiscard]] std::optional<CurvePoint> point_at(const Arc& arc, double fraction);
  /// The point at which a coordinate has exactly this value.
  [[nodiscard]] std::optional<CurvePoint> point_where(const Arc& arc, Index coordinate, double value);
  /// Whether the curve goes through y, which has this error, within this arc.
  [[nodiscard]] bool passes_through(const Arc& arc, const Vector& y, double error = tolerance::rough);

  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  double update(const Vector& y, const Vector& scale);
  bool finish(CurvePoint& point);

  System& system_;
  Vector normal_, step_;
  int iterations_ = 0;
};

/// Where an arc from inside a box to outside it first meets an edge.
struct Exit {
  Index coordinate = 0;
  double value = 0;
  double fraction = 0;
};

/// Nothing if the arc ends inside the box, or outside it by no more than rounding.
[[nodiscard]] std::optional<Exit> find_exit(const Arc& arc, const Box& box);

}  // namespace bifold
