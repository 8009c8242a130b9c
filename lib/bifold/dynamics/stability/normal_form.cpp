#include "bifold/dynamics/stability/normal_form.hpp"

namespace bifold {
namespace {

/// A tangent with no more than this of the parameter in it is upright.
constexpr double upright = tolerance::rough;
/// A coefficient has a sign if it is > cancelled times its terms, and is sure if two ways agree to within `agreed`.
constexpr double cancelled = 1e-10, agreed = 1e-4;

/// The two solutions of left' F_yy[d, d] = 0 in the plane of the kernel, which are the branches' tangents.
std::optional<Matrix> crossing_tangents(VectorField& field, const BorderedNullSpace& kernel, const Vector& y,
                                        const Vector& scale) {
  const Vector first = kernel.right.col(0), second = kernel.right.col(1);
  const auto form = [&](const Vector& u, const Vector& v) { return kernel.left.col(0).dot(field.second(u, v)); };
  const double a = form(first, first), b = form(first, second), c = form(second, second);
  const double discriminant = b * b - a * c;
  if (!(discriminant > tolerance::rounding * (b * b + std::abs(a * c)))) return std::nullopt;
  const double q = -b - std::copysign(std::sqrt(discriminant), b);
  Matrix tangents(first.size(), 2);
  tangents << q * first + a * second, c * first + q * second;
  for (Index j = 0; j < 2; ++j) tangents.col(j) /= scaled_norm(tangents.col(j), scale);
  const Index p = field.states();
  // The first is the one that stays on the point's face, or else the one along which the states move least.
  const auto merit = [&](Index j) {
    const Vector relative = tangents.col(j).cwiseQuotient(scale).cwiseAbs();
    const bool stays = (y.head(p).array() == 0).select(relative.head(p), 0.0).sum() < tolerance::no_share;
    return relative[p] + (stays && relative[p] > upright ? 1 : 0);
  };
  if (merit(0) < merit(1)) tangents.col(0).swap(tangents.col(1));
  return tangents;
}

/// As far from a point as the true one may be.
Vector displaced(const SpecialPoint& point, const Vector& tangent) {
  return point.y + (10 * point.position_error + tolerance::exact) / scaled_norm(tangent, point.scale) * tangent;
}

/// `beside` is the coefficient at the displaced point: one that vanishes at the true point changes by all of itself.
Criticality criticality(double coefficient, double beside, double terms) {
  if (!(std::abs(coefficient) > cancelled * terms + std::abs(beside - coefficient))) return Criticality::degenerate;
  return coefficient < 0 ? Criticality::supercritical : Criticality::subcritical;
}

}  // namespace

NullVectors normalised(VectorField& field, const Vector& right, const Vector& left, const Vector& y,
                       const Vector& scale) {
  const Index n = field.states();
  const Vector relative = right.head(n).cwiseQuotient(scale.head(n));
  const double off_face = (y.head(n).array() == 0).select(relative, 0.0).sum();
  Index largest = 0;
  relative.cwiseAbs().maxCoeff(&largest);
  const Vector v = right.head(n).normalized() *
                   std::copysign(1.0, std::abs(off_face) > tolerance::no_share ? off_face : relative[largest]);
  return {v, left / left.cwiseProduct(field.pattern().mass).dot(v)};
}

bool is_quadratic_sure(VectorField& field, const SpecialPoint& point, const Vector& v, const Vector& w) {
  const Vector bend = field.second(v, v);
  const double quadratic = w.dot(bend);
  const double doubt = tolerance::singular * w.cwiseAbs().dot(bend.cwiseAbs()) +
                       1e3 * point.position_error * w.cwiseAbs().dot(field.third(v, v, point.scale).cwiseAbs());
  BorderedNullSpace other(field, 0, 1);
  if (!(std::abs(quadratic) > doubt) || !other.aim(point.scale)) return false;
  const auto [right, left] = normalised(field, other.right.col(0), other.left.col(0), point.y, point.scale);
  return std::abs(left.dot(field.second(right, right)) - quadratic) < agreed * std::abs(quadratic);
}

void describe_fold(VectorField& field, const Vector& right, const Vector& left, SpecialPoint& point) {
  const auto [v, w] = normalised(field, right, left, point.y, point.scale);
  Vector by_parameter(field.states());
  field.jacobian().parameter_column(0, by_parameter);
  point.coefficients = {{"parameter", w.dot(by_parameter)}, {"quadratic", w.dot(field.second(v, v)) / 2}};
}

void describe_branch_point(VectorField& field, BorderedNullSpace& kernel, SpecialPoint& point) {
  const Index p = field.states();
  point.directions = kernel.right;
  point.type = kernel.left.cols() > 1 ? PointType::multiple : PointType::degenerate;
  if (kernel.left.cols() > 1) return;
  point.criticality = Criticality::degenerate;
  const std::optional<Matrix> tangents = crossing_tangents(field, kernel, point.y, point.scale);
  if (!tangents) return;
  point.directions = *tangents;
  const Vector primary = tangents->col(0) / (*tangents)(p, 0);
  const auto [v, w] =
      normalised(field, tangents->col(1) - (*tangents)(p, 1) * primary, kernel.left.col(0), point.y, point.scale);
  const Vector bend = field.second(v, v);
  const double crossing = w.dot(field.second(v, primary));
  if (std::abs((*tangents)(p, 1)) > upright * point.scale[p] || is_quadratic_sure(field, point, v, w)) {
    point.type = PointType::transcritical;
    point.criticality = Criticality::none;
    point.coefficients = {{"crossing", crossing}, {"quadratic", w.dot(bend) / 2}};
    return;
  }
  // The manifold bends by h, with F_x h = -F_xx[v, v] and the parameter held.
  Vector h = kernel.solve(-bend);
  h -= h[p] * primary;
  const Vector direct = field.third(v, v, v), induced = 3 * field.second(v, h);
  const double cubic = w.dot(direct + induced) / 6;
  // Where the terms themselves are rounding, they are measured by the slopes over a unit of length.
  const double reach = scaled_norm(v, point.scale);
  const double usual = w.cwiseAbs().dot(field.measured_jacobian().magnitudes_times(v.cwiseAbs())) * reach * reach;
  const Vector y = field.point();
  field.linearise(displaced(point, primary));
  const double beside = w.dot(field.third(v, v, v) + 3 * field.second(v, h)) / 6;
  field.linearise(y);
  point.criticality =
      criticality(cubic, beside, w.cwiseAbs().dot(direct.cwiseAbs() + induced.cwiseAbs()) + agreed * usual);
  if (point.criticality != Criticality::degenerate) point.type = PointType::pitchfork;
  point.coefficients = {{"crossing", crossing}, {"quadratic", 0}, {"cubic", cubic}};
}

Lyapunov first_lyapunov(VectorField& field, const HopfSystem& hopf_system, double frequency, const Vector& scale) {
  const ComplexVector q = hopf_system.right.normalized(), q_bar = q.conjugate();
  const ComplexVector p = hopf_system.left / hopf_system.left.cwiseProduct(field.pattern().mass).cwiseProduct(q).sum();
  BorderedSolver<Complex> solver(field.pattern(), 0);
  ComplexVector mean = -field.second(q, q_bar), harmonic = -field.second(q, q);
  for (const auto& [h, shift] : {std::pair(&mean, 0.0), std::pair(&harmonic, 2 * frequency)}) {
    if (h->isZero(0)) continue;
    if (!solver.factor(field.jacobian(), scale, Complex(0, shift))) return {};
    solver.solve(*h);
  }
  Lyapunov result{0, 0};
  for (const ComplexVector& term :
       {field.third(q, q, q_bar), ComplexVector(2 * field.second(q, mean)), field.second(q_bar, harmonic)}) {
    result.value += p.cwiseProduct(term).sum().real() / (2 * frequency);
    result.terms += p.cwiseAbs().dot(term.cwiseAbs()) / (2 * frequency);
  }
  return result;
}

void describe_hopf(VectorField& field, HopfSystem& hopf_system, const Vector& tangent, SpecialPoint& point) {
  const Lyapunov lyapunov = first_lyapunov(field, hopf_system, point.frequency, point.scale);

  const ComplexVector change = field.second(hopf_system.right, ComplexVector(tangent.cast<Complex>()));
  const Complex speed = Complex(0, 1) * hopf_system.left.cwiseProduct(change).sum() / hopf_system.by_frequency();
  point.coefficients = {{"crossing", speed.real() / tangent[field.states()]}, {"first_lyapunov", lyapunov.value}};
  const bool is_defined =
      field.linearise(displaced(point, tangent)) && hopf_system.update(point.frequency, point.scale);
  const double beside =
      is_defined ? first_lyapunov(field, hopf_system, point.frequency, point.scale).value : lyapunov.value;
  point.criticality = criticality(lyapunov.value, beside, lyapunov.terms);
}

}  // namespace bifold
