#pragma once

#include <functional>

#include "bifold/core/linear/vector.hpp"

namespace bifold {

/// Overwrites its argument with its image.
using LinearMap = std::function<void(Vector&)>;

struct Eigenpairs {
  ComplexVector values;  ///< The most wanted first; none unless all converged.
  MatrixOf<Complex> vectors;
};

enum class Wanted { largest_modulus, largest_real_part };

/// `count` eigenpairs of a large map, by the restarted Arnoldi method from `start`. `count` + 2 is below its size.
[[nodiscard]] Eigenpairs arnoldi(const LinearMap& map, const Vector& start, Index count, Wanted wanted,
                                 double tolerance = 1000 * epsilon);

}  // namespace bifold
