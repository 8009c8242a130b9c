#pragma once

#include <memory>
#include <vector>

#include "bifold/core/linear/vector.hpp"

namespace bifold {

class SparseStructure;

/// Where the derivative of M x' = F(x, p) can differ from zero, by columns: the states', then the parameters'.
/// M is diagonal: 1 for an equation of motion, and 0 where a conserved total stands in place of one. Such a row has
/// the entry 1 on the diagonal and none in the column of another total.
///
/// In a large model, a long sum that many equations share would make the matrix dense. It is kept apart, as a further
/// unknown that only this layer knows of: the derivative is then the direct entries plus what passes through links.
struct Pattern {
  /// An entry in the row or the column of a sum. Sum s has the number states + parameters + s in both.
  struct Link {
    int row = 0;
    int column = 0;
  };

  Index states = 0;
  Index parameters = 0;
  std::vector<int> starts;  ///< Column j has the direct entries from starts[j] up to starts[j + 1].
  std::vector<int> rows;
  Vector mass;
  Index sums = 0;
  std::vector<Link>
      links;  ///< The entries after the direct ones: the sums' rows, each before its first use, then the rest.
  std::shared_ptr<const SparseStructure> sparse;  ///< Null if dense factors are quicker.
  bool is_large = false;                          ///< Only the eigenvalues that decide stability are affordable.

  [[nodiscard]] Index entries() const { return std::ssize(rows) + std::ssize(links); }
};

/// Stands for an infinite slope, as that of sqrt(x) at 0. Anything above `steep` has come from one.
constexpr double infinite_slope = 1e50, steep = 1e40;

struct Jacobian {
  const Pattern* pattern = nullptr;
  Vector values;
  Vector magnitudes;  ///< What each value would be if none of its terms cancelled.

  [[nodiscard]] Index states() const { return pattern->states; }

  /// Calls visit(row, column, entry) for the direct entries of the first `columns` columns.
  template <typename Visit>
  void for_each(Index columns, Visit&& visit) const {
    for (Index column = 0; column < columns; ++column) {
      for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; ++k) visit(pattern->rows[k], column, k);
    }
  }

  /// Products with dF/dx or, for a longer vector, with dF/dy.
  [[nodiscard]] Vector times(const Vector& v) const { return product(values, v); }
  [[nodiscard]] Vector magnitudes_times(const Vector& v) const { return product(magnitudes, v); }
  [[nodiscard]] Vector transposed_times(const Vector& w) const { return transposed_product(values, w); }
  /// The same with other entries in the same places.
  [[nodiscard]] Vector product(const Vector& entries, const Vector& v) const;
  [[nodiscard]] Vector transposed_product(const Vector& entries, const Vector& w) const;

  /// Writes dF/dp for the parameter with this number.
  template <typename Column>
  void parameter_column(Index parameter, Column&& column) const {
    const Index j = pattern->states + parameter;
    if (pattern->sums > 0) {
      column = times(Vector::Unit(j + 1, j));
      return;
    }
    column.setZero();
    for (int k = pattern->starts[j]; k < pattern->starts[j + 1]; ++k) column[pattern->rows[k]] = values[k];
  }
};

}  // namespace bifold
