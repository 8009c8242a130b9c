#pragma once

#include "bifold/core/expression/derivative.hpp"
#include "bifold/dynamics/proof/interval_matrix.hpp"
#include "bifold/dynamics/proof/interval_tape.hpp"

namespace bifold {

/// A zero that is proved to exist, with a regular Jacobian.
struct Zero {
  Intervals enclosure;
  Intervals isolation;  ///< A box around the enclosure that holds no other zero.
};

/// As many equations f = 0 as unknowns, with Krawczyk's test. It keeps no reference to the graph. One for each thread.
class SquareSystem {
 public:
  /// The derivatives are added to the graph. The equations may use no other inputs than the unknowns.
  SquareSystem(Graph& graph, std::span<const Expr> equations, std::span<const Expr> unknowns);

  [[nodiscard]] std::size_t size() const { return values_.size(); }

  /// These give nothing unless the equations are smooth on the box.
  [[nodiscard]] std::optional<Intervals> values(std::span<const Interval> box);
  [[nodiscard]] std::optional<IntervalMatrix> jacobian(std::span<const Interval> box);

  /// Improves the guess by Newton's method, and proves that there is a zero at the point reached. That need not be near
  /// a bad guess.
  [[nodiscard]] std::optional<Zero> prove_zero(std::span<const double> guess);

  /// Whether it is proved that the box holds at most one zero.
  [[nodiscard]] bool is_injective_on(std::span<const Interval> box);

  /// Shrinks the box without losing a zero, by a preconditioned Gauss-Seidel step. False if it holds none.
  [[nodiscard]] bool narrow(Intervals& box);

  /// The cost of all calls so far, in arithmetic operations.
  [[nodiscard]] std::size_t work() const { return values_.work() + linearisation_.work() + algebra_work_; }

 private:
  [[nodiscard]] std::optional<IntervalMatrix> preconditioner(const IntervalMatrix& jacobian);

  std::vector<PartialDerivative> entries_;
  IntervalTape values_, linearisation_;
  std::size_t algebra_work_ = 0;
};

}  // namespace bifold
