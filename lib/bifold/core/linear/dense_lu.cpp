#include "bifold/core/linear/dense_lu.hpp"

#include "bifold/core/support/vectorised.hpp"

namespace bifold {
namespace {

double size_of(double x) { return std::abs(x); }
double size_of(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

}  // namespace

// The diagonal keeps the reciprocals of the pivots.
template <typename Scalar>
bool DenseLu<Scalar>::factor(const Vector& scale) {
  const Index n = matrix.rows();
  swaps_.resize(n);
  row_weight_.resize(n);
  least_pivot_ = 0;
  Scalar* const a = matrix.data();
  for (Index i = 0; i < n; ++i) {
    double norm = 0;
    for (Index j = 0; j < n; ++j) norm += size_of(a[i * n + j]) * scale[j];
    if (!(norm > all_but_zero && norm < infinity)) return false;
    row_weight_[i] = 1 / norm;
  }
  double least = 1;
  for (Index k = 0; k < n; ++k) {
    Index best = k;
    double largest = 0;
    for (Index i = k; i < n; ++i) {
      const double size = size_of(a[i * n + k]) * row_weight_[i];
      if (size > largest) {
        largest = size;
        best = i;
      }
    }
    if (!(largest > 0)) return false;
    least = std::min(least, largest * scale[k]);
    swaps_[k] = best;
    Scalar* const pivot_row = a + k * n;
    if (best != k) {
      std::swap_ranges(pivot_row, pivot_row + n, a + best * n);
      row_weight_[best] = row_weight_[k];
    }
    Index end = n;
    while (pivot_row[end - 1] == 0.0) --end;
    const Scalar reciprocal = pivot_row[k] = 1.0 / pivot_row[k];
    for (Index i = k + 1; i < n; ++i) {
      Scalar* const row = a + i * n;
      if (row[k] == 0.0) continue;
      const Scalar multiple = row[k] *= reciprocal;
      BIFOLD_NO_OVERLAP
      for (Index j = k + 1; j < end; ++j) row[j] -= multiple * pivot_row[j];
    }
  }
  least_pivot_ = least;
  return true;
}

template <typename Scalar>
void DenseLu<Scalar>::solve(Scalar* b) const {
  const Index n = matrix.rows();
  const Scalar* const a = matrix.data();
  for (Index i = 0; i < n; ++i) {
    std::swap(b[i], b[swaps_[i]]);
    Scalar sum = b[i];
    for (Index j = 0; j < i; ++j) sum -= a[i * n + j] * b[j];
    b[i] = sum;
  }
  for (Index i = n - 1; i >= 0; --i) {
    Scalar sum = b[i];
    for (Index j = i + 1; j < n; ++j) sum -= a[i * n + j] * b[j];
    b[i] = sum * a[i * n + i];
  }
}

template <typename Scalar>
void DenseLu<Scalar>::solve_transposed(Scalar* b) const {
  const Index n = matrix.rows();
  const Scalar* const a = matrix.data();
  for (Index i = 0; i < n; ++i) {
    b[i] *= a[i * n + i];
    for (Index j = i + 1; j < n; ++j) b[j] -= a[i * n + j] * b[i];
  }
  for (Index i = n - 1; i >= 0; --i) {
    for (Index j = 0; j < i; ++j) b[j] -= a[i * n + j] * b[i];
    std::swap(b[i], b[swaps_[i]]);
  }
}

template <typename Scalar>
int DenseLu<Scalar>::sign() const {
  int sign = 1;
  for (Index k = 0; k < matrix.rows(); ++k) {
    if ((swaps_[k] != k) != (std::real(matrix(k, k)) < 0)) sign = -sign;
  }
  return sign;
}

template class DenseLu<double>;
template class DenseLu<Complex>;

}  // namespace bifold
