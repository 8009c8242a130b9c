#pragma once

#include "bifold/model/equations.hpp"

namespace bifold {

/// The range of a varied parameter.
struct Span {
  double lower = 0;
  double upper = 1;
  bool logarithmic = false;

  /// The value at this fraction of the way.
  [[nodiscard]] double at(double fraction) const {
    if (fraction == 0 || fraction == 1) return fraction == 0 ? lower : upper;
    return logarithmic ? lower * std::pow(upper / lower, fraction) : lower + (upper - lower) * fraction;
  }
  /// The inverse, for a value that is brought within the span.
  [[nodiscard]] double fraction_of(double value) const {
    value = std::clamp(value, lower, upper);
    return logarithmic ? std::log(value / lower) / std::log(upper / lower) : (value - lower) / (upper - lower);
  }
};

/// For each unknown, the magnitudes at which things happen in the equations. They change with the model's units as the
/// unknowns do. The elements of an array share theirs.
struct NaturalSizes {
  Vector typical;  ///< Where the terms of the equations balance best, all taken together.
  Vector least;    ///< The least and the greatest size at which some two terms balance.
  Vector greatest;
  Vector elements;  ///< How many unknowns its array has; 1 for a plain one.
};

/// `start` is the initial point, with the varied parameters at values within their spans.
[[nodiscard]] NaturalSizes natural_sizes(const Equations& equations, std::span<const double> parameters,
                                         const Vector& start, std::span<const Span> spans);

}  // namespace bifold
