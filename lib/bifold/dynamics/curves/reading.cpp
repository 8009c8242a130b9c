#include "bifold/dynamics/curves/reading.hpp"

#include "bifold/dynamics/stability/normal_form.hpp"

namespace bifold {
namespace {

/// Of a test that is made of unit vectors.
constexpr double test_noise = 1e-15;

/// Of unit length in the scales of the states and of the equations, so that the tests have no units.
NullVectors unit_vectors(CurveSystem& system, const CurvePoint& point) {
  const Vector right = system.null.right.col(0), left = system.null.left.col(0);
  // In x (p - x) at the origin every slope vanishes, and the curvature alone has a size.
  VectorField& field = system.field;
  const Vector v = right / scaled_norm(right, point.scale);
  Vector rows = field.row_scale(point.scale, 0);
  for (Index p = field.states(); p < field.unknowns(); ++p) {
    rows += field.second(v, Vector(point.scale[p] * Vector::Unit(p + 1, p))).cwiseAbs();
  }
  return {v, left / left.cwiseProduct(rows).norm()};
}

double normal_coefficient(CurveSystem& system, const NullVectors& vectors, PointType type) {
  VectorField& field = system.field;
  const auto& [v, w] = vectors;
  const Vector bend = field.second(v, v);
  if (type != PointType::pitchfork) return w.dot(bend) / 2;
  return w.dot(field.third(v, v, v) + 3 * field.second(v, system.null.solve(-bend))) / 6;
}

}  // namespace

Test degeneracy(CurveSystem& system, const CurvePoint& point, PointType type) {
  if (system.multiplicity > 1) return {};
  if (system.kind != PointKind::hopf) {
    // Where absent states have a small scale, a transcritical point's coefficient is small all along its curve.
    const double value = normal_coefficient(system, unit_vectors(system, point), type);
    return {value, type == PointType::transcritical ? std::min(test_noise, tolerance::no_share * std::abs(value))
                                                    : test_noise};
  }
  const Lyapunov lyapunov =
      first_lyapunov(system.field, system.hopf_system, point.y[system.field.unknowns()], point.scale);
  const double size =
      system.hopf_system.right.cwiseAbs().cwiseQuotient(point.scale.head(system.field.states())).squaredNorm() /
      system.hopf_system.right.squaredNorm();
  return {lyapunov.value / size, 100 * test_noise * lyapunov.terms / size};
}

Test overlap(CurveSystem& system, const CurvePoint& point) {
  if (system.kind == PointKind::hopf || system.multiplicity > 1) return {};
  const auto [v, w] = unit_vectors(system, point);
  const Vector terms = w.cwiseProduct(system.field.pattern().mass).cwiseProduct(v);
  return {terms.sum(), test_noise * terms.cwiseAbs().sum()};
}

Spectrum other_eigenvalues(CurveSystem& system, const CurvePoint& point, Spectrum spectrum) {
  std::vector<Eigenvalue>& all = spectrum.eigenvalues;
  const auto remove_nearest = [&](Complex value) {
    if (all.empty()) return;
    all.erase(std::ranges::min_element(all, {}, [&](const Eigenvalue& e) { return std::norm(e.value - value); }));
  };
  for (Index k = 0; k < system.multiplicity; ++k) {
    const Complex critical(0, system.kind == PointKind::hopf ? point.y[system.field.unknowns()] : 0);
    remove_nearest(critical);
    if (system.kind == PointKind::hopf) remove_nearest(-critical);
  }
  return spectrum;
}

CurveReading take_reading(CurveSystem& system, const CurvePoint& point, PointType type) {
  VectorField& field = system.field;
  CurveReading reading{.degeneracy = degeneracy(system, point, type), .overlap = overlap(system, point)};
  system.stability.spectrum(reading.spectrum, system.tolerance());
  reading.others = other_eigenvalues(system, point, reading.spectrum);
  // The critical eigenvalues are on the axis, whatever sign rounding has given them.
  for (Eigenvalue& e : reading.spectrum.eigenvalues) {
    if (std::ranges::count(reading.others.eigenvalues, e.value, &Eigenvalue::value) == 0)
      e.noise = std::max(e.noise, std::abs(e.value.real()));
  }
  if (system.multiplicity > 1) return reading;
  if (system.kind == PointKind::hopf) {
    const ComplexVector& q = system.hopf_system.right;
    reading.coefficient = reading.degeneracy.value *
                          q.cwiseAbs().cwiseQuotient(point.scale.head(q.size())).squaredNorm() / q.squaredNorm();
    return reading;
  }
  const auto [v, w] = unit_vectors(system, point);
  reading.coefficient = normal_coefficient(system, normalised(field, v, w, point.y, point.scale), type);
  if (system.kind != PointKind::fold) return reading;
  Vector column(field.states());
  reading.pull = 0;
  for (Index k = 0; k < 2; ++k) {
    field.jacobian().parameter_column(k, column);
    reading.pull = std::hypot(reading.pull, w.dot(column) * point.scale[field.states() + k]);
  }
  return reading;
}

PointType type_of(CurveSystem& system, const CurvePoint& point) {
  if (system.multiplicity > 1) return PointType::multiple;
  if (system.kind != PointKind::branch) return PointType::none;
  const SpecialPoint place{.y = point.y, .scale = point.scale, .position_error = tolerance::rounding};
  const auto [v, w] = normalised(system.field, system.null.right.col(0), system.null.left.col(0), point.y, point.scale);
  const bool has_quadratic = std::abs(degeneracy(system, point, PointType::none).value) > tolerance::resolution ||
                             is_quadratic_sure(system.field, place, v, w);
  return has_quadratic ? PointType::transcritical : PointType::pitchfork;
}

}  // namespace bifold
