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
