#pragma once

#include <optional>

#include "bifold/dynamics/stability/stability.hpp"

namespace bifold {

/// Takes a point near an equilibrium to full precision at its parameters, and estimates the error that is left.
/// Nothing if it is none: if the rates only underflow or level off there, or it is outside the domain.
/// The spectrum is left empty, and the field linearised at the point if it can be.
[[nodiscard]] std::optional<Equilibrium> polish(VectorField& field, const Vector& y);

/// Fills in the spectrum, allowing for the equilibrium's error. One for show is whole, if that is affordable.
void add_spectrum(Stability& stability, Equilibrium& equilibrium, bool is_for_show = false);

}  // namespace bifold
