#include "bifold/core/linear/bordered.hpp"

#include "bifold/core/linear/sparse_bordered.hpp"

namespace bifold {

template <typename Scalar>
BorderedSolver<Scalar>::BorderedSolver(const Pattern& pattern, Index borders)
    : columns(MatrixOf<Scalar>::Zero(pattern.states, borders)),
      rows(MatrixOf<Scalar>::Zero(borders, pattern.states + borders)),
      scale_(Vector::Ones(pattern.states + borders)) {
  if (pattern.sparse) {
    sparse_ = std::make_unique<SparseBordered<Scalar>>(pattern);
  } else {
    dense_.matrix.resize(scale_.size(), scale_.size());
  }
}

template <typename Scalar>
BorderedSolver<Scalar>::~BorderedSolver() = default;

template <typename Scalar>
bool BorderedSolver<Scalar>::factor(const Jacobian& jacobian, const Vector& scale, Scalar shift) {
  const Index n = jacobian.states(), size = scale_.size();
  std::copy_n(scale.data(), std::min(scale.size(), size), scale_.data());
  if (sparse_) return sparse_->factor(jacobian, scale_, shift, columns, rows);
  auto& matrix = dense_.matrix;
  std::fill_n(matrix.data(), n * size, Scalar(0));
  jacobian.for_each(n, [&](Index i, Index j, Index k) { matrix(i, j) = jacobian.values[k]; });
  if (shift != 0.0) {
    for (Index i = 0; i < n; ++i) matrix(i, i) -= shift * jacobian.pattern->mass[i];
  }
  for (Index border = 0; n + border < size; ++border) {
    for (Index i = 0; i < n; ++i) matrix(i, n + border) = columns(i, border);
    for (Index j = 0; j < size; ++j) matrix(n + border, j) = rows(border, j);
  }
  return dense_.factor(scale_);
}

template <typename Scalar>
void BorderedSolver<Scalar>::solve(VectorOf<Scalar>& b) {
  sparse_ ? sparse_->solve(b, false) : dense_.solve(b.data());
}

template <typename Scalar>
void BorderedSolver<Scalar>::solve_transposed(VectorOf<Scalar>& b) {
  sparse_ ? sparse_->solve(b, true) : dense_.solve_transposed(b.data());
}

template <typename Scalar>
int BorderedSolver<Scalar>::sign() const {
  return sparse_ ? sparse_->sign() : dense_.sign();
}

template class BorderedSolver<double>;
template class BorderedSolver<Complex>;

}  // namespace bifold
