#pragma once

#include "bifold/equilibria/diagram.hpp"
#include "bifold/model/field.hpp"

namespace bifold {

/// Gives a point of codimension two the coefficients of its normal form, as docs/curves.md defines them.
void describe_codimension_two(Field& field, SpecialPoint& point);

}  // namespace bifold
