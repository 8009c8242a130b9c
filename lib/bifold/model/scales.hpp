#pragma once

#include "bifold/model/sizes.hpp"

namespace bifold {

/// The equations at one point, with the magnitudes that their values would have if no terms cancelled.
struct Linearisation {
  const Vector &point, &residuals, &magnitudes;
  const Jacobian& jacobian;
  const Box& box;
};

/// What counts as a small change of each unknown, in the model's own units.
class Scales {
 public:
  Scales() = default;
  /// `usual` holds the magnitudes of the residuals with every unknown at its typical size.
  Scales(NaturalSizes natural, std::span<const Span> spans, Vector usual);

  /// The change of each unknown that counts as a unit of length here.
  void at(const Linearisation& here, Vector& scale) const;
  /// Whether the residuals are no larger than rounding the unknowns, each in its scale, would make them.
  [[nodiscard]] bool at_rounding_level(const Linearisation& here) const;
  /// Whether terms have grown so huge that their rounding leaves a residual which at typical sizes would be large.
  [[nodiscard]] bool hides_terms(const Linearisation& here) const;

  NaturalSizes sizes;
  Vector floor;   ///< For each unknown, the size below which nothing new happens.
  Vector weight;  ///< Its scale over its own size: many unknowns share one unit of length.

 private:
  [[nodiscard]] double felt_floor(const Linearisation& here, Index parameter) const;

  Vector usual_;
};

}  // namespace bifold
