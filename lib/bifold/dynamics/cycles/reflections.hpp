#pragma once

#include <vector>

#include "bifold/dynamics/cycles/scheme.hpp"

namespace bifold {

/// The Q of a QR factorisation, as the Householder reflections that were made.
class Reflections {
 public:
  /// One row, and a run of others.
  struct Rows {
    Index top, first, end;
  };

  void reset();
  /// Clears `column` in the run of rows. `matrix` may be a window on a larger one, where they have these `places`.
  void reflect(RowMatrix& matrix, Index column, Rows rows, Rows places);
  /// Multiplies by Q.
  void apply(double* x) const;

 private:
  std::vector<Rows> places_;
  std::vector<double> entries_;  ///< For each I - weight v v': the weight, and then v.
  Index used_ = 0;
};

}  // namespace bifold
