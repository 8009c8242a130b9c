#pragma once

#include <optional>

#include "bifold/core/linear/vector.hpp"

// Dense decompositions, compiled once.

namespace bifold {

/// The shortest x that minimises |a x - b|, with directions that `a` shrinks by `threshold` or more counted as null.
[[nodiscard]] Vector least_squares(const Matrix& a, const Vector& b, double threshold = 4096 * epsilon);

/// Orthonormal columns that span the directions which `a` maps to less than `threshold`.
[[nodiscard]] Matrix null_space(const Matrix& a, double threshold);

/// Nothing if the QR iteration does not converge.
[[nodiscard]] std::optional<ComplexVector> eigenvalues_of(const Matrix& a);

}  // namespace bifold
