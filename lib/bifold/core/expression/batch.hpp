#pragma once

#include "bifold/core/expression/tape.hpp"

namespace bifold {

/// Runs a Tape at several points at once, so that each instruction is decoded once and fills the processor's vectors.
/// Each point gets the bits that an Evaluator would give it.
class Batch {
 public:
  static constexpr std::size_t lanes = 16;

  /// Takes over the fixed values of this evaluator, whose tape must outlive it.
  explicit Batch(const Evaluator& single);

  /// Where to write an input's values, one for each point.
  [[nodiscard]] double* input(std::size_t index) { return slots_.data() + index * lanes; }
  void run(std::size_t points);
  [[nodiscard]] const double* output(std::size_t index) const { return slots_.data() + tape_->outputs_[index] * lanes; }

 private:
  const Tape* tape_;
  std::vector<double> slots_;
};

}  // namespace bifold
