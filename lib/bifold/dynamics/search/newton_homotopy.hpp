#pragma once

#include "bifold/core/support/random.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

struct HomotopyFinds {
  std::vector<Vector> equilibria;
  std::vector<Vector> near_misses;  ///< Where |lambda| dips and rises again: a small change of a parameter may do.
};

/// Looks for other equilibria on a curve F(x) = lambda v through a known one, for a seeded choice of v. Such a trail
/// climbs from a node to the saddle beside it however steep the rates are there, where Newton's method would leap
/// across.
[[nodiscard]] HomotopyFinds follow_homotopy(VectorField& field, const Vector& known, Random& random);

}  // namespace bifold
