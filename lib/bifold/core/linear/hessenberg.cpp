#include "bifold/core/linear/hessenberg.hpp"

#include <vector>

#include "bifold/core/support/vectorised.hpp"

namespace bifold {
namespace {

/// The eigenvalues of the 2 by 2 block that ends at row `last`.
std::pair<Complex, Complex> corner_pair(const Matrix& h, Index last) {
  const double d = h(last, last), half_gap = (h(last - 1, last - 1) - d) / 2,
               product = h(last, last - 1) * h(last - 1, last);
  const double discriminant = half_gap * half_gap + product, root = std::sqrt(std::abs(discriminant));
  if (discriminant < 0) return {{d + half_gap, root}, {d + half_gap, -root}};
  const double larger = half_gap + std::copysign(root, half_gap);
  return {d + larger, larger == 0 ? d : d - product / larger};
}

/// Chases the bulge of two shifts through a block.
BIFOLD_VECTORISED void sweep(Matrix& h, Index first, Index last, Complex one, Complex other) {
  const Index n = h.rows();
  const double top = h(first, first), below = h(first + 1, first);
  double x = (top - one.real()) * (top - other.real()) - one.imag() * other.imag() + h(first, first + 1) * below;
  double y = below * ((top - one.real()) + (h(first + 1, first + 1) - other.real()));
  double z = below * h(first + 2, first + 1);
  for (Index k = first; k < last; ++k) {
    const bool has_third = k + 1 < last;
    if (k > first) {
      x = h(k, k - 1);
      y = h(k + 1, k - 1);
      z = has_third ? h(k + 2, k - 1) : 0;
    }
    const double norm = std::copysign(std::sqrt(x * x + y * y + z * z), x);
    if (norm == 0) continue;
    if (k > first) {
      h(k, k - 1) = -norm;
      h(k + 1, k - 1) = 0;
      if (has_third) h(k + 2, k - 1) = 0;
    }
    // The reflection I - (t0, t1, t2)' (1, v1, v2).
    const double head = x + norm, inverse = 1 / (head * norm);
    const double v1 = y * norm * inverse, v2 = z * norm * inverse, t0 = head * head * inverse, t1 = t0 * v1,
                 t2 = t0 * v2;
    double* const a = &h(0, k);
    double* const b = a + n;
    if (!has_third) {
      for (double* entry = a + k; entry <= &h(k, last); entry += n) {
        const double sum = entry[0] + v1 * entry[1];
        entry[0] -= sum * t0;
        entry[1] -= sum * t1;
      }
      for (Index i = first; i <= last; ++i) {
        const double sum = h(i, k) + v1 * h(i, k + 1);
        h(i, k) -= sum * t0;
        h(i, k + 1) -= sum * t1;
      }
      continue;
    }
    double* const c = b + n;
    for (Index j = k; j <= last; ++j) {
      double* const entry = &h(k, j);
      const double sum = entry[0] + v1 * entry[1] + v2 * entry[2];
      entry[0] -= sum * t0;
      entry[1] -= sum * t1;
      entry[2] -= sum * t2;
    }
    const Index end = std::min(k + 3, last);
    BIFOLD_NO_OVERLAP
    for (Index i = first; i <= end; ++i) {
      const double sum = a[i] + v1 * b[i] + v2 * c[i];
      a[i] -= sum * t0;
      b[i] -= sum * t1;
      c[i] -= sum * t2;
    }
  }
}

}  // namespace

// Both sides of a reflection are written as updates of whole columns, which need no sum to be reordered. So every
// width of vector gives the same bits.
BIFOLD_VECTORISED void reduce_to_hessenberg(Matrix& matrix) {
  const Index n = matrix.rows();
  std::vector<double> space(n);
  double* __restrict const work = space.data();
  double* const a = matrix.data();
  for (Index k = 0; k + 2 < n; ++k) {
    double* __restrict const v = a + k * n;
    Index end = n;
    while (end > k + 2 && v[end - 1] == 0) --end;
    if (end == k + 2) continue;
    double square = 0;
    for (Index i = k + 1; i < end; ++i) square += v[i] * v[i];
    const double norm = std::copysign(std::sqrt(square), v[k + 1]);
    v[k + 1] += norm;
    const double weight = norm == 0 ? 0 : 1 / (norm * v[k + 1]);
    std::fill_n(work, n, 0.0);
    for (Index j = k + 1; j < n; ++j) {
      double* __restrict const column = a + j * n;
      double even = 0, odd = 0;
      Index i = k + 1;
      for (; i + 1 < end; i += 2) {
        even += column[i] * v[i];
        odd += column[i + 1] * v[i + 1];
      }
      const double along = weight * (even + odd + (i < end ? column[i] * v[i] : 0)), share = weight * v[j];
      for (i = k + 1; along != 0 && i < end; ++i) column[i] -= along * v[i];
      for (i = 0; share != 0 && i < n; ++i) work[i] += share * column[i];
    }
    for (Index j = k + 1; j < end; ++j) {
      double* __restrict const column = a + j * n;
      for (Index i = 0; v[j] != 0 && i < n; ++i) column[i] -= v[j] * work[i];
    }
    std::fill(v + k + 1, v + end, 0.0);
    v[k + 1] = -norm;
  }
}

std::optional<ComplexVector> hessenberg_eigenvalues(Matrix& h) {
  constexpr int most_sweeps = 80;
  const double size = h.cwiseAbs().maxCoeff();
  ComplexVector values = ComplexVector::Zero(h.rows());
  if (!h.allFinite()) return std::nullopt;
  if (size == 0) return values;
  const double unit = std::ldexp(1.0, std::ilogb(size));
  h /= unit;
  int sweeps = 0;
  for (Index last = h.rows() - 1; last >= 0;) {
    Index first = last;
    for (; first > 0; --first) {
      const double beside = std::abs(h(first, first)) + std::abs(h(first - 1, first - 1));
      if (std::abs(h(first, first - 1)) <= epsilon * std::max(beside, sweeps > 20 ? 1 : epsilon)) break;
    }
    if (first > 0) h(first, first - 1) = 0;
    if (first + 2 > last) {
      values[last] = h(last, last);
      if (first < last) std::tie(values[first], values[last]) = corner_pair(h, last);
      last = first - 1;
      sweeps = 0;
      continue;
    }
    if (++sweeps > most_sweeps) return std::nullopt;
    auto [one, other] = corner_pair(h, last);
    if (one.imag() == 0) one = other;  // twice the real shift that is nearer to the last entry
    if (sweeps % 10 == 0) {
      // A cycle, as with a permutation, is broken by a shift from elsewhere.
      const double stray = std::abs(h(last, last - 1)) + std::abs(h(last - 1, last - 2));
      one = {h(last, last) + 0.75 * stray, 0.66 * stray};
      other = std::conj(one);
    }
    sweep(h, first, last, one, other);
  }
  return unit * values;
}

// Column operations from the right make H - value upper triangular: (H - value) G = U. The eigenvector is G U^-1 b.
ComplexVector hessenberg_eigenvector(const Eigen::Ref<const Matrix>& h, Complex value) {
  const Index m = h.rows();
  const double tiny = epsilon * (std::abs(value) + 1 / safe_range);
  ComplexVector x = ComplexVector::Ones(m), column = h.col(m - 1), multipliers(m);
  std::vector<char> swapped(m, 0);
  column[m - 1] -= value;
  for (Index k = m - 1; k > 0; --k) {
    // `column` is the present column k; one of it and column k - 1 becomes final, and clears row k of the other.
    const double beside = h(k, k - 1);
    swapped[k] = std::norm(column[k]) < beside * beside ? 1 : 0;
    const Complex pivot = swapped[k] != 0 ? Complex(beside) : (column[k] == 0.0 ? Complex(tiny) : column[k]);
    const Complex multiplier = multipliers[k] = (swapped[k] != 0 ? column[k] : Complex(beside)) / pivot;
    const Complex solved = x[k] /= pivot;
    for (Index i = 0; i < k; ++i) {
      const Complex next = i + 1 == k ? h(i, k - 1) - value : Complex(h(i, k - 1));
      const Complex final = swapped[k] != 0 ? next : column[i], other = swapped[k] != 0 ? column[i] : next;
      x[i] -= solved * final;
      column[i] = other - multiplier * final;
    }
  }
  x[0] /= std::abs(column[0]) < tiny ? Complex(tiny) : column[0];
  for (Index k = 1; k < m; ++k) {
    x[k] -= multipliers[k] * x[k - 1];
    if (swapped[k] != 0) std::swap(x[k], x[k - 1]);
  }
  return x.normalized();
}

}  // namespace bifold
