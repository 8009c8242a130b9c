#include "bifold/dynamics/search/emptiness.hpp"

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"

namespace bifold {
namespace {

void doubt_if_undefined(VectorField& field, Remarks& remarks) {
  constexpr int samples = 200;
  Random random;
  Vector y = field.start(), rates;
  for (int sample = 0; sample < samples; ++sample) {
    if (field.residuals(y, rates)) return;
    const bool has_signs = sample % 2 == 1;
    for (Index i = 0; i < field.states(); ++i) {
      y[i] = field.sizes().typical[i] * std::exp(random.uniform(-5, 5)) * random.uniform(has_signs ? -1 : 0, 1);
    }
    for (Index k = 0; k < std::ssize(field.spans()); ++k) y[field.states() + k] = field.spans()[k].at(random.uniform());
    y = y.cwiseMax(field.box(y).lower).cwiseMin(field.box(y).upper);
  }
  field.residuals(field.start(), rates);
  const Index state = std::ranges::find_if_not(rates, [](double rate) { return std::isfinite(rate); }) - rates.begin();
  remarks.fail(
      text("The rates have no finite value at any point that was tried; that of '{}' is {} at 'init'. Check its "
           "formula and the parameters.",
           field.name(state), std::isnan(rates[state]) ? "not a number" : "infinite"));
}

}  // namespace

void doubt_emptiness(VectorField& field, Remarks& remarks) {
  doubt_if_undefined(field, remarks);
  if (remarks.partial || must_stop()) return;
  if (field.states() > most_dense_states) remarks.fail("No equilibrium was found; give an 'init' nearer to one.");
}

}  // namespace bifold
