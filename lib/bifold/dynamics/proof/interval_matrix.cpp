#include "bifold/dynamics/proof/interval_matrix.hpp"

namespace bifold {

IntervalMatrix operator*(const IntervalMatrix& a, const IntervalMatrix& b) {
  const std::size_t n = a.size();
  IntervalMatrix product(n);
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t j = 0; j < n; ++j) {
      if (b(k, j) == 0.0) continue;
      for (std::size_t i = 0; i < n; ++i) product(i, j) += b(k, j) * a(i, k);
    }
  }
  return product;
}

Intervals operator*(const IntervalMatrix& a, std::span<const Interval> x) {
  Intervals product(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < a.size(); ++j) product[i] += x[j] * a(i, j);
  }
  return product;
}

std::optional<IntervalMatrix> approximate_inverse(const IntervalMatrix& a) {
  if (!a.is_bounded()) return std::nullopt;
  // Gauss-Jordan elimination on the rows of (A | I), each first scaled to a largest entry of 1.
  const std::size_t n = a.size();
  std::vector rows(n, std::vector<double>(2 * n));
  for (std::size_t i = 0; i < n; ++i) {
    double size = 0;
    for (std::size_t j = 0; j < n; ++j) size = std::max(size, a(i, j).magnitude());
    for (std::size_t j = 0; j < n; ++j) rows[i][j] = a(i, j).middle() / size;
    rows[i][n + i] = 1 / size;
  }
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t i = k + 1; i < n; ++i) {
      if (std::abs(rows[i][k]) > std::abs(rows[k][k])) rows[i].swap(rows[k]);
    }
    const double pivot = rows[k][k];
    for (double& entry : rows[k]) entry /= pivot;
    for (std::size_t i = 0; i < n; ++i) {
      const double factor = rows[i][k];
      if (i == k || factor == 0) continue;
      for (std::size_t j = k; j < 2 * n; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  IntervalMatrix inverse(n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) inverse(i, j) = rows[i][n + j];
  }
  return inverse.is_bounded() ? std::optional(std::move(inverse)) : std::nullopt;
}

}  // namespace bifold
