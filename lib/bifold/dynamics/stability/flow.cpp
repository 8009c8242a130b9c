#include "bifold/dynamics/stability/flow.hpp"

#include "bifold/core/linear/sparse_spectrum.hpp"
#include "bifold/dynamics/stability/locate.hpp"
#include "bifold/dynamics/stability/matching.hpp"

namespace bifold {

void FlowStability::spectrum(Spectrum& spectrum, double error) {
  if (!field.pattern().is_large) return whole_spectrum(spectrum, error);
  if (!sparse_) sparse_ = std::make_shared<SparseSpectrum>(field.pattern());
  Vector sizes;
  field.scale(sizes);
  sparse_->compute(field.measured_jacobian(), sizes.cwiseQuotient(field.scales().weight), error, spectrum);
}

void FlowStability::whole_spectrum(Spectrum& spectrum, double error) {
  constexpr Index most_states = 400;
  const Pattern& pattern = field.pattern();
  if (pattern.is_large && (pattern.states > most_states || pattern.sums > 0)) return this->spectrum(spectrum, error);
  dense_.compute(field.measured_jacobian(), 16 * epsilon + error, spectrum);
}

// An eigenvalue's error is its condition number times the Jacobian's, and that comes from rounding both in the entries
// and in the point. A few random perturbations of that size measure the product (Kenney and Laub, 1994): it is small
// for the slow modes beside fast reactions, and large for a matrix that is far from normal.
void FlowStability::measure_noise(Spectrum& spectrum, double reach) {
  // Each perturbation is `roundings` times one rounding, and its effect counts `margin` times.
  constexpr double roundings = 4, margin = 3;
  if (spectrum.failed || !spectrum.is_whole) return;
  const Index n = field.states();
  const Vector y = field.point(), features = field.features();
  Vector scale;
  field.scale(scale);
  Random random;
  BorderedSolver<double> solver(field.pattern(), 0);
  const bool is_regular = solver.factor(field.jacobian(), scale);
  std::vector<Vector> probes(field.pattern().is_large ? 1 : 3, y);
  for (Vector& probe : probes) {
    if (!is_regular) break;
    Vector shift = roundings * field.rounding(random) - field.residuals();
    solver.solve(shift);
    shift = (y.head(n).array() == 0).select(0.0, shift);

    if (shift.allFinite()) probe.head(n) += shift / std::max(1.0, scaled_norm(shift, scale) / reach);
  }
  Vector moves = Vector::Zero(std::ssize(spectrum.eigenvalues));
  Spectrum other;
  for (const Vector& probe : probes) {
    if (!field.linearise(probe) || crosses_kink(field.equations().features(), features.data(), field.features().data()))
      field.linearise(y);
    Jacobian jacobian = field.measured_jacobian();
    jacobian.for_each(n, [&](Index i, Index, Index k) {
      jacobian.values[k] +=
          roundings * epsilon * jacobian.pattern->mass[i] * jacobian.magnitudes[k] * random.signed_size();
    });
    dense_.compute(jacobian, epsilon, other);
    if (other.failed) moves.setConstant(infinity);
    for (const Match pair : match(spectrum, other)) {
      const Complex move = other.eigenvalues[pair.now].value - spectrum.eigenvalues[pair.before].value;
      moves[pair.before] = std::max(moves[pair.before], std::abs(move.real()));
    }
  }
  field.linearise(y);
  if (!moves.allFinite()) return;
  for (Index k = 0; Eigenvalue & e : spectrum.eigenvalues)
    e.noise = margin * moves[k++] + 4 * epsilon * std::abs(e.value);
}

std::optional<SpecialPoint> FlowStability::locate_crossing(EquilibriumSystem& system, const Arc& arc, Complex from,
                                                           Complex to) {
  const double fraction = zero_between(from.real(), to.real());
  const double frequency = std::lerp(from.imag(), to.imag(), fraction);
  std::optional<SpecialPoint> point = locate_hopf(field, system, arc, fraction, frequency);
  const bool is_another =
      point && std::abs(point->frequency - frequency) > 0.5 * std::abs(to - from) + tolerance::rough * frequency;
  return is_another ? std::nullopt : point;
}

}  // namespace bifold
