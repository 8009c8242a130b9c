#pragma once

#include "bifold/model/field.hpp"
#include "bifold/study/request.hpp"
#include "bifold/study/result.hpp"

// Each command computes on a field, and adds its tables to a result that already holds the values.

namespace bifold {

void run_info(Field& field, Result& result);
void run_equilibria(Field& field, Result& result);
void run_diagram(Field& field, const Request& request, Result& result);

}  // namespace bifold
