#include "bifold/core/linear/sparse_bordered.hpp"

#include <array>

namespace bifold {
namespace {

/// Of the diagonal, relative to its row, at each level of care.
constexpr std::array nudges{0.0, 0.0, 1e-14, 1e-12, 1e-9};
constexpr double exact = 8 * epsilon, acceptable = 1e-12;

double size_of(double x) { return std::abs(x); }
double size_of(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

}  // namespace

template <typename Scalar>
bool SparseBordered<Scalar>::factor(const Jacobian& jacobian, const Vector& scale, Scalar shift,
                                    const MatrixOf<Scalar>& columns, const MatrixOf<Scalar>& rows) {
  const Index n = structure_.states, size = structure_.size, k = rows.rows();
  structure_.gather(jacobian.values, -1, values_);
  for (Index i = 0; i < n; ++i) values_[structure_.diagonal[i]] -= shift * pattern_.mass[i];
  columns_.setZero(size, k);
  rows_.setZero(size, k);
  columns_.topRows(n) = columns;
  rows_.topRows(n) = rows.leftCols(n).transpose();
  corner_ = rows.rightCols(k);

  // A sum's size is that of its terms, and these come before it.
  scale_.setZero(size + k);
  weights_.setZero(size + k);
  scale_.head(n) = scale.head(n);
  scale_.tail(k) = scale.tail(k);
  for (Index j = 0; j < size; ++j) {
    if (j >= n) scale_[j] = weights_[j] > 0 ? weights_[j] : 1;
    for (int e = structure_.starts[j]; e < structure_.starts[j + 1]; ++e) {
      weights_[structure_.rows[e]] += size_of(values_[e]) * scale_[j];
    }
  }
  for (Index b = 0; b < k; ++b) {
    for (Index i = 0; i < n; ++i) {
      weights_[i] += size_of(columns_(i, b)) * scale_[size + b];
      weights_[size + b] += size_of(rows_(i, b)) * scale_[i];
    }
    for (Index c = 0; c < k; ++c) weights_[size + b] += size_of(corner_(b, c)) * scale_[size + c];
  }
  if (!(weights_.minCoeff() > all_but_zero) || !weights_.allFinite()) return false;
  weights_ = weights_.cwiseInverse();
  care_ = 0;
  return factor_with_care();
}

/// At the present level of care, or the first above it that gives factors.
template <typename Scalar>
bool SparseBordered<Scalar>::factor_with_care() {
  const Index size = structure_.size;
  is_trusted_ = false;
  solved_rows_.resize(0, 0);
  for (; care_ < (borders() > 0 ? std::ssize(nudges) : 2); ++care_) {
    Column nudged;
    if (nudges[care_] > 0) nudged = values_;
    for (Index i = 0; nudges[care_] > 0 && i < structure_.states; ++i) {
      nudged[structure_.diagonal[i]] -= nudges[care_] / (weights_[i] * scale_[i]);
    }
    if (!factors_.factor(nudges[care_] > 0 ? nudged : values_, weights_.head(size), care_ > 0)) continue;
    if (borders() == 0) return true;
    solved_columns_ = columns_;
    for (Index b = 0; b < borders(); ++b) factors_.solve(solved_columns_.col(b).data(), false);
    schur_.matrix = corner_ - rows_.transpose().lazyProduct(solved_columns_);
    if (schur_.factor(scale_.tail(borders()))) return true;
  }
  return false;
}

template <typename Scalar>
void SparseBordered<Scalar>::eliminate(Column& b, bool transposed) {
  const Index size = structure_.size;
  factors_.solve(b.data(), transposed);
  if (borders() == 0) return;
  if (transposed && solved_rows_.size() == 0) {
    solved_rows_ = rows_;
    for (Index j = 0; j < borders(); ++j) factors_.solve(solved_rows_.col(j).data(), true);
  }
  for (Index j = 0; j < borders(); ++j)
    b[size + j] -= (transposed ? columns_ : rows_).col(j).cwiseProduct(b.head(size)).sum();
  transposed ? schur_.solve_transposed(b.data() + size) : schur_.solve(b.data() + size);
  for (Index j = 0; j < borders(); ++j)
    b.head(size) -= b[size + j] * (transposed ? solved_rows_ : solved_columns_).col(j);
}

/// Returns the backward error, with rows and unknowns each in their scale.
template <typename Scalar>
double SparseBordered<Scalar>::residual(bool transposed) {
  const Index size = structure_.size;
  const Column& x = solution_;
  residual_ = right_side_;
  if (transposed) {
    structure_.for_each([&](int i, int j, int k) { residual_[j] -= values_[k] * x[i]; });
  } else {
    structure_.for_each([&](int i, int j, int k) { residual_[i] -= values_[k] * x[j]; });
  }
  for (Index j = 0; j < borders(); ++j) {
    residual_.head(size) -= x[size + j] * (transposed ? rows_ : columns_).col(j);
    residual_[size + j] -= (transposed ? columns_ : rows_).col(j).cwiseProduct(x.head(size)).sum();
    for (Index l = 0; l < borders(); ++l)
      residual_[size + j] -= (transposed ? corner_(l, j) : corner_(j, l)) * x[size + l];
  }
  const Vector &of_rows = transposed ? scale_ : weights_, &of_unknowns = transposed ? weights_ : scale_;
  double error = 0, length = 0;
  for (Index i = 0; i < x.size(); ++i) {
    error = std::max(error, size_of(residual_[i]) * of_rows[i]);
    length = std::max(length, size_of(x[i]) / of_unknowns[i]);
  }
  return !x.allFinite() ? infinity : (error == 0 ? 0 : error / length);
}

template <typename Scalar>
double SparseBordered<Scalar>::refine(bool transposed) {
  constexpr int most_rounds = 12;
  solution_ = right_side_;
  eliminate(solution_, transposed);
  if (is_trusted_) return 0;
  double error = residual(transposed);
  is_trusted_ = borders() == 0 && error > 0 && error <= 45 * epsilon;
  for (int round = 0; round < most_rounds && error > exact && error < infinity; ++round) {
    eliminate(residual_, transposed);
    solution_ += residual_;
    const double previous = std::exchange(error, residual(transposed));
    if (error > 0.5 * previous && (round > 0 || error <= acceptable)) break;
  }
  return error;
}

template <typename Scalar>
void SparseBordered<Scalar>::solve(VectorOf<Scalar>& b, bool transposed) {
  const Index n = structure_.states;
  right_side_.resize(structure_.size + borders());
  right_side_ << b.head(n), Column::Zero(structure_.size - n), b.segment(n, borders());
  const int most_care = borders() > 0 ? nudges.size() - 1 : 1;
  bool has_factors = care_ <= most_care;
  while (has_factors && refine(transposed) > acceptable && care_ < most_care && right_side_.allFinite()) {
    ++care_;
    has_factors = factor_with_care();
  }
  if (!has_factors) solution_.setConstant(right_side_.size(), not_a_number);
  b.head(n) = solution_.head(n);
  b.segment(n, borders()) = solution_.tail(borders());
}

// Eliminating a sum's row, with -1 on its diagonal, turns the sign once.
template <typename Scalar>
int SparseBordered<Scalar>::sign() const {
  if (care_ >= (borders() > 0 ? std::ssize(nudges) : 2)) return 1;
  return factors_.sign() * (borders() > 0 ? schur_.sign() : 1) * (pattern_.sums % 2 == 0 ? 1 : -1);
}

template class SparseBordered<double>;
template class SparseBordered<Complex>;

}  // namespace bifold
