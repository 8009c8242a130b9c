#pragma once

#include <optional>
#include <span>

#include "bifold/dynamics/proof/interval.hpp"

namespace bifold {

/// A square matrix of intervals.
class IntervalMatrix {
 public:
  explicit IntervalMatrix(std::size_t size = 0) : size_(size), entries_(size * size) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Interval& operator()(std::size_t i, std::size_t j) { return entries_[i * size_ + j]; }
  [[nodiscard]] Interval operator()(std::size_t i, std::size_t j) const { return entries_[i * size_ + j]; }
  [[nodiscard]] bool is_bounded() const { return std::ranges::all_of(entries_, &Interval::is_bounded); }

 private:
  std::size_t size_;
  Intervals entries_;
};

[[nodiscard]] IntervalMatrix operator*(const IntervalMatrix& a, const IntervalMatrix& b);
[[nodiscard]] Intervals operator*(const IntervalMatrix& a, std::span<const Interval> x);

/// Points near the inverse of the middle of `a`, for a preconditioner: nothing rests on their accuracy.
[[nodiscard]] std::optional<IntervalMatrix> approximate_inverse(const IntervalMatrix& a);

/// Encloses the solutions of A x = b for all A and b within these. The whole space, unless each A is shown to be
/// regular.
[[nodiscard]] Intervals enclose_solution(const IntervalMatrix& a, std::span<const Interval> b);

}  // namespace bifold
