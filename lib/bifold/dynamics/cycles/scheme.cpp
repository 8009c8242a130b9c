#include "bifold/dynamics/cycles/scheme.hpp"

#include <boost/math/special_functions/legendre.hpp>

#include "bifold/core/support/vectorised.hpp"

namespace bifold {
namespace {

Scheme with_stages(const std::array<double, Scheme::stages>& stages) {
  Scheme scheme;
  std::ranges::copy(stages, scheme.places.begin() + 1);
  const Scheme::Weights& c = scheme.places;
  for (Index k = 0; k < Scheme::nodes; ++k) {
    scheme.leading[k] = 1;
    for (Index l = 0; l < Scheme::nodes; ++l) scheme.leading[k] /= l == k ? 1 : c[k] - c[l];
  }
  for (Index g = 1; g < Scheme::nodes; ++g) {
    Scheme::Weights& row = scheme.slopes[g - 1];
    for (Index k = 0; k < Scheme::nodes; ++k) {
      if (k == g) continue;
      row[k] = scheme.leading[k] / scheme.leading[g] / (c[g] - c[k]);
      row[g] -= row[k];
    }
    scheme.quadrature[g - 1] =
        c[g] / std::pow(Scheme::stages * boost::math::legendre_p(Scheme::stages - 1, 2 * c[g] - 1), 2);
  }
  return scheme;
}

/// Gaussian elimination with partial pivoting, which leaves the solutions in place of the right-hand sides. False if
/// the matrix is singular.
BIFOLD_VECTORISED bool solve_in_place(double* a, Index size, Index width) {
  // Rows are worked on four entries at a time. What that does to the columns already eliminated is never read.
  using Four [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = double;
  const Index fours = width / 4;
  const auto row_of = [&](Index i) { return reinterpret_cast<Four*>(a + i * width); };
  for (Index k = 0; k < size; ++k) {
    Index best = k;
    double largest = 4 * std::abs(a[k * width + k]);  // the diagonal is preferred, as it leaves more zeros
    for (Index i = k + 1; i < size; ++i) {
      if (!(std::abs(a[i * width + k]) > largest)) continue;
      largest = std::abs(a[i * width + k]);
      best = i;
    }
    if (best != k) std::swap_ranges(a + k * width, a + (k + 1) * width, a + best * width);
    const double reciprocal = 1 / a[k * width + k];
    if (!std::isfinite(reciprocal)) return false;
    Four* const pivot = row_of(k);
    const Index first = (k + 1) / 4;
    for (Index j = first; j < fours; ++j) pivot[j] *= reciprocal;
    for (Index i = k + 1; i < size; ++i) {
      Four* const row = row_of(i);
      const double multiple = a[i * width + k];
      if (multiple == 0) continue;
      for (Index j = first; j < fours; ++j) row[j] -= multiple * pivot[j];
    }
  }
  for (Index j = size; j < width; j += 4) {
    const Index first = std::min(j, width - 4);  // the last four may overlap those before, which are left alone
    for (Index i = size - 2; i >= 0; --i) {
      Four sum{};
      for (Index k = i + 1; k < size; ++k) sum += a[i * width + k] * *reinterpret_cast<Four*>(a + k * width + first);
      if (first == j) *reinterpret_cast<Four*>(a + i * width + j) -= sum;
      for (Index c = j - first; first < j && c < 4; ++c) a[i * width + first + c] -= sum[c];
    }
  }
  return true;
}

}  // namespace

const Scheme& Scheme::radau() {
  // The zeros of P5(2 s - 1) - P4(2 s - 1), in Legendre polynomials.
  static const Scheme scheme =
      with_stages({0.05710419611451768, 0.2768430136381238, 0.5835904323689168, 0.8602401356562195, 1});
  return scheme;
}

Scheme::Weights Scheme::at(double s) const {
  Weights weights = leading;
  for (Index k = 0; k < nodes; ++k) {
    for (Index l = 0; l < nodes; ++l) weights[k] *= l == k ? 1 : s - places[l];
  }
  return weights;
}

bool Scheme::respond(Index n, Index given, RowMatrix& rows, RowMatrix& end) const {
  const Index size = stages * n;
  for (Index g = 0; g < stages; ++g) {
    for (Index i = 0; i < n; ++i) {
      double* const row = &rows(g * n + i, 0);
      row[size + i] = -slopes[g][0];
      for (Index k = 0; k < stages; ++k) row[k * n + i] -= slopes[g][k + 1];
    }
  }
  if (!solve_in_place(rows.data(), size, rows.cols())) return false;
  end = -rows.block(size - n, size, n, given);
  return true;
}

}  // namespace bifold
