#pragma once

#include <cstdint>

namespace bifold {

/// SplitMix64's finaliser.
[[nodiscard]] constexpr std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31U);
}

/// Seeded numbers that are the same with every standard library, which those of <random>'s distributions are not.
class Random {
 public:
  explicit Random(std::uint64_t seed = 1) : state_(seed) {}

  /// In (0, 1).
  double uniform() {
    state_ += 0x9E3779B97F4A7C15U;
    return (static_cast<double>(scramble(state_) >> 12U) + 0.5) * 0x1p-52;
  }
  double uniform(double lower, double upper) { return lower + (upper - lower) * uniform(); }
  /// Between 1/2 and 1, of either sign: a perturbation that is never small by chance.
  double signed_size() {
    const double offset = uniform(-0.5, 0.5);
    return offset + (offset < 0 ? -0.5 : 0.5);
  }
  /// One of 0, ..., count - 1.
  std::size_t below(std::size_t count) { return static_cast<std::size_t>(uniform() * static_cast<double>(count)); }

 private:
  std::uint64_t state_;
};

}  // namespace bifold
