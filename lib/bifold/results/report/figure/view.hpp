#pragma once

#include <optional>
#include <vector>

#include "bifold/results/report/figure/scale.hpp"
#include "bifold/results/report/figure/variable.hpp"

namespace bifold::figure {

/// A diagram seen along a horizontal axis, which chooses the vertical one.
struct DiagramView {
  std::vector<const Table*> branches;
  const Table* points = nullptr;
  Variable x;
  Scale x_scale;
  bool is_detail = false;  ///< Only the stretches that end at a special point in view are of interest.

  /// Holds the `further` values and all that lies over the horizontal axis, except the far reaches of branches that run
  /// off to infinity.
  [[nodiscard]] Scale vertical_scale(const Variable& y, std::optional<bool> log,
                                     std::span<const double> further = {}) const;
  /// The candidate that best separates the branches and special points; of nearly equal ones, the first.
  [[nodiscard]] Variable clearest(const std::vector<Variable>& candidates) const;
  /// A linear axis around the largest group of special points that one of the panels squashes together, if any.
  [[nodiscard]] std::optional<Scale> detail(const std::vector<Variable>& ys, std::optional<bool> log_y) const;
};

}  // namespace bifold::figure
