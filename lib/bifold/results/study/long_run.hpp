#pragma once

#include <optional>

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"
#include "bifold/results/schema/result.hpp"

namespace bifold {

// What the trajectory from `init` adds to a search for equilibria, at the parameters of the field's start.

/// If it comes to rest on one of the families and not at one of the `isolated` equilibria, makes that point the
/// family's member, and gives the family's place.
std::optional<std::size_t> place_init(VectorField& field, std::vector<Continuum>& families, const Table* isolated);

/// If nothing was found, says what it does instead and which option helps. Names the counters that may hide equilibria.
void explain_long_run(VectorField& field, Result& result);

}  // namespace bifold
