#pragma once

#include "bifold/core/linear/sparse_structure.hpp"

namespace bifold {

/// The factors of a sparse square matrix, by KLU or, if it is symmetric, by LDL.
template <typename Scalar>
class SparseFactors {
 public:
  explicit SparseFactors(const SparseStructure& structure);
  ~SparseFactors();
  SparseFactors(const SparseFactors&) = delete;
  SparseFactors& operator=(const SparseFactors&) = delete;

  /// `weights` even out the rows. Unless `carefully`, pivots are those of the last time, or the diagonal of a symmetric
  /// matrix, and the caller must check the residual. False if a pivot is 0. Throws std::bad_alloc.
  bool factor(const VectorOf<Scalar>& values, const Vector& weights, bool carefully);
  void solve(Scalar* b, bool transposed);
  /// The sign of the determinant of a real matrix.
  [[nodiscard]] int sign() const;

 private:
  bool factor_symmetric(const Vector& values);

  const SparseStructure& structure_;
  klu_common common_{};
  klu_numeric* numeric_ = nullptr;
  VectorOf<Scalar> weighted_;
  Vector weights_;
  bool is_symmetric_ = false;
  Vector lower_, pivots_, work_;
  std::vector<int> lower_rows_, integer_work_;
};

extern template class SparseFactors<double>;
extern template class SparseFactors<Complex>;

}  // namespace bifold
