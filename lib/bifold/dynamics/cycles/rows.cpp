#include "bifold/dynamics/cycles/rows.hpp"

#include "bifold/core/continuation/corrector.hpp"

namespace bifold {

PathRow cycle_row(Collocation& system, const CurvePoint& point, const MeshError& mesh_error) {
  Multipliers multipliers = floquet_multipliers(system, mesh_error);
  PathRow row{point, std::move(multipliers.logarithms)};
  row.trivial_error = multipliers.trivial_error;
  return row;
}

CurvePoint on_halved_mesh(const Collocation& system, const CurvePoint& point) {
  const Orbit orbit(system.reduced.size(), point.y);
  const Mesh mesh = halved(orbit.mesh());
  return {orbit.resampled(point.y, mesh), {}, orbit.resampled(point.tangent, mesh)};
}

void refine_multipliers(const Collocation& system, PathRow& row) {
  Collocation fine = system.with_tolerance(tolerance::sharp_orbit);
  CurvePoint point = on_halved_mesh(system, row);
  if (!fine.linearise(point.y)) return;
  fine.scale(point.scale);
  if (!Corrector(fine).correct(point, Vector(point.tangent), tolerance::remeshed)) return;
  PathRow finer = cycle_row(fine, point, MeshError(fine));
  if (finer.spectrum.failed) return;
  row.spectrum = std::move(finer.spectrum);
  // The period is still that of the coarser mesh, whose error this measures too.
  row.trivial_error = std::max(finer.trivial_error, std::min(row.trivial_error, largest_trusted_error));
}

PathRow marked_row(const Collocation& system, PathRow row) {
  Collocation fine = system.with_tolerance(tolerance::marked_orbit);
  const Orbit orbit(system.reduced.size(), row.y);
  CurvePoint point{orbit.resampled(row.y, halved(halved(orbit.mesh())))};
  if (fine.linearise(point.y)) {
    fine.scale(point.scale);
    if (Corrector(fine).correct_holding(point, Orbit::parameter, 0.05)) {
      const int special = row.special;
      row = cycle_row(fine, point, MeshError(fine));
      row.special = special;
    }
  }
  row.is_marked = true;
  return row;
}

}  // namespace bifold
