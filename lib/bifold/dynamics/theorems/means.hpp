#pragma once

#include "bifold/dynamics/algebra/decision.hpp"

namespace bifold::algebra {

/// Shows that a function of the states is >= 0 for all parameters of the known signs. Its numerator is grouped by the
/// monomials in the parameters, and each group must be a square, or follow from the inequality of the arithmetic and
/// the geometric mean at the point where all states are 1, or be small enough for nlsat. Gives what the states meet
/// where it is 0.
[[nodiscard]] std::optional<Condition> by_means(const Rational& f, std::span<const Variable> states,
                                                const Condition& given);

}  // namespace bifold::algebra
