#pragma once

#include "bifold/dynamics/search/interval_search.hpp"
#include "bifold/dynamics/search/multistart.hpp"
#include "bifold/dynamics/stability/stability.hpp"

namespace bifold {

struct Equilibria {
  std::vector<Equilibrium> isolated;  ///< In descending order of the states.
  std::vector<Continuum> families;
  Remarks remarks;
  bool is_complete = false;  ///< Interval arithmetic has shown that the domain holds no other.
};

/// Searches the domain, at one set of parameters after another.
class EquilibriumSearch {
 public:
  explicit EquilibriumSearch(Stability& stability) : starts(stability.field), stability_(stability) {}

  /// At the parameters of `at`, beginning with the `known` equilibria there, and without spectra. `effort` scales the
  /// length of the search.
  [[nodiscard]] Equilibria find(const Vector& at, std::span<const Vector> known, double effort);

  [[nodiscard]] IntervalSearch& intervals() { return intervals_ ? *intervals_ : intervals_.emplace(stability_.field); }

  Multistart starts;

 private:
  Stability& stability_;
  std::optional<IntervalSearch> intervals_;
};

/// Every equilibrium that can be found in the domain, at the parameters of the field's start.
[[nodiscard]] Equilibria find_equilibria(Stability& stability, double effort = 1);

/// The equilibria that `init` leads to, as it is and with its infected taken out.
[[nodiscard]] std::vector<Equilibrium> equilibria_from_init(Stability& stability, const Vector& at);

}  // namespace bifold
