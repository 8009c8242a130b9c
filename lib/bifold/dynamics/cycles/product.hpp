#pragma once

#include <optional>
#include <vector>

#include "bifold/core/linear/vector.hpp"

namespace bifold {

/// The logarithms of the eigenvalues of a product of well-conditioned matrices, of which the first acts first. Each is
/// accurate relative to its own size, as the product is never formed: orthogonal iteration round the cycle parts the
/// eigenvalues of unlike sizes, and only triangular blocks of like ones are multiplied.
[[nodiscard]] std::optional<std::vector<Complex>> log_eigenvalues_of_product(const std::vector<Matrix>& factors);

}  // namespace bifold
