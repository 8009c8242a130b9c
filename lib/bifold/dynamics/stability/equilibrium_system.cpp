#include "bifold/dynamics/stability/equilibrium_system.hpp"

namespace bifold {

// A state that is lost only at second order, as in M' = -M^2, has no slope at 0, but stays there all the same.
bool EquilibriumSystem::factor_without_flat_rows(const Vector& scale) {
  regular_ = field_.jacobian();
  const Vector slopes = regular_.product(regular_.values.cwiseAbs(), Vector::Ones(field_.states() + 1));
  bool has_flat_row = false;
  regular_.for_each(field_.states(), [&](Index i, Index j, Index k) {
    if (i != j || slopes[i] != 0 || field_.point()[i] != 0 || field_.residuals()[i] != 0) return;
    regular_.values[k] = -1;
    has_flat_row = true;
  });
  return has_flat_row && solver_.factor(regular_, scale);
}

double EquilibriumSystem::rounding_error(const Vector& scale) {
  Random random;
  Vector shift(field_.states() + 1);
  shift << field_.rounding(random), 0;
  solve(shift);
  return scaled_norm(shift, scale);
}

}  // namespace bifold
