#include "bifold/dynamics/cycles/start.hpp"

#include <numbers>

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/dynamics/cycles/mesh.hpp"
#include "bifold/dynamics/cycles/tolerances.hpp"
#include "bifold/dynamics/stability/flow.hpp"
#include "bifold/dynamics/stability/null_space.hpp"

namespace bifold {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

/// x = rest + 2 Re(z mode) with |z| = amplitude/4 has that relative amplitude, at p = p0 + bend amplitude^2.
struct NormalForm {
  ComplexVector mode;
  double bend = 0;
};

double coefficient(const SpecialPoint& hopf, std::string_view name) {
  const auto found = std::ranges::find(hopf.coefficients, name, &std::pair<std::string, double>::first);
  return found != hopf.coefficients.end() ? found->second : not_a_number;
}

NormalForm normal_form_of(const ReducedField& reduced, const SpecialPoint& hopf) {
  HopfSystem hopf_system(reduced.field);
  if (!reduced.field.linearise(hopf.y) || !hopf_system.aim(hopf.frequency, hopf.scale)) return {};
  const ComplexVector q = hopf_system.right.normalized();
  const ComplexVector mode = q(reduced.free).cwiseProduct(reduced.stretch(hopf.y));
  double size = 0;
  for (Index i = 0; i < mode.size(); ++i) {
    size = std::max(size, std::abs(mode[i]) / (reduced.is_logarithmic[i] != 0 ? 1 : hopf.scale[reduced.free[i]]));
  }
  const double bend =
      -coefficient(hopf, "first_lyapunov") * hopf.frequency / coefficient(hopf, "crossing") / (16 * size * size);
  return {mode / size, std::isfinite(bend) ? bend : 0};
}

}  // namespace

PathRow resting_row(const ReducedField& reduced, const std::vector<SpecialPoint>& points, int hopf) {
  const SpecialPoint& point = points[hopf];
  const double period = full_turn / point.frequency;
  PathRow row{{Vector(Orbit::size(reduced.size(), 1))}, {}, hopf};
  row.y << point.y[reduced.field.states()], period, reduced.coordinates(point.y).replicate(Scheme::nodes, 1), 0, period;
  reduced.field.linearise(point.y);
  FlowStability(reduced.field).whole_spectrum(row.spectrum, tolerance::on_edge);
  std::vector<Eigenvalue>& all = row.spectrum.eigenvalues;
  all.erase(std::ranges::min_element(
      all, {}, [&](const Eigenvalue& e) { return std::norm(e.value - Complex(0, point.frequency)); }));
  for (Eigenvalue& e : all)
    e = {{period * e.value.real(), std::remainder(period * e.value.imag(), full_turn)}, period * e.noise};
  return row;
}

double small_amplitude(const ReducedField& reduced, const std::vector<SpecialPoint>& points, int hopf) {
  const Index p = reduced.field.states();
  double room = tolerance::nearby * points[hopf].scale[p];
  for (const SpecialPoint& other : points) {
    const double distance = std::abs(other.y[p] - points[hopf].y[p]);
    if (std::isnan(other.period) && distance > tolerance::no_share * points[hopf].scale[p])
      room = std::min(room, 0.01 * distance);
  }
  return std::clamp(std::sqrt(room / std::abs(normal_form_of(reduced, points[hopf]).bend)), tolerance::orbit, 0.01);
}

double damping_unit(const SpecialPoint& hopf) { return hopf.frequency / std::abs(coefficient(hopf, "crossing")); }

// The scheme damps an oscillation a little, by the ninth power of the step, and the parameter makes up for it.
double fineness_for(const VectorField& field, const SpecialPoint& hopf) {
  constexpr double ordinary = 30, finest = 6;
  const Span& span = field.spans()[0];
  const double unit = std::max(hopf.scale[field.states()], span.logarithmic ? 0 : 0.01 * (span.upper - span.lower));
  const double weakness = damping_unit(hopf) / unit;
  return weakness > ordinary ? std::min(std::pow(weakness / ordinary, 1.0 / Scheme::order), finest) : 1;
}

InvariantFace resting_face(ReducedField& reduced, const SpecialPoint& hopf) {
  const ComplexVector mode = normal_form_of(reduced, hopf).mode;
  InvariantFace still, face;
  for (Index i = 0; i < mode.size(); ++i) {
    const Index state = reduced.free[i];
    if (hopf.y[state] == 0 && std::abs(mode[i]) < tolerance::on_edge * hopf.scale[state]) still.push_back(state);
  }
  for (const Index state : largest_face(reduced.field, std::move(still), hopf.y)) {
    face.push_back(std::ranges::find(reduced.free, state) - reduced.free.begin());
  }
  return face;
}

std::optional<CurvePoint> first_orbit(Collocation& system, const std::vector<SpecialPoint>& points, int hopf) {
  const NormalForm form = normal_form_of(system.reduced, points[hopf]);
  if (form.mode.size() == 0) return std::nullopt;
  const PathRow rest = resting_row(system.reduced, points, hopf);
  const Vector centre = Orbit(system.reduced.size(), rest.y).resampled(rest.y, even_mesh(system.fineness));
  Vector wave = Vector::Zero(centre.size());
  const Orbit orbit(system.reduced.size(), centre);
  for (Index node = 0; node < orbit.nodes.cols(); ++node) {
    auto values = wave.segment(Orbit::first_node + node * form.mode.size(), form.mode.size());
    values = (std::polar(0.5, full_turn * orbit.time_of(node)) * form.mode).real();
    for (const Index i : system.face) values[i] = 0;
  }
  std::optional<CurvePoint> first;
  double amplitude = small_amplitude(system.reduced, points, hopf);
  for (int attempt = 0; attempt < 5; ++attempt, amplitude /= 4) {
    CurvePoint point{centre + amplitude * wave};
    point.y[Orbit::parameter] += form.bend * amplitude * amplitude;
    if (!system.linearise(point.y)) continue;
    system.scale(point.scale);
    if (!Corrector(system).correct(point, wave, 0.2)) continue;
    first = std::move(point);
    // Beside a generalised Hopf point, even this orbit may lie beyond a fold.
    const double advance = first->tangent[Orbit::parameter] / first->scale[Orbit::parameter];
    if (points[hopf].criticality == Criticality::degenerate || form.bend * advance >= 0 ||
        std::abs(advance) < 0.01 * tolerance::flat)
      break;
  }
  return first;
}

}  // namespace bifold
