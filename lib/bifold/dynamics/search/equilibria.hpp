#pragma once

#include "bifold/dynamics/stability/stability.hpp"

namespace bifold {

struct Equilibria {
  std::vector<Equilibrium> isolated;  ///< In descending order of the states.
  std::vector<Continuum> families;
  Remarks remarks;
};

/// Every equilibrium that can be found in the domain, at the parameters of the field's start. `effort` scales the
/// length of the search.
[[nodiscard]] Equilibria find_equilibria(Stability& stability, double effort = 1);

/// The equilibria that `init` leads to, as it is and with its infected taken out: all that is tried in a large model.
[[nodiscard]] std::vector<Equilibrium> equilibria_from_init(Stability& stability, const Vector& at);

}  // namespace bifold
