#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"
#include "bifold/results/schema/result.hpp"

namespace bifold {

struct Omissions;

/// The families' tables, their orbits, and those at the marked values. `field` has the one parameter of the families.
[[nodiscard]] std::vector<Table> cycle_tables(VectorField& field, const Diagram& diagram, bool has_marks,
                                              const Omissions& omitted);

}  // namespace bifold
