#include "bifold/dynamics/stability/locate.hpp"

#include "bifold/core/continuation/newton.hpp"
#include "bifold/core/linear/decompositions.hpp"
#include "bifold/dynamics/stability/normal_form.hpp"

namespace bifold {
namespace {

/// The last change of a frequency is <= settled_frequency of it.
constexpr double settled_frequency = 1e-5;

/// Applies the updates that `newton_step` gives, until only rounding is left in them. The last one is the error.
template <typename NewtonStep>
std::optional<SpecialPoint> converge(VectorField& field, PointKind kind, const Arc& arc, double fraction,
                                     const NewtonStep& newton_step) {
  SpecialPoint point{.kind = kind, .y = arc.at(fraction), .scale = arc.from.scale};
  const Index p = field.states();
  Vector step;
  int iteration = 0;
  const auto update = [&](const Vector& y, Vector&) {
    const double length =
        field.linearise(y) && newton_step(iteration++, step) ? scaled_norm(step, point.scale) : infinity;
    return length <= 2 * arc.length() + tolerance::singular ? length : not_a_number;
  };
  const NewtonReport report =
      newton(update, point.y, step, {.tolerance = tolerance::exact, .stall = tolerance::singular},
             [&] { return iteration > 2; });
  if (!report.has_converged) return std::nullopt;
  point.position_error = 2 * report.last_length + 4 * epsilon;
  point.error = 2 * std::abs(step[p]) + 4 * epsilon * std::abs(point.y[p]);
  if (!arc.is_near(point.y, tolerance::polished + point.position_error)) return std::nullopt;
  snap_to_edges(field, point.y, tolerance::on_edge + 10 * point.position_error);
  return point;
}

/// Solves F_y step = -F across the arc, and finds the direction along which that solution can slide.
bool split_step(EquilibriumSystem& system, const Vector& normal, const Vector& scale, Vector& step, Vector& tangent) {
  if (!system.factor(normal, scale)) return false;
  system.newton_step(0, step);
  system.null_direction(tangent);
  return true;
}

Vector normal_of(const Arc& arc, double fraction) {
  return arc.direction(fraction).cwiseQuotient(arc.from.scale.cwiseAbs2());
}

}  // namespace

std::optional<SpecialPoint> locate_fold(VectorField& field, EquilibriumSystem& system, const Arc& arc,
                                        double fraction) {
  const Index p = field.states();
  const Vector normal = normal_of(arc, fraction);
  Vector tangent, left;
  auto point = converge(field, PointKind::fold, arc, fraction, [&](int, Vector& step) {
    if (!split_step(system, normal, arc.from.scale, step, tangent)) return false;
    left = Vector::Unit(p + 1, p);
    system.solver().solve_transposed(left);
    const auto decrease = [&](const Vector& along) { return left.head(p).dot(field.second(tangent, along)); };
    step += (tangent[p] - decrease(step)) / decrease(tangent) * tangent;
    return true;
  });
  if (!point) return point;
  describe_fold(field, tangent, left.head(p), *point);
  // The rounding errors of many equations add up as independent ones do.
  const Vector effects = left.head(p).cwiseAbs().cwiseProduct(field.magnitudes());
  point->error += epsilon * std::min(effects.sum(), 3 * effects.norm());
  return point;
}

std::optional<SpecialPoint> locate_branch_point(VectorField& field, const Arc& arc, double fraction,
                                                Index multiplicity) {
  const Vector& scale = arc.from.scale;
  const Index k = multiplicity;
  BorderedNullSpace kernel(field, 1, k);
  // G = 0 is k (k + 1) equations for a move within the kernel: too many for k > 1, but consistent at a true crossing.
  Matrix slopes(k * (k + 1), k + 1);
  Vector gaps(k * (k + 1));
  double misfit = 0;
  auto point = converge(field, PointKind::branch, arc, fraction, [&](int iteration, Vector& step) {
    if (!(iteration == 0 ? kernel.aim(scale) : kernel.update(scale))) return false;
    step = kernel.solve(-field.residuals());
    for (Index j = 0; j <= k; ++j) {
      const Vector v = kernel.right.col(j);
      gaps.segment(j * k, k) = kernel.test.col(j) - kernel.left.transpose() * field.second(v, step);
      for (Index l = 0; l <= j; ++l) {
        slopes.col(l).segment(j * k, k) = slopes.col(j).segment(l * k, k) =
            (kernel.left.transpose() * field.second(v, Vector(kernel.right.col(l)))).eval();
      }
    }
    if (!slopes.allFinite()) return false;
    const Vector move = least_squares(slopes, gaps, tolerance::rounding);
    misfit = (slopes * move - gaps).norm() / slopes.norm();
    step += kernel.right * move;
    return true;
  });
  // Branches that come close and do not meet have such a point between them, but it is no equilibrium.
  if (!point || !(misfit <= tolerance::no_share + 10 * point->position_error) || !field.at_rounding_level())
    return std::nullopt;
  describe_branch_point(field, kernel, *point);
  return point;
}

std::optional<SpecialPoint> locate_hopf(VectorField& field, EquilibriumSystem& system, const Arc& arc, double fraction,
                                        double frequency) {
  const Vector& scale = arc.from.scale;
  const Vector normal = normal_of(arc, fraction);
  HopfSystem hopf_system(field);
  Vector tangent;
  double last_change = 0;
  auto point = converge(field, PointKind::hopf, arc, fraction, [&](int iteration, Vector& step) {
    if (!split_step(system, normal, scale, step, tangent)) return false;
    if (!(iteration == 0 ? hopf_system.aim(frequency, scale) : hopf_system.update(frequency, scale))) return false;
    // g + g' step + slide g' tangent + change dg/dfrequency = 0, divided by the last coefficient.
    const Complex gap = (hopf_system.test + hopf_system.along(step)) / hopf_system.by_frequency();
    const Complex slope = hopf_system.along(tangent) / hopf_system.by_frequency();
    const double slide = -gap.imag() / slope.imag();
    last_change = -(gap + slide * slope).real();
    frequency += last_change;
    step += slide * tangent;
    return frequency > 0;
  });
  if (!point || !(std::abs(last_change) <= settled_frequency * frequency) || !hopf_system.update(frequency, scale))
    return std::nullopt;
  point->frequency = frequency;
  describe_hopf(field, hopf_system, tangent, *point);
  return point;
}

}  // namespace bifold
