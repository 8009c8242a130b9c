#pragma once

#include "bifold/dynamics/curves/curve_system.hpp"

namespace bifold {

/// A test function, whose sign is continuous along a curve.
struct Test {
  double value = 0;
  double noise = 0;

  [[nodiscard]] bool has_sign() const { return std::abs(value) > 100 * noise; }
};

/// What is watched along a curve. In each function the system must be factored at the point.
struct CurveReading {
  Spectrum spectrum;
  Spectrum others;  ///< Without the eigenvalues that are on the axis all along the curve.
  /// The curve's normal-form coefficient: 0 at a cusp, a generalised Hopf point or a degenerate branch point.
  Test degeneracy;
  Test overlap;     ///< Of the left and the right null vector: 0 at a Bogdanov-Takens point.
  double pull = 1;  ///< Of the parameters on the critical mode: 0 where a fold curve meets one of branch points.
  double coefficient = not_a_number;  ///< `degeneracy`, as the normal form has it.
};

[[nodiscard]] CurveReading take_reading(CurveSystem& system, const CurvePoint& point, PointType type);

[[nodiscard]] Test degeneracy(CurveSystem& system, const CurvePoint& point, PointType type);
[[nodiscard]] Test overlap(CurveSystem& system, const CurvePoint& point);
[[nodiscard]] Spectrum other_eigenvalues(CurveSystem& system, const CurvePoint& point, Spectrum spectrum);

/// The type of a curve of branch points, by a point with nothing special about it.
[[nodiscard]] PointType type_of(CurveSystem& system, const CurvePoint& point);

}  // namespace bifold
