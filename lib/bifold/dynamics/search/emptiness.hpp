#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// A search that has found nothing is partial if the rates have no value anywhere, or if the model is too large for it
/// to count for much.
void doubt_emptiness(VectorField& field, Remarks& remarks);

}  // namespace bifold
