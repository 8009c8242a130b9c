#pragma once

#include <array>

#include "bifold/core/linear/vector.hpp"

namespace bifold {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Collocation on [0, 1]: a polynomial is given by its values at 0 and at the stages, and obeys the ODE at the stages.
struct Scheme {
  static constexpr Index stages = 5;
  static constexpr Index nodes = stages + 1;
  static constexpr int order = 2 * stages - 1;
  using Weights = std::array<double, nodes>;

  /// At the Radau points, of which the last is 1. It has order 9 and, unlike the scheme of the Gauss points, damps what
  /// the ODE damps however long the step, as the slow stretches of a stiff orbit need.
  [[nodiscard]] static const Scheme& radau();

  /// Of the nodes' values, for the polynomial's value at s.
  [[nodiscard]] Weights at(double s) const;

  /// Solves the collocation equations of z' = J z + forcing from each unit start. `rows` comes with h J on the diagonal
  /// blocks of its first stages*n columns, then n columns of 0, then h forcing, and leaves with minus the stages'
  /// response in all but those first columns. `end` gets the response at 1. False if they are singular.
  bool respond(Index n, Index given, RowMatrix& rows, RowMatrix& end) const;
  /// Makes `rows` all 0, with room for so many `given` columns after the stages'.
  static void clear(Index n, Index given, RowMatrix& rows) {
    rows.setZero(stages * n, (stages * n + given + 3) / 4 * 4);
  }

  Weights places{};
  Weights leading{};                     ///< Give the leading coefficient.
  std::array<Weights, stages> slopes{};  ///< Give the derivative at each stage.
  std::array<double, stages> quadrature{};
};

}  // namespace bifold
