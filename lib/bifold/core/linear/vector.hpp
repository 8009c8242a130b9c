#pragma once

#include <Eigen/Core>
#include <complex>
#include <limits>
#include <span>
#include <utility>

#include "bifold/core/support/numbers.hpp"

namespace bifold {

using Index = Eigen::Index;
using Complex = std::complex<double>;
template <typename Scalar>
using VectorOf = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
template <typename Scalar>
using MatrixOf = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
using Vector = VectorOf<double>;
using Matrix = MatrixOf<double>;
using ComplexVector = VectorOf<Complex>;

struct Box {
  Vector lower, upper;
};

[[nodiscard]] inline std::span<double> entries(Vector& v) { return {v.data(), static_cast<std::size_t>(v.size())}; }

/// The length of `v` when each entry is measured in its own scale.
template <typename Derived>
[[nodiscard]] double scaled_norm(const Eigen::MatrixBase<Derived>& v, const Vector& scale) {
  return v.cwiseQuotient(scale.head(v.size())).norm();
}

template <typename A, typename B>
[[nodiscard]] double scaled_dot(const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b, const Vector& scale) {
  return a.cwiseQuotient(scale).dot(b.cwiseQuotient(scale));
}

}  // namespace bifold
