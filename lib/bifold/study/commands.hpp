#pragma once

#include "bifold/model/field.hpp"
#include "bifold/study/request.hpp"
#include "bifold/study/result.hpp"

// Each command computes on a field, and adds its tables to a result that already holds the values.

namespace bifold {

class Epidemic;
class Piecewise;
struct Omissions;

void run_info(Field& field, Result& result);
void run_equilibria(Field& field, Result& result);
void run_proved_equilibria(Field& field, const Request& request, std::span<const Assignment> assignments,
                           Result& result);
void run_r0(Field& field, const Epidemic& epidemic, Result& result);
/// Adds R0 to the tables of a diagram, and the direction of each crossing at R0 = 1.
void add_r0_columns(Field& field, const Epidemic& epidemic, Result& result);
/// Adds the enclosures of the special points to a diagram, and says which are proved.
void add_point_proofs(const Field& field, const Request& request, std::span<const Assignment> assignments,
                      Result& result);
/// Checks the course, and compiles the model with its conditions. Throws InputError.
[[nodiscard]] std::shared_ptr<const Piecewise> prepare_simulation(const Model& model, const Course& course);
void run_simulate(Field& field, const Piecewise& piecewise, const Course& course, Result& result);
/// `slice` has only the first of two varied parameters, and is null if there is one.
void run_diagram(Field& field, const Equations* slice, const Request& request, const Omissions& omitted,
                 Result& result);

}  // namespace bifold
