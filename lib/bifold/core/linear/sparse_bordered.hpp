#pragma once

#include "bifold/core/linear/dense_lu.hpp"
#include "bifold/core/linear/sparse_factors.hpp"

namespace bifold {

/// A BorderedSolver's sparse side. Dense borders would fill the factors, so A = J - shift M is factored alone and the
/// borders are eliminated by blocks. That loses digits where A is nearly singular, and refinement against the whole
/// matrix brings them back (Govaerts and Pryce, 1990). If it does not, A is factored with more care, and then with
/// its diagonal nudged, which the refinement makes up for too.
template <typename Scalar>
class SparseBordered {
 public:
  explicit SparseBordered(const Pattern& pattern)
      : pattern_(pattern), structure_(*pattern.sparse), factors_(structure_) {}

  bool factor(const Jacobian& jacobian, const Vector& scale, Scalar shift, const MatrixOf<Scalar>& columns,
              const MatrixOf<Scalar>& rows);
  void solve(VectorOf<Scalar>& b, bool transposed);
  [[nodiscard]] int sign() const;

 private:
  using Column = VectorOf<Scalar>;

  [[nodiscard]] Index borders() const { return corner_.rows(); }
  bool factor_with_care();
  void eliminate(Column& b, bool transposed);
  [[nodiscard]] double residual(bool transposed);
  [[nodiscard]] double refine(bool transposed);

  const Pattern& pattern_;
  const SparseStructure& structure_;
  SparseFactors<Scalar> factors_;
  int care_ = 0;
  bool is_trusted_ = false;  ///< A solve with these factors has needed no refinement.

  // Over the states, the sums and the borders:
  Column values_;
  MatrixOf<Scalar> columns_, rows_, corner_;  ///< `rows_` is transposed.
  Vector scale_, weights_;
  MatrixOf<Scalar> solved_columns_, solved_rows_;
  DenseLu<Scalar> schur_;
  Column right_side_, solution_, residual_;
};

extern template class SparseBordered<double>;
extern template class SparseBordered<Complex>;

}  // namespace bifold
