#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Says why a search has found nothing, where that can be told. It is partial if the rates have no value anywhere, or
/// if the model is too large for the search to count for much.
void explain_emptiness(VectorField& field, Remarks& remarks);

}  // namespace bifold
