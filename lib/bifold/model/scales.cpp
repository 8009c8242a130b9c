#include "bifold/model/scales.hpp"

#include "bifold/core/continuation/tolerances.hpp"

namespace bifold {
namespace {

/// With more states than this, steps are dear, and the small features of a model are left to its eigenvalues to
/// announce.
constexpr Index many_states = 16;
/// floor >= deepest_floor * typical size, since each decade above the floor costs steps.
constexpr double deepest_floor = 1e-6;
/// Terms are hidden if others have grown by more than `swollen`, and leave a residual above `noticeable` of them.
constexpr double swollen = 1e10, noticeable = 1e-4;

}  // namespace

Scales::Scales(NaturalSizes natural, std::span<const Span> spans, Vector usual)
    : sizes(std::move(natural)), usual_(std::move(usual)) {
  const Index n = usual_.size();
  floor = (0.01 * sizes.typical).cwiseMin((0.1 * sizes.least).cwiseMax(deepest_floor * sizes.typical));
  if (n > many_states) floor = 0.25 * sizes.typical.cwiseProduct(sizes.least).cwiseSqrt();
  for (Index k = 0; k < std::ssize(spans); ++k) {
    const Span& span = spans[k];
    const double nearest_to_zero = std::max({span.lower, -span.upper, 0.0});
    floor[n + k] = span.logarithmic ? 0.5 * nearest_to_zero : std::min(floor[n + k], 0.25 * (span.upper - span.lower));
  }
  // An array counts as one unknown, by its root mean square, and so do many plain states.
  const auto plain = static_cast<double>((sizes.elements.head(n).array() == 1).count());
  weight =
      sizes.elements.unaryExpr([&](double count) { return std::sqrt(count > 1 ? count : std::max(1.0, plain / 4)); });
}

// An unknown's scale is its size. Near 0 it is instead the change that would alter some equation by the size of that
// equation's terms: a voltage of 0 mV is not a small voltage, but a prevalence of 1e-9 is a small prevalence.
void Scales::at(const Linearisation& here, Vector& scale) const {
  const Pattern& pattern = *here.jacobian.pattern;
  scale.resize(floor.size());
  for (Index j = 0; j < pattern.states; ++j) {
    double felt = sizes.typical[j];
    bool is_switched_off = pattern.starts[j] < pattern.starts[j + 1] && pattern.sums == 0;
    for (int k = pattern.starts[j]; k < pattern.starts[j + 1]; ++k) {
      const double terms = here.magnitudes[pattern.rows[k]], slope = here.jacobian.magnitudes[k];
      if (terms < 2 * felt * slope) felt = terms / (2 * slope);
      is_switched_off &= slope == 0;
    }
    scale[j] = std::max({std::abs(here.point[j]), is_switched_off ? 0 : felt, floor[j]}) * weight[j];
  }
  for (Index j = pattern.states; j < scale.size(); ++j) {
    const double quarter_span = 0.25 * (here.box.upper[j] - here.box.lower[j]);
    scale[j] = std::min(std::max(std::abs(here.point[j]), felt_floor(here, j)), quarter_span);
  }
}

// Where a parameter's slope is huge against the terms of a rate, values far below its floor still matter.
double Scales::felt_floor(const Linearisation& here, Index parameter) const {
  constexpr double margin = 1e4;
  const Pattern& pattern = *here.jacobian.pattern;
  double felt = floor[parameter];
  for (int k = pattern.starts[parameter]; k < pattern.starts[parameter + 1]; ++k) {
    const Index row = pattern.rows[k];
    const double terms = margin * std::max(here.magnitudes[row], usual_[row]), slope = here.jacobian.magnitudes[k];
    if (usual_[row] > 0 && terms < felt * slope) felt = terms / slope;
  }
  return felt;
}

bool Scales::at_rounding_level(const Linearisation& here) const {
  Vector scale;
  at(here, scale);
  // Where a slope vanishes, as at a branch point, a trace of its terms takes its place.
  Vector slopes = here.jacobian.values.cwiseAbs() + tolerance::resolution * here.jacobian.magnitudes;
  slopes = (slopes.array() < steep).select(slopes, 0.0);
  const Vector noise = here.magnitudes + here.jacobian.product(slopes, scale.cwiseQuotient(weight));
  return (here.residuals.array().abs() <= 64 * epsilon * noise.array()).all();
}

bool Scales::hides_terms(const Linearisation& here) const {
  const auto usual = usual_.array();
  return (usual > 0 && here.magnitudes.array() > swollen * usual && here.residuals.array().abs() > noticeable * usual)
      .any();
}

}  // namespace bifold
