#pragma once

#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Whether a denominator of the rates, or the argument of a logarithm, may vanish within `radius` of y in each unknown.
/// What is computed so near a pole or a 0/0 says nothing of the model.
[[nodiscard]] bool has_pole_near(const VectorField& field, const Vector& y, const Vector& radius);

}  // namespace bifold
