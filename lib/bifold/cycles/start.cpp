#include "bifold/cycles/start.hpp"

#include <numbers>

#include "bifold/continuation/corrector.hpp"
#include "bifold/cycles/mesh.hpp"
#include "bifold/equilibria/kernel.hpp"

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

NormalForm normal_form_of(const Motion& motion, const SpecialPoint& hopf) {
  Resonance resonance(motion.field);
  if (!motion.field.linearise(hopf.y) || !resonance.aim(hopf.frequency, hopf.scale)) return {};
  const ComplexVector q = resonance.right.normalized();
  const ComplexVector mode = q(motion.free).cwiseProduct(motion.stretch(hopf.y));
  double size = 0;
  for (Index i = 0; i < mode.size(); ++i) {
    size = std::max(size, std::abs(mode[i]) / (motion.is_logarithmic[i] != 0 ? 1 : hopf.scale[motion.free[i]]));
  }
  const double bend =
      -coefficient(hopf, "first_lyapunov") * hopf.frequency / coefficient(hopf, "crossing") / (16 * size * size);
  return {mode / size, std::isfinite(bend) ? bend : 0};
}

}  // namespace

CycleRow resting_row(const Motion& motion, const std::vector<SpecialPoint>& points, int hopf) {
  const SpecialPoint& point = points[hopf];
  const double period = full_turn / point.frequency;
  CycleRow row{{{Vector(Orbit::size(motion.size(), 1))}, {}, hopf}};
  row.y << point.y[motion.field.states()], period, motion.coordinates(point.y).replicate(Scheme::nodes, 1), 0, period;
  motion.field.linearise(point.y);
  motion.field.whole_spectrum(row.spectrum, 1e-10);
  std::vector<Eigenvalue>& all = row.spectrum.eigenvalues;
  all.erase(std::ranges::min_element(
      all, {}, [&](const Eigenvalue& e) { return std::norm(e.value - Complex(0, point.frequency)); }));
  for (Eigenvalue& e : all)
    e = {{period * e.value.real(), std::remainder(period * e.value.imag(), full_turn)}, period * e.noise};
  return row;
}

double small_amplitude(const Motion& motion, const std::vector<SpecialPoint>& points, int hopf) {
  const Index p = motion.field.states();
  double room = 1e-3 * points[hopf].scale[p];
  for (const SpecialPoint& other : points) {
    const double distance = std::abs(other.y[p] - points[hopf].y[p]);
    if (std::isnan(other.period) && distance > 1e-9 * points[hopf].scale[p]) room = std::min(room, 0.01 * distance);
  }
  return std::clamp(std::sqrt(room / std::abs(normal_form_of(motion, points[hopf]).bend)), 1e-5, 0.01);
}

// The scheme damps an oscillation a little, by the ninth power of the step, and the parameter makes up for it.
double fineness_for(const Field& field, const SpecialPoint& hopf) {
  constexpr double ordinary = 30, finest = 6;
  const Span& span = field.spans()[0];
  const double unit = std::max(hopf.scale[field.states()], span.logarithmic ? 0 : 0.01 * (span.upper - span.lower));
  const double weakness = hopf.frequency / std::abs(coefficient(hopf, "crossing") * unit);
  return weakness > ordinary ? std::min(std::pow(weakness / ordinary, 1.0 / Scheme::order), finest) : 1;
}

Face resting_face(Motion& motion, const SpecialPoint& hopf) {
  const ComplexVector mode = normal_form_of(motion, hopf).mode;
  Face still, face;
  for (Index i = 0; i < mode.size(); ++i) {
    const Index state = motion.free[i];
    if (hopf.y[state] == 0 && std::abs(mode[i]) < 1e-10 * hopf.scale[state]) still.push_back(state);
  }
  for (const Index state : largest_face(motion.field, std::move(still), hopf.y)) {
    face.push_back(std::ranges::find(motion.free, state) - motion.free.begin());
  }
  return face;
}

std::optional<CurvePoint> first_orbit(Collocation& system, const std::vector<SpecialPoint>& points, int hopf) {
  const NormalForm form = normal_form_of(system.motion, points[hopf]);
  if (form.mode.size() == 0) return std::nullopt;
  const CycleRow rest = resting_row(system.motion, points, hopf);
  const Vector centre = Orbit(system.motion.size(), rest.y).resampled(rest.y, even_mesh(system.fineness));
  Vector wave = Vector::Zero(centre.size());
  const Orbit orbit(system.motion.size(), centre);
  for (Index node = 0; node < orbit.nodes.cols(); ++node) {
    auto values = wave.segment(Orbit::first_node + node * form.mode.size(), form.mode.size());
    values = (std::polar(0.5, full_turn * orbit.time_of(node)) * form.mode).real();
    for (const Index i : system.face) values[i] = 0;
  }
  std::optional<CurvePoint> first;
  double amplitude = small_amplitude(system.motion, points, hopf);
  for (int attempt = 0; attempt < 5; ++attempt, amplitude /= 4) {
    CurvePoint point{centre + amplitude * wave};
    point.y[Orbit::parameter] += form.bend * amplitude * amplitude;
    if (!system.linearise(point.y)) continue;
    system.scale(point.scale);
    if (!Corrector(system).correct(point, wave, 0.2)) continue;
    first = std::move(point);
    // Beside a generalised Hopf point, even this orbit may lie beyond a fold.
    const double advance = first->tangent[Orbit::parameter] / first->scale[Orbit::parameter];
    if (points[hopf].criticality == "degenerate" || form.bend * advance >= 0 || std::abs(advance) < 1e-8) break;
  }
  return first;
}

}  // namespace bifold
