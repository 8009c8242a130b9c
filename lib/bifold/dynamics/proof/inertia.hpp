#pragma once

#include "bifold/dynamics/proof/interval_matrix.hpp"

namespace bifold {

struct RigorousModel;

/// The number of eigenvalues with a positive real part, if it is proved that every matrix in `a` has that many, and
/// none on the imaginary axis.
[[nodiscard]] std::optional<int> unstable_eigenvalues(const IntervalMatrix& a);

/// The Jacobian on the level set of the totals, from that of the residuals with no parameter varied.
[[nodiscard]] IntervalMatrix on_level_set(const IntervalMatrix& jacobian, const RigorousModel& model);

}  // namespace bifold
