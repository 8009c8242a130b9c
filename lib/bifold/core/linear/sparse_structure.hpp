#pragma once

#include <klu.h>

#include <mutex>

#include "bifold/core/linear/jacobian.hpp"

namespace bifold {

/// The square matrix of a Pattern's states and sums, by columns and with a full diagonal, and its symbolic analyses,
/// which every factorisation reuses. A sum's row reads: its terms - itself = 0. Threads may share it.
class SparseStructure {
 public:
  /// The ordering and the elimination tree for L D L'.
  struct Symmetric {
    std::vector<int> order, place, parents, starts;
  };

  explicit SparseStructure(const Pattern& pattern);
  ~SparseStructure();
  SparseStructure(const SparseStructure&) = delete;
  SparseStructure& operator=(const SparseStructure&) = delete;

  /// Writes a Jacobian's entries in this matrix's order, with `of_sums` on the diagonal of the sums.
  template <typename Scalar>
  void gather(const Vector& entries, double of_sums, VectorOf<Scalar>& values) const {
    values.setZero(std::ssize(rows));
    for (Index k = 0; k < entries.size(); ++k) {
      if (places_[k] >= 0) values[places_[k]] = entries[k];
    }
    for (int s = states; s < size; ++s) values[diagonal[s]] = of_sums;
  }

  /// Calls visit(row, column, entry).
  template <typename Visit>
  void for_each(Visit&& visit) const {
    for (int column = 0; column < size; ++column) {
      for (int k = starts[column]; k < starts[column + 1]; ++k) visit(rows[k], column, k);
    }
  }

  [[nodiscard]] bool is_symmetric(const Vector& values) const;
  /// Each is made when first asked for. Throws std::bad_alloc.
  [[nodiscard]] klu_symbolic* general() const;
  [[nodiscard]] const Symmetric& symmetric() const;

  int states, size;
  std::vector<int> starts, rows, diagonal;
  std::vector<int> mirrors;  ///< For each entry, that with row and column exchanged, or -1.

 private:
  std::vector<int> places_;
  mutable std::once_flag general_once_, symmetric_once_;
  mutable klu_symbolic* general_ = nullptr;
  mutable Symmetric symmetric_;
};

}  // namespace bifold
