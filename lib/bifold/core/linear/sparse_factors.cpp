#include "bifold/core/linear/sparse_factors.hpp"

extern "C" {
#include <ldl.h>
}

#include <algorithm>

namespace bifold {
namespace {

/// KLU keeps a diagonal pivot that is >= this share of its column's largest entry. The second is its default.
constexpr double careful_pivot = 0.1, usual_pivot = 1e-3;

template <typename Scalar>
constexpr bool is_real = std::is_same_v<Scalar, double>;

int* writable(const std::vector<int>& list) { return const_cast<int*>(list.data()); }

bool is_odd(const int* permutation, int size) {
  std::vector<char> seen(size, 0);
  bool odd = false;
  for (int first = 0; first < size; ++first) {
    if (seen[first] != 0) continue;
    for (int k = permutation[first]; k != first; k = permutation[k]) {
      seen[k] = 1;
      odd = !odd;
    }
  }
  return odd;
}

}  // namespace

template <typename Scalar>
SparseFactors<Scalar>::SparseFactors(const SparseStructure& structure) : structure_(structure) {
  klu_defaults(&common_);
  common_.scale = -1;  // the weights do that, knowing the sizes of the unknowns
}

template <typename Scalar>
SparseFactors<Scalar>::~SparseFactors() {
  is_real<Scalar> ? klu_free_numeric(&numeric_, &common_) : klu_z_free_numeric(&numeric_, &common_);
}

template <typename Scalar>
bool SparseFactors<Scalar>::factor_symmetric(const Vector& values) {
  const int n = structure_.size;
  const SparseStructure::Symmetric& plan = structure_.symmetric();
  lower_.resize(plan.starts[n]);
  lower_rows_.resize(plan.starts[n]);
  pivots_.resize(n);
  work_.resize(n);
  integer_work_.resize(3 * static_cast<std::size_t>(n));
  int* const work = integer_work_.data();
  const int done =
      ldl_numeric(n, writable(structure_.starts), writable(structure_.rows), const_cast<double*>(values.data()),
                  writable(plan.starts), writable(plan.parents), work, lower_rows_.data(), lower_.data(),
                  pivots_.data(), work_.data(), work + n, work + n + n, writable(plan.order), writable(plan.place));
  return done == n;
}

template <typename Scalar>
bool SparseFactors<Scalar>::factor(const VectorOf<Scalar>& values, const Vector& weights, bool carefully) {
  if constexpr (is_real<Scalar>) {
    is_symmetric_ = !carefully && structure_.is_symmetric(values);
    if (is_symmetric_) return factor_symmetric(values);
  }
  weights_ = weights;
  weighted_.resize(values.size());
  for (Index k = 0; k < values.size(); ++k) weighted_[k] = values[k] * weights[structure_.rows[k]];
  int *const starts = writable(structure_.starts), *const rows = writable(structure_.rows);
  auto* const entries = reinterpret_cast<double*>(weighted_.data());
  klu_symbolic* const plan = structure_.general();
  if (numeric_ != nullptr && !carefully) {
    if ((is_real<Scalar> ? klu_refactor : klu_z_refactor)(starts, rows, entries, plan, numeric_, &common_) == 0) {
      return false;
    }
    // Unlike klu_factor, it lets a zero pass in a block of one row.
    const auto* const pivots = static_cast<const Scalar*>(numeric_->Udiag);
    return std::count(pivots, pivots + structure_.size, Scalar(0)) == 0;
  }
  (is_real<Scalar> ? klu_free_numeric : klu_z_free_numeric)(&numeric_, &common_);
  common_.tol = carefully ? careful_pivot : usual_pivot;
  numeric_ = (is_real<Scalar> ? klu_factor : klu_z_factor)(starts, rows, entries, plan, &common_);
  if (common_.status == KLU_OUT_OF_MEMORY || common_.status == KLU_TOO_LARGE) throw std::bad_alloc();
  return numeric_ != nullptr;
}

template <typename Scalar>
void SparseFactors<Scalar>::solve(Scalar* b, bool transposed) {
  const int n = structure_.size;
  auto* const entries = reinterpret_cast<double*>(b);
  if (is_symmetric_) {
    const SparseStructure::Symmetric& plan = structure_.symmetric();
    ldl_perm(n, work_.data(), entries, writable(plan.order));
    ldl_lsolve(n, work_.data(), writable(plan.starts), lower_rows_.data(), lower_.data());
    work_.array() /= pivots_.array();
    ldl_ltsolve(n, work_.data(), writable(plan.starts), lower_rows_.data(), lower_.data());
    ldl_permt(n, entries, work_.data(), writable(plan.order));
    return;
  }
  Eigen::Map<VectorOf<Scalar>> vector(b, n);
  if (!transposed) {
    vector.array() *= weights_.array();
    (is_real<Scalar> ? klu_solve : klu_z_solve)(structure_.general(), numeric_, n, 1, entries, &common_);
    return;
  }
  if constexpr (is_real<Scalar>) {
    klu_tsolve(structure_.general(), numeric_, n, 1, entries, &common_);
  } else {
    klu_z_tsolve(structure_.general(), numeric_, n, 1, entries, 0, &common_);
  }
  vector.array() *= weights_.array();
}

template <typename Scalar>
int SparseFactors<Scalar>::sign() const {
  const int n = structure_.size;
  if (is_symmetric_) return (pivots_.array() < 0).count() % 2 == 0 ? 1 : -1;
  const Eigen::Map<const VectorOf<Scalar>> pivots(static_cast<const Scalar*>(numeric_->Udiag), n);
  const bool is_negative = (pivots.real().array() < 0).count() % 2 != 0;
  return is_negative != (is_odd(numeric_->Pnum, n) != is_odd(structure_.general()->Q, n)) ? -1 : 1;
}

template class SparseFactors<double>;
template class SparseFactors<Complex>;

}  // namespace bifold
