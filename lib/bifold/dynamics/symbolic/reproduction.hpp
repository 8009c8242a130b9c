#pragma once

#include "bifold/dynamics/epidemic/epidemic.hpp"
#include "bifold/dynamics/symbolic/exact_model.hpp"

namespace bifold::algebra {

/// The next-generation method in exact functions, with the same new infections as the numerics take.
class ExactEpidemic {
 public:
  /// The model must outlive this. Throws an Obstacle.
  explicit ExactEpidemic(const ExactModel& model);

  /// The uninfected alone, in their own variables.
  [[nodiscard]] ExactModel& healthy() { return *healthy_; }
  /// Values of the uninfected, with zeros for the infected put in.
  [[nodiscard]] Rationals with_infected(std::span<const Rational> uninfected) const;

  Places infected;
  RationalMatrix infections, transitions;  ///< F and V, in the variables of the uninfected.

 private:
  Epidemic epidemic_;
  std::optional<ExactModel> healthy_;
};

/// F V^-1 on the compartments that new infections enter; it has no other rows.
[[nodiscard]] RationalMatrix next_generation_matrix(const RationalMatrix& infections,
                                                    const RationalMatrix& transitions);

/// The real roots of a factor of degree 1 or 2, or the positive one of z^k = c, and the condition for having them.
struct RealRoots {
  Rationals roots;
  Condition exist;
};
[[nodiscard]] std::optional<RealRoots> real_roots_of(const Monic& c);

/// At a disease-free state where J is singular: the v with J v = 0 and v[column] = 1, and the a in xi' = a xi^2 along
/// it. The branch is backward if a > 0 (Castillo-Chavez and Song, 2004).
struct CriticalMode {
  Rationals direction;          ///< In all states.
  Rational quadratic, overlap;  ///< a is their quotient. The second is the product of the left null vector with v.
  Rational regular;             ///< These hold where it is not 0.
};
/// `row` and `column` are places among the free states, for which the minor of J is not 0.
[[nodiscard]] CriticalMode critical_mode(const ExactModel& model, const Substitution& point, std::size_t row,
                                         std::size_t column);

}  // namespace bifold::algebra
