#pragma once

#include <optional>

#include "bifold/core/linear/vector.hpp"

// Eigenvalues without Schur vectors, for the small matrices on which a diagram spends most of its time. Only the active
// block is ever touched, which makes this several times faster than a full Schur decomposition.

namespace bifold {

/// By a similarity of Householder reflections.
void reduce_to_hessenberg(Matrix& a);

/// By Francis's double-shift QR iteration, which overwrites `h`. Nothing if that does not converge.
[[nodiscard]] std::optional<ComplexVector> hessenberg_eigenvalues(Matrix& h);

/// The unit eigenvector of an eigenvalue, by inverse iteration.
[[nodiscard]] ComplexVector hessenberg_eigenvector(const Eigen::Ref<const Matrix>& h, Complex value);

}  // namespace bifold
