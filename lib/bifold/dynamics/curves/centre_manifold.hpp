#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Gives a point of codimension two the coefficients of its normal form, as docs/methods/curves.md defines them.
void describe_codimension_two(VectorField& field, SpecialPoint& point);

}  // namespace bifold
