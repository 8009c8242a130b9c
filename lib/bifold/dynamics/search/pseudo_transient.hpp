#pragma once

#include <optional>

#include "bifold/dynamics/stability/stability.hpp"

namespace bifold {

/// The equilibrium that `start` leads to: the one that it already is to a few per cent, stable or not; else the one at
/// which its trajectory comes to rest; else, if that oscillates or escapes, one that Newton's method finds from it.
/// The states of `held` stay as they are, and do not count for stability.
[[nodiscard]] std::optional<Equilibrium> pseudo_transient(Stability& stability, const Vector& start,
                                                          const InvariantFace& held = {});

/// The same, for a trace of infection. After a sharp epidemic the trajectory can come too near to
/// extinction to be followed; the endemic state is then sought from the epidemic's peak.
[[nodiscard]] std::optional<Equilibrium> pseudo_transient_outbreak(Stability& stability, const Vector& start,
                                                                   const InvariantFace& infected);

}  // namespace bifold
