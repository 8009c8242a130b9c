#pragma once

#include <span>

#include "bifold/core/linear/spectrum.hpp"
#include "bifold/core/linear/vector.hpp"

namespace bifold {

/// An eigenvalue at the two ends of a step, by its places in the two spectra.
struct Match {
  std::size_t before = 0, now = 0;
};

/// Pairs the eigenvalues of two spectra so that the squares of their moves add up to little. If `expected` says where
/// each of the first was heading, moves count from there, which keeps apart two that pass each other.
[[nodiscard]] std::vector<Match> match(const Spectrum& before, const Spectrum& now,
                                       std::span<const Complex> expected = {});

/// NaN if the spectrum is empty.
[[nodiscard]] Complex nearest(const Spectrum& spectrum, Complex value);

/// The fraction of the way from a to b at which the line between them is 0; a half if it is not.
[[nodiscard]] inline double zero_between(double a, double b) { return a * b < 0 ? a / (a - b) : 0.5; }

}  // namespace bifold
