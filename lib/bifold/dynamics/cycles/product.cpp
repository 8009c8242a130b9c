#include "bifold/dynamics/cycles/product.hpp"

#include "bifold/core/linear/decompositions.hpp"
#include "bifold/core/support/random.hpp"

namespace bifold {
namespace {

/// q r = factor basis, by Gram and Schmidt's method. `basis` becomes q.
void advance(const Matrix& factor, Matrix& basis, Matrix& work, double* r) {
  const Index n = basis.rows();
  for (Index j = 0; j < n; ++j) {
    double* const v = &work(0, j);
    for (Index i = 0; i < n; ++i) v[i] = factor(i, 0) * basis(0, j);
    for (Index k = 1; k < n; ++k) {
      for (Index i = 0; i < n; ++i) v[i] += factor(i, k) * basis(k, j);
    }
    for (Index k = 0; k <= j; ++k) {
      const double* const q = &work(0, k);
      double along = 0;
      for (Index i = 0; i < n; ++i) along += q[i] * v[i];
      r[j * n + k] = k < j ? along : std::sqrt(along);
      for (Index i = 0; i < n; ++i) v[i] = k < j ? v[i] - along * q[i] : v[i] / r[j * n + k];
    }
  }
  basis.swap(work);
}

}  // namespace

std::optional<std::vector<Complex>> log_eigenvalues_of_product(const std::vector<Matrix>& factors) {
  constexpr int most_sweeps = 8;
  constexpr double parted = 1e-10, unlike = 5;  // the second in e-folds
  const Index n = factors[0].rows(), count = std::ssize(factors);
  Matrix triangles = Matrix::Zero(n, n * count), basis = Matrix::Identity(n, n), work(n, n), closing;
  Random random;
  advance(Matrix::NullaryExpr(n, n, [&] { return random.uniform(-1, 1); }), basis, work, triangles.data());
  const auto is_parted = [&](Index k) {
    return k == n || closing.bottomLeftCorner(n - k, k).cwiseAbs().maxCoeff() <= parted;
  };
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    const Matrix start = basis;
    for (Index j = 0; j < count; ++j) advance(factors[j], basis, work, &triangles(0, j * n));
    closing = start.transpose().lazyProduct(basis);
    if (!closing.allFinite()) return std::nullopt;
    bool is_done = true;
    for (Index k = 1; k < n && is_done; ++k) {
      if (is_parted(k)) continue;
      double gap = 0;
      for (Index j = 0; j < count; ++j) gap += std::log(triangles(k - 1, j * n + k - 1) / triangles(k, j * n + k));
      is_done = std::abs(gap) < unlike;
    }
    if (is_done) break;
  }

  std::vector<Complex> logarithms;
  for (Index first = 0, last = 1; first < n; first = last++) {
    while (!is_parted(last)) ++last;
    const Index size = last - first;
    Matrix product = Matrix::Identity(size, size), next = product;
    double exponent = 0;
    for (Index j = 0; j < count; ++j) {
      next = triangles.block(first, j * n + first, size, size).lazyProduct(product);
      product.swap(next);
      const double largest = product.cwiseAbs().maxCoeff();
      if (largest * largest * safe_range > 1 && largest * largest < safe_range) continue;
      product /= largest;
      exponent += std::log(largest);
    }
    const std::optional<ComplexVector> values =
        eigenvalues_of(closing.block(first, first, size, size).lazyProduct(product));
    if (!values) return std::nullopt;
    for (const Complex value : *values)
      logarithms.push_back(std::log(Complex(value.real(), value.imag() + 0.0)) + exponent);
  }
  return logarithms;
}

}  // namespace bifold
