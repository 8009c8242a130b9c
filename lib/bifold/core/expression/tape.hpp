#pragma once

#include <span>
#include <vector>

#include "bifold/core/expression/graph.hpp"

namespace bifold {

/// Expressions compiled to a flat list of instructions. Independent instructions of one kind stand together in runs,
/// so that the equations of an array cost one tight loop for each operation. Immutable: threads may share it.
class Tape {
 public:
  /// What uses only the `fixed` inputs is worked out once by each Evaluator, not in each run.
  Tape(const Graph& graph, std::span<const Expr> fixed, std::span<const Expr> inputs, std::span<const Expr> outputs);

  [[nodiscard]] std::size_t outputs() const { return outputs_.size(); }

 private:
  friend class Batch;
  friend class Evaluator;

  struct Operands {
    std::uint32_t a, b, c;
  };
  struct Run {
    Op op;
    std::uint32_t count;
  };
  struct Stage {
    std::vector<Run> runs;
    std::size_t first = 0;  ///< Its first instruction.
  };

  // Slots hold the inputs, the fixed inputs, the constants, and then one result for each instruction.
  std::size_t inputs_;
  std::vector<double> constants_;
  std::size_t first_result_ = 0;
  std::vector<Operands> operands_;
  Stage hoisted_, varying_;
  std::vector<std::uint32_t> outputs_;
};

/// The working memory for one Tape. Runs allocate nothing.
class Evaluator {
 public:
  Evaluator(const Tape& tape, std::span<const double> fixed);

  /// Where to write the inputs before a run.
  [[nodiscard]] double* inputs() { return slots_.data(); }
  void run();
  /// For where run() gives no finite value: in long double, whose range holds the derivatives of a sharp sigmoid, and
  /// with 0 * infinity = 0, which is the limit that derivatives of powers need at 0.
  void run_with_strong_zeros();
  /// Copies outputs from `first` on, and says whether all are finite.
  bool read(std::size_t first, std::span<double> values) const;

  /// After a run: the size that each output would have if nothing in it cancelled. Its rounding error is a small
  /// multiple of epsilon times that.
  void measure();
  void read_magnitudes(std::size_t first, std::span<double> magnitudes) const;

 private:
  friend class Batch;

  void run(const Tape::Stage& stage);
  void measure(const Tape::Stage& stage);

  const Tape* tape_;
  std::vector<double> slots_;
  std::vector<double> magnitudes_;
  std::vector<long double> wide_;
};

}  // namespace bifold
