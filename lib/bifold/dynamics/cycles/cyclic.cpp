#include "bifold/dynamics/cycles/cyclic.hpp"

namespace bifold {

// With C the equations in z and w, and C' = Q R, the shortest solution of C x = r is Q y where R' y = r. The rows of C'
// come in groups of n + 1, each w[j - 1] with z[j]; so the first row is a spare one of zeros.
void CyclicSolver::triangulate_links() {
  const Index count = std::ssize(links), n = size(), last = 2 * n;
  // The rows are n that are carried over, that of w[j], and those of z[j + 1].
  RowMatrix work = RowMatrix::Zero(2 * n + 1, 3 * n + 2);
  link_reflections_.reset();
  pivots_.resize((count - 1) * n, work.cols());
  corner_.setZero(count + n + 3, n + 2);
  const auto enter_states = [&](Index j, Index before) {
    work.bottomRows(n).setZero();
    for (Index i = 0; i < n; ++i) {
      double* const row = &work(n + 1 + i, 0);
      for (Index k = 0; k < n; ++k) row[n + k] = links[j](k, i);
      row[before + i] = -1;
      for (Index b = 0; b < 2; ++b) row[3 * n + b] = borders(b, j * (n + 1) + i);
    }
  };
  const auto carry_over = [&](Index j) {
    for (Index k = 0, own = j * (n + 1); k < n; ++k)
      link_reflections_.reflect(work, n + k, {n + k, n + k + 1, 2 * n + 1}, {own + k, own + k + 1, own + n + 1});
    std::copy_n(&work(2 * n, last), n + 2, &corner_(j, 0));
    for (Index i = 0; i < n; ++i) {
      const double* const from = &work(n + i, 0);
      std::copy_n(from + last, n + 2, std::fill_n(std::copy_n(from + n, n, &work(i, 0)), n, 0.0));
    }
    work.row(n).setZero();
    for (Index k = 0; k < n; ++k) work(n, k) = freedom * links[j](k, n);
    for (Index b = 0; b < 2; ++b) work(n, 3 * n + b) = borders(b, j * (n + 1) + n);
  };
  enter_states(0, last);
  carry_over(0);
  for (Index j = 0; j + 1 < count; ++j) {
    enter_states(j + 1, 0);
    for (Index k = 0, next = (j + 1) * (n + 1); k < n; ++k)
      link_reflections_.reflect(work, k, {k, n, n + 2 + k}, {j * (n + 1) + k, next, next + 2 + k});
    pivots_.middleRows(j * n, n) = work.topRows(n);
    carry_over(j + 1);
  }
  corner_.middleRows(count, n + 1) = work.topRightCorner(n + 1, n + 2);
  corner_.block(count, 0, n + 1, n) += work.topLeftCorner(n + 1, n);
}

/// Applies the inverse of R' to a column of the equations, as far as the corner.
void CyclicSolver::forward(Index column) {
  const Index count = std::ssize(links), n = size();
  double* const values = shared_.col(column).data();
  for (Index j = 0; j < count; ++j) {
    for (Index i = 0; i < n; ++i) values[j * n + i] = links[j](i, n + column);
  }
  for (Index b = 0; b < 2; ++b) values[count * n + b] = borders(b, count * (n + 1) + column);
  double* const last = &values[(count - 1) * n];
  for (Index j = 0; j + 1 < count; ++j) {
    double* const own = &values[j * n];
    for (Index i = 0; i < n; ++i) {
      const double* const row = &pivots_(j * n + i, 0);
      const double solved = own[i] /= row[i];
      for (Index k = i + 1; k < 2 * n; ++k) own[k] -= solved * row[k];
      for (Index k = 0; k < n + 2; ++k) last[k] -= solved * row[2 * n + k];
    }
  }
}

// The corner alone is singular at a fold. The shared unknowns are its last two rows.
bool CyclicSolver::factor() {
  const Index n = size(), known = (std::ssize(links) - 1) * n;
  triangulate_links();
  shared_.resize(known + n + 2, 3);
  for (Index column = 0; column < 3; ++column) forward(column);
  const auto u = shared_.col(0).head(known), p = shared_.col(1).head(known), c = shared_.col(2).head(known);
  const double square = 1 + u.squaredNorm(), along = u.dot(p) / square;
  const double rest = std::sqrt(1 + along * along + (p - along * u).squaredNorm());
  whitening_ << 1 / std::sqrt(square), 0, -along / rest, 1 / rest;
  resting_ = -whitening_.transpose() * (whitening_ * Eigen::Vector2d(u.dot(c), p.dot(c)));
  corner_.bottomRows(2) = whitening_.lazyProduct(shared_.bottomLeftCorner(n + 2, 2).transpose());
  corner_reflections_.reset();
  for (Index k = 0; k < n + 2; ++k)
    corner_reflections_.reflect(corner_, k, {k, k + 1, corner_.rows()}, {k, k + 1, corner_.rows()});
  return corner_.diagonal().cwiseInverse().allFinite() && resting_.allFinite();
}

void CyclicSolver::solve(double c, double gap, Vector& solution) const {
  const Index count = std::ssize(links), n = size(), known = (count - 1) * n;
  Eigen::Vector3d shared(c * resting_[0], c * resting_[1], c);
  Vector last = Vector::Zero(corner_.rows());
  last.head(n + 2) = -shared_.bottomRows(n + 2).lazyProduct(shared);
  last[n + 1] += gap;
  for (Index i = 0; i < n + 2; ++i) {
    last[i] /= corner_(i, i);
    for (Index k = i + 1; k < n + 2; ++k) last[k] -= last[i] * corner_(i, k);
  }
  corner_reflections_.apply(last.data());
  shared.head<2>() += whitening_.transpose() * last.tail<2>();

  solution.resize(count * (n + 1) + 3);
  for (Index j = 0; j < count; ++j) {
    double* const own = &solution[j * (n + 1)];
    for (Index i = 0; i < n; ++i) own[i] = j * n < known ? -shared_.row(j * n + i).dot(shared) : last[count + i];
    own[n] = last[j];
  }
  solution[count * (n + 1)] = last[count + n];
  link_reflections_.apply(solution.data());
  std::shift_left(solution.begin(), solution.end(), 1);
  solution.tail(3) = shared;
}

}  // namespace bifold
