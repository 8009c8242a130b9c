#pragma once

#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/dynamics/symbolic/exact_model.hpp"

namespace bifold::algebra {

/// g >= 0, or g > 0. An equation is two of them.
struct RegionFace {
  Rational g;
  bool is_strict = false;
};
using StateRegion = std::vector<RegionFace>;

[[nodiscard]] StateRegion domain_faces(const ExactModel& model);
[[nodiscard]] Condition in_region(const StateRegion& region);
[[nodiscard]] Condition in_closure(const StateRegion& region);
/// Relative to the region's equations.
[[nodiscard]] Condition in_interior(const StateRegion& region);
[[nodiscard]] bool has_equation(const StateRegion& region);

/// The end of an attempt to prove something.
struct ProofAttempt {
  enum class Outcome : std::uint8_t { proved, refuted, open };

  Outcome outcome = Outcome::open;
  std::string words;          ///< How it was proved, or why it is false or open.
  ExactPoint counterexample;  ///< Checked exactly.
  std::string function;       ///< The Lyapunov function, if one was used.
};

/// That no trajectory from the region, within the domain, leaves it, for any parameters that meet the premise (Nagumo).
/// If so, `kept` gets its faces and those of the domain that are not crossed either.
[[nodiscard]] ProofAttempt prove_invariant(const ExactModel& model, const Condition& premise, const StateRegion& region,
                                           StateRegion& kept);

}  // namespace bifold::algebra
