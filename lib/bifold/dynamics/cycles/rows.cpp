#include "bifold/dynamics/cycles/rows.hpp"

#include "bifold/core/continuation/corrector.hpp"

namespace bifold {

CycleRow cycle_row(Collocation& system, const CurvePoint& point, const MeshError& mesh_error) {
  Multipliers multipliers = floquet_multipliers(system, mesh_error);
  return {{point, std::move(multipliers.logarithms)}, multipliers.trivial_error};
}

CurvePoint on_halved_mesh(const Collocation& system, const CurvePoint& point) {
  const Orbit orbit(system.reduced.size(), point.y);
  const Mesh mesh = halved(orbit.mesh());
  return {orbit.resampled(point.y, mesh), {}, orbit.resampled(point.tangent, mesh)};
}

void refine_multipliers(const Collocation& system, CycleRow& row) {
  Collocation fine = system.with_tolerance(1e-8);
  CurvePoint point = on_halved_mesh(system, row);
  if (!fine.linearise(point.y)) return;
  fine.scale(point.scale);
  if (!Corrector(fine).correct(point, Vector(point.tangent), 1e-2)) return;
  CycleRow finer = cycle_row(fine, point, MeshError(fine));
  if (finer.spectrum.failed) return;
  row.spectrum = std::move(finer.spectrum);
  // The period is still that of the coarser mesh, whose error this measures too.
  row.trivial_error = std::max(finer.trivial_error, std::min(row.trivial_error, largest_trusted_error));
}

CycleRow marked_row(const Collocation& system, CycleRow row) {
  Collocation fine = system.with_tolerance(1e-9);
  const Orbit orbit(system.reduced.size(), row.y);
  CurvePoint point{orbit.resampled(row.y, halved(halved(orbit.mesh())))};
  if (fine.linearise(point.y)) {
    fine.scale(point.scale);
    if (Corrector(fine).correct_holding(point, Orbit::parameter, 0.05)) row = cycle_row(fine, point, MeshError(fine));
  }
  row.is_marked = true;
  return row;
}

}  // namespace bifold
