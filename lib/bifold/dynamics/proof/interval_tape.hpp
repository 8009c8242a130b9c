#pragma once

#include <span>

#include "bifold/core/expression/graph.hpp"
#include "bifold/dynamics/proof/functions.hpp"

namespace bifold {

/// Encloses a list of expressions on boxes. It keeps no reference to the graph. One for each thread.
class IntervalTape {
 public:
  /// The outputs may use no other inputs than these.
  IntervalTape(const Graph& graph, std::span<const Expr> inputs, std::span<const Expr> outputs);

  /// Whether every output is smooth on the box. If not, each still encloses its values at the points where it is
  /// defined, but an output that is a derivative says nothing about its function. A derivative can be smooth where its
  /// function is not (that of floor(x) is 0), so list the function too.
  bool evaluate(std::span<const Interval> box);

  /// Of the last evaluation.
  [[nodiscard]] Interval operator[](std::size_t output) const { return values_[outputs_[output]]; }
  [[nodiscard]] Regularity regularity_of(std::size_t output) const { return regularity_[outputs_[output]]; }
  [[nodiscard]] std::size_t size() const { return outputs_.size(); }

  /// Shrinks the box without losing a point at which every output is defined and 0, by one pass forwards and one
  /// backwards. False if there is no such point.
  [[nodiscard]] bool narrow(std::span<Interval> box);

  /// The cost of all calls so far, in arithmetic operations.
  [[nodiscard]] std::size_t work() const { return work_; }

 private:
  struct Step {
    Op op;
    std::uint32_t result, a, b, c;
  };

  void grade(const Step& step);
  [[nodiscard]] bool project(const Step& step);
  [[nodiscard]] bool confine(std::uint32_t slot, Interval allowed);

  std::size_t inputs_;
  std::vector<Step> steps_;
  std::vector<std::uint32_t> outputs_;
  Intervals values_;  ///< The inputs, then the other nodes.
  std::vector<Regularity> regularity_;
  std::vector<char> is_fixed_, is_narrowed_;
  std::size_t cost_ = 0, work_ = 0;
};

/// Encloses expressions that use no input. One that may be undefined gives the whole line.
[[nodiscard]] Intervals enclose_constants(const Graph& graph, std::span<const Expr> constants);

}  // namespace bifold
