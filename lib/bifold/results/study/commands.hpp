#pragma once

#include "bifold/dynamics/proof/interval.hpp"
#include "bifold/model/vector_field.hpp"
#include "bifold/results/schema/result.hpp"
#include "bifold/results/study/request.hpp"

// Each command computes on a field, and adds its tables to a result that already holds the values.

namespace bifold {

class Epidemic;
class Piecewise;
struct Omissions;

void run_info(VectorField& field, Result& result);
void run_equilibria(VectorField& field, Result& result);
void run_proved_equilibria(VectorField& field, const Request& request, std::span<const Assignment> assignments,
                           Result& result);
void run_r0(VectorField& field, const Epidemic& epidemic, Result& result);
void run_derive(const Model& model, const Request& request, Result& result);

/// Adds R0 to the tables of a diagram, and the direction of each crossing at R0 = 1.
void add_r0_columns(VectorField& field, const Epidemic& epidemic, Result& result);
/// Adds the enclosures of the special points to a diagram, and says which are proved. Returns the boxes that isolate
/// branch points.
std::vector<Intervals> add_point_proofs(const VectorField& field, const Request& request,
                                        std::span<const Assignment> assignments, Result& result);
/// Adds `complete` to a diagram whose points have their proofs, and says of each interval whether its counts are
/// proved. Returns equilibria from which to follow what the diagram lacks.
std::vector<Vector> add_completeness(VectorField& field, const Request& request,
                                     std::span<const Assignment> assignments, std::vector<Intervals> crossings,
                                     Result& result);

/// Checks the course, and compiles the model with its conditions. Throws InputError.
[[nodiscard]] std::shared_ptr<const Piecewise> prepare_simulation(const Model& model,
                                                                  const SimulationOptions& simulation);
void run_simulate(VectorField& field, const Piecewise& piecewise, const SimulationOptions& simulation, Result& result);
/// `slice` has only the first of two varied parameters, and is null if there is one. The branches through `seeds` are
/// followed first.
void run_diagram(VectorField& field, const Equations* slice, const Epidemic* epidemic, const Request& request,
                 const Omissions& omitted, std::span<const Vector> seeds, Result& result);

}  // namespace bifold
