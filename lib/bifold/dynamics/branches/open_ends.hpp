#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Ranges often start at 0, where a rate is switched off or a quotient has a pole. A continuum or an infinite rate
/// there fills a diagram with false points and failures. If this one shows such signs, and that is their cause, moves
/// the field's edge just short of 0, says so, and returns true: the diagram is then to be made again.
bool open_degenerate_ends(VectorField& field, const Diagram& diagram, Remarks& remarks);

}  // namespace bifold
