#pragma once

#include "bifold/equilibria/diagram.hpp"
#include "bifold/model/field.hpp"
#include "bifold/study/result.hpp"

namespace bifold {

struct Omissions;

/// The families' tables, their orbits, and those at the marked values. `field` has the one parameter of the families.
[[nodiscard]] std::vector<Table> cycle_tables(Field& field, const Diagram& diagram, bool has_marks,
                                              const Omissions& omitted);

}  // namespace bifold
