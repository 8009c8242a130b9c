#pragma once

#include <vector>

#include "bifold/linear/vector.hpp"

namespace bifold {

/// Where the derivative of M x' = F(x, p) can differ from zero, by columns: the states', then the parameters'.
/// M is diagonal: 1 for an equation of motion, and 0 where a conserved total stands in place of one. Such a row has
/// the entry 1 on the diagonal and none in the column of another total.
struct Pattern {
  Index states = 0;
  Index parameters = 0;
  std::vector<int> starts;  ///< Column j has the entries from starts[j] up to starts[j + 1].
  std::vector<int> rows;
  Vector mass;
};

struct Jacobian {
  const Pattern* pattern = nullptr;
  Vector values;
  Vector magnitudes;  ///< What each value would be if none of its terms cancelled.

  [[nodiscard]] Index states() const { return pattern->states; }

  /// Calls visit(row, column, entry) for the entries of the first `columns` columns.
  template <typename Visit>
  void for_each(Index columns, Visit&& visit) const {
    for (Index column = 0; column < columns; ++column) {
      for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; ++k) visit(pattern->rows[k], column, k);
    }
  }

  /// Products with dF/dx.
  [[nodiscard]] Vector times(const Vector& v) const;
  [[nodiscard]] Vector transposed_times(const Vector& w) const;
  [[nodiscard]] Vector magnitudes_times(const Vector& v) const;

  /// Writes dF/dp for the parameter with this number.
  template <typename Column>
  void parameter_column(Index parameter, Column&& column) const {
    column.setZero();
    const Index j = pattern->states + parameter;
    for (int k = pattern->starts[j]; k < pattern->starts[j + 1]; ++k) column[pattern->rows[k]] = values[k];
  }
};

}  // namespace bifold
