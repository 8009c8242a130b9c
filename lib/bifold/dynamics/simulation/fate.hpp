#pragma once

#include <cstdint>

#include "bifold/model/vector_field.hpp"

namespace bifold {

/// What the trajectory from the initial state does in the long run.
struct Fate {
  enum class Kind : std::uint8_t { rest, drift, oscillation, failure };

  Kind kind = Kind::failure;
  Vector state;                 ///< Where it ends.
  Vector least, greatest;       ///< Of each state on the way.
  std::vector<Index> drifting;  ///< The states that keep moving away from 0.
  std::string failure;
};

/// Of a model that does not depend on time, without its events. A state of rest is accurate to about 1e-8 of the
/// greatest size of each state, also along a continuum, where no Newton's method can tell one member from the next.
[[nodiscard]] Fate fate_of(Model model, const std::vector<double>& parameters);

}  // namespace bifold
