#pragma once

#include "bifold/dynamics/cycles/collocation.hpp"

namespace bifold {

/// How well a mesh resolves the orbit at which a Collocation was last factored.
class MeshError {
 public:
  static constexpr Index most_intervals = 2000;

  explicit MeshError(const Collocation& system);

  /// The largest number of intervals that would be needed in place of one: above 1, the tolerance is missed.
  [[nodiscard]] double worst() const { return needs_.maxCoeff(); }
  /// Whether another mesh would be more accurate where it must be, or much smaller.
  [[nodiscard]] bool wants_change() const;
  /// One that spreads the error evenly, with as many intervals as the tolerance takes. An orbit whose second half
  /// mirrors its first keeps a mesh that does, or the error would open each pitchfork and lead off the family.
  [[nodiscard]] Mesh better() const;

  [[nodiscard]] bool repeats_after_half() const;

  /// For each interval, its duration times the largest eigenvalue of df/dx in modulus.
  Vector stiffness;
  Vector lesser_stiffness;    ///< The same of the next largest.
  double fastest_growth = 0;  ///< The largest real part of an eigenvalue anywhere, times the period.
  double growth = 0;          ///< The integral of the largest real part, where it is positive.

 private:
  Mesh mesh_;
  Vector needs_, graded_;
};

[[nodiscard]] Mesh even_mesh(double fineness);
[[nodiscard]] Mesh halved(const Mesh& mesh);

}  // namespace bifold
