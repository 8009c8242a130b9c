#include "bifold/cycles/cyclic.hpp"

#include "bifold/support/vectorised.hpp"

namespace bifold {
namespace {

/// Makes the first n columns triangular in the first 2 n rows, and clears them from the two rows below.
BIFOLD_VECTORISED void triangulate(double* a, Index n, Index width, double* sums) {
  for (Index k = 0; k < n; ++k) {
    double square = 0;
    for (Index i = k; i < 2 * n; ++i) square += a[i * width + k] * a[i * width + k];
    double* const top = a + k * width;
    const double norm = std::copysign(std::sqrt(square), top[k]);
    top[k] += norm;
    const double weight = 1 / (norm * top[k]);
    std::fill(sums + k + 1, sums + width, 0.0);
    for (Index i = k; i < 2 * n; ++i) {
      const double* const row = a + i * width;
      const double share = weight * row[k];
      BIFOLD_NO_OVERLAP
      for (Index j = k + 1; j < width; ++j) sums[j] += share * row[j];
    }
    for (Index i = k; i < 2 * n + 2; ++i) {
      double* const row = a + i * width;
      const double* const source = i < 2 * n ? sums : top;
      const double multiple = i < 2 * n ? row[k] : -row[k] / norm;
      BIFOLD_NO_OVERLAP
      for (Index j = k + 1; j < width; ++j) row[j] -= multiple * source[j];
    }
    top[k] = -norm;
  }
}

}  // namespace

bool CyclicSolver::factor() {
  const auto count = std::ssize(links);
  const Index n = links[0].rows(), width = 3 * n + 3;
  // The rows are those carried over, the next link's, and the borders.
  RowMatrix work = RowMatrix::Zero(2 * n + 2, width);
  Vector sums(width);
  work.topLeftCorner(n, n).diagonal().setConstant(-1);
  work.topRightCorner(n, n + 3) = links[0];
  work.block(2 * n, 2 * n, 2, n) = borders.leftCols(n);
  work.bottomRightCorner(2, 3) = borders.rightCols(3);
  pivots_.resize(count);
  for (Index j = 1; j < count; ++j) {
    for (Index i = 0; i < n; ++i) {
      double* const row = &work(n + i, 0);
      std::fill(std::copy_n(&links[j](i, 0), n, row), row + 3 * n, 0.0);
      std::copy_n(&links[j](i, n), 3, row + 3 * n);
      row[n + i] = -1;
      for (Index b = 0; b < 2; ++b) work(2 * n + b, i) += borders(b, j * n + i);
    }
    triangulate(work.data(), n, width, sums.data());
    pivots_[j] = work.topRows(n);
    for (Index i = n; i < 2 * n + 2; ++i) {
      const double* const from = &work(i, 0);
      double* const to = &work(i < 2 * n ? i - n : i, 0);
      std::fill_n(std::copy_n(from + n, n, to), n, 0.0);
      if (to != from) std::copy_n(from + 2 * n, n + 3, to + 2 * n);
    }
  }
  last_.matrix.resize(n + 2, n + 2);
  constants_.resize(n + 2);
  for (Index i = 0; i < n + 2; ++i) {
    const auto row = work.row(i < n ? i : n + i);
    last_.matrix.row(i) = row.segment(2 * n, n + 2);
    last_.matrix.row(i).head(n) += row.head(n);
    constants_[i] = row[width - 1];
  }
  return last_.factor(Vector::Ones(n + 2));
}

int CyclicSolver::sign() const {
  Index negatives = 0;
  for (const RowMatrix& rows : pivots_) negatives += (rows.diagonal().array() < 0).count();
  return negatives % 2 == 0 ? last_.sign() : -last_.sign();
}

void CyclicSolver::solve(double c, double gap, Vector& solution) const {
  const auto count = std::ssize(links);
  const Index n = links[0].rows();
  Vector known(3 * n + 3);  // laid out as the pivot rows are
  known.segment(2 * n, n + 2) = -c * constants_;
  known[3 * n + 1] += gap;
  last_.solve(known.data() + 2 * n);
  known[3 * n + 2] = c;
  solution.resize(count * n + 3);
  solution.head(n) = known.head(n) = known.segment(2 * n, n);
  solution.tail(3) = known.tail(3);
  for (Index j = count - 1; j > 0; --j) {
    std::copy_n(known.data(), n, known.data() + n);
    for (Index i = n - 1; i >= 0; --i) {
      double sum = 0;
      for (Index k = i + 1; k < known.size(); ++k) sum += pivots_[j](i, k) * known[k];
      solution[j * n + i] = known[i] = -sum / pivots_[j](i, i);
    }
  }
}

}  // namespace bifold
