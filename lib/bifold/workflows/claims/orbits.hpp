#pragma once

#include "bifold/workflows/claims/accuracy.hpp"

// The numbers of periodic orbits, with their errors. Each is NaN if the result lacks it.

namespace bifold::claims {

/// Of a row of `points`, of `cycles_at` or of a family.
[[nodiscard]] Estimate orbit_period(const Row& orbit);
/// `side` is "min" or "max".
[[nodiscard]] Estimate orbit_extreme(const Row& orbit, std::string_view side, std::string_view name);
/// The same orbit in its family, if the result has that.
[[nodiscard]] Row orbit_row(const Row& orbit);
/// `part` is "re", "im" or "abs", and the index counts from 1.
[[nodiscard]] Estimate orbit_multiplier(const Row& orbit, std::string_view part, double index);
/// Of a row of a family.
[[nodiscard]] Estimate orbit_parameter(const Row& orbit);

/// A table of one row about a family as a whole: its `limit`, its `end`, and the parameter there with its `error`.
[[nodiscard]] Table family_summary(const Row& last);

}  // namespace bifold::claims
