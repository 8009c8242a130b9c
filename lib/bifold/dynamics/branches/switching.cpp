#include "bifold/dynamics/branches/switching.hpp"

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/core/continuation/newton.hpp"
#include "bifold/core/support/random.hpp"

namespace bifold {
namespace {

/// How far from a simple crossing a seed is sought, in turn.
constexpr std::array seed_radii{1e-2, 1e-3, 1e-4, 1e-5};

/// Newton's method on the sphere of this radius about the point, which meets every branch through it.
bool converge_on_sphere(EquilibriumSystem& system, const SpecialPoint& point, double radius, Vector& y) {
  Vector step;
  const auto update = [&](Vector& at, Vector&) {
    const Vector outward = (at - point.y) / scaled_norm(at - point.y, point.scale);
    at = point.y + radius * outward;
    if (!system.linearise(at) || !system.factor(outward.cwiseQuotient(point.scale.cwiseAbs2()), point.scale))
      return not_a_number;
    system.newton_step(0, step);
    return scaled_norm(step, point.scale);
  };
  return newton(update, y, step,
                {.most_iterations = 40, .tolerance = tolerance::singular * radius, .longest = radius / 2})
      .has_converged;
}

}  // namespace

std::vector<Vector> seeds_near(VectorField& field, EquilibriumSystem& system, const SpecialPoint& point) {
  std::vector<Vector> seeds;
  Corrector corrector(system);
  const auto keep = [&](CurvePoint seed, const Vector& direction, double reach) {
    if (!corrector.correct(seed, direction, reach)) return false;
    snap_to_edges(field, seed.y, tolerance::on_edge);
    const auto is_same = [&](const Vector& other) {
      return same_point(other, seed.y, point.scale, 0.1 * tolerance::rough);
    };
    if (field.contains(seed.y, tolerance::polished) && std::ranges::none_of(seeds, is_same))
      seeds.push_back(std::move(seed.y));
    return true;
  };
  const Index dimension = point.directions.cols();
  if (point.is_simple_crossing()) {
    for (Index j = 0; j < 2 * dimension; ++j) {
      const Vector direction = point.directions.col(j / 2) * (j % 2 == 0 ? 1 : -1);
      // Where the branches meet at a narrow angle, only a short step stays with its own.
      const double angle = std::sqrt(
          std::max(0.0, 1 - std::pow(scaled_dot(point.directions.col(0), point.directions.col(1), point.scale), 2)));
      for (const double radius : seed_radii) {
        if (keep({point.y + radius * direction, point.scale}, direction, 0.2 * angle * radius)) break;
      }
    }
    return seeds;
  }
  // Elsewhere the number of branches is not known, so many directions are tried.
  Random random;
  constexpr double radius = 0.02;
  const Index trials = (field.states() > 100 ? 6 : 30) * dimension * dimension;
  for (Index trial = 0; trial < trials; ++trial) {
    Vector y = point.y + radius * point.directions *
                             Vector(Vector::NullaryExpr(dimension, [&] { return random.uniform(-1, 1); }));
    if (converge_on_sphere(system, point, radius, y)) keep({y, point.scale}, (y - point.y) / radius, 0.01 * radius);
  }
  return seeds;
}

}  // namespace bifold
