#pragma once

#include "bifold/core/linear/spectrum.hpp"
#include "bifold/dynamics/cycles/mesh.hpp"

namespace bifold {

constexpr double largest_trusted_error = 1e-3;

struct Multipliers {
  /// The logarithms of all but the trivial one. It has failed if they cannot be trusted.
  Spectrum logarithms;
  double trivial_error = 0;
};

/// Of the orbit at which the system was last factored. The direction of the flow is taken out of each interval's
/// transfer matrix, so the trivial multiplier cannot mix with the others, and its distance from 1 checks them.
[[nodiscard]] Multipliers floquet_multipliers(Collocation& system, const MeshError& mesh_error);

}  // namespace bifold
