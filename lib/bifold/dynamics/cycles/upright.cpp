#include "bifold/dynamics/cycles/upright.hpp"

namespace bifold {

bool is_upright(const Collocation& system, const CurvePoint& point, double value) {
  Collocation fine = system.with_tolerance(tolerance::sharp_orbit);
  CurvePoint finer = on_halved_mesh(system, point);
  if (!fine.linearise(finer.y)) return false;
  fine.scale(finer.scale);
  const double drift = std::abs(point.y[Orbit::parameter] - value), unit = point.scale[Orbit::parameter];
  if (!Corrector(fine).correct(finer, Vector(finer.tangent), tolerance::remeshed))
    return drift < tolerance::flat * unit;
  return std::abs(finer.y[Orbit::parameter] - value) <= 0.1 * drift + tolerance::on_edge * unit;
}

std::optional<CurvePoint> find_fork(Collocation& system, const Arc& arc, double value) {
  const auto drift = [&](const CurvePoint& point) { return point.y[Orbit::parameter] - value; };
  const double rounding = tolerance::rounding * arc.from.scale[Orbit::parameter];
  if (!(drift(arc.from) * drift(arc.to) < -rounding * rounding)) return std::nullopt;
  Corrector corrector(system);
  double low = 0, high = 1;
  while ((high - low) * arc.length() > tolerance::negligible) {
    const std::optional<CurvePoint> point = corrector.point_at(arc, (low + high) / 2);
    if (!point) break;
    (drift(*point) * drift(arc.from) > 0 ? low : high) = (low + high) / 2;
  }
  std::optional<CurvePoint> fork = corrector.point_at(arc, low);
  if (fork) fork->y[Orbit::parameter] = value;
  return fork;
}

std::optional<CurvePoint> orbit_beside(Collocation& system, const CurvePoint& fork, double value) {
  CurvePoint point{fork.y, fork.scale,
                   Vector::Unit(fork.y.size(), Orbit::parameter) * (value - fork.y[Orbit::parameter])};
  point.y[Orbit::parameter] = value;
  return Corrector(system).correct_holding(point, Orbit::parameter, 0.1) ? std::optional(point) : std::nullopt;
}

}  // namespace bifold
