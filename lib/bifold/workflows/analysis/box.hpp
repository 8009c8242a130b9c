#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "bifold/core/support/random.hpp"
#include "bifold/results/study/request.hpp"
#include "bifold/workflows/analysis/document.hpp"

namespace bifold::analysis {

/// A value for each side of a box.
using BoxPoint = std::vector<double>;

/// One parameter or initial value of a `for_all`. An end at 0 or at infinity is open, unless both are at 0.
struct BoxSide : Range {
  double set_value = 0;

  [[nodiscard]] bool is_bounded() const { return std::isfinite(lower) && std::isfinite(upper); }
  [[nodiscard]] bool contains(double value) const;
  /// The set value if that is inside, and else another that is.
  [[nodiscard]] double typical() const;
  /// For a fraction from 0 to 1. An endless side reaches two decades from its typical value.
  [[nodiscard]] double at(double fraction) const;
  /// "beta in (0, inf)"
  [[nodiscard]] std::string written() const;
};

/// The sides of a `for_all`: NAME = [LO, HI], or [LO, HI, "log"]. Throws InputError.
[[nodiscard]] std::vector<BoxSide> read_box(const Entry& for_all);

/// As fractions of the sides: the corners, 64 of them at most, and a Latin hypercube.
[[nodiscard]] std::vector<BoxPoint> unit_corners(std::size_t sides, Random& random);
[[nodiscard]] std::vector<BoxPoint> unit_hypercube(std::size_t sides, std::size_t count, Random& random);
[[nodiscard]] BoxPoint point_at(std::span<const BoxSide> box, const BoxPoint& fractions);

/// The double of the decimal with so many digits.
[[nodiscard]] double with_digits(double value, int digits);

/// "k = 1, x = 0.5"
[[nodiscard]] std::string written_point(std::span<const BoxSide> box, const BoxPoint& point);

}  // namespace bifold::analysis
