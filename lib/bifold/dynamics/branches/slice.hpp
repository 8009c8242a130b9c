#pragma once

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

// A diagram at one value of its parameter.

namespace bifold {

/// The points of a branch at exactly this value.
[[nodiscard]] std::vector<CurvePoint> crossings(Corrector& corrector, const Branch& branch, double value);

struct Stretch {
  double lower = 0, upper = 0;
  int equilibria = 0, stable = 0;
};

/// The span, cut at the special points and wherever else the counts change.
[[nodiscard]] std::vector<Stretch> count_equilibria(VectorField& field, const Diagram& diagram);

}  // namespace bifold
