#include "bifold/core/continuation/zero.hpp"

#include <boost/math/tools/toms748_solve.hpp>

namespace bifold {
namespace {

/// A test has a zero, not a jump, if it falls to <= least_fall of its value at an end.
constexpr double least_fall = 1e-3;

}  // namespace

std::optional<TestZero> find_zero(Corrector& corrector, const Arc& arc, Sample low, Sample high, double noise,
                                  const std::function<double(const CurvePoint&)>& test) {
  if (!(low.value * high.value < 0) || !(low.fraction < high.fraction)) return std::nullopt;
  const double slope = std::abs(high.value - low.value) / ((high.fraction - low.fraction) * arc.length());
  std::optional<TestZero> best;
  double least = infinity;
  // A value of 0 ends the iteration: at the level of rounding, and where the curve is too singular to be computed.
  const auto value_at = [&](double fraction) {
    std::optional<CurvePoint> point = corrector.point_at(arc, fraction);
    const double value = point ? test(*point) : not_a_number;
    if (std::abs(value) < least) {
      least = std::abs(value);
      best = {std::move(*point), fraction, 2 * (least + noise) / slope + 16 * epsilon};
    }
    return std::abs(value) > std::max(noise, 4 * epsilon * slope) ? value : 0.0;
  };
  const auto is_narrow = [&](double a, double b) { return std::abs(b - a) * arc.length() <= tolerance::rounding; };
  std::uintmax_t evaluations = 40;
  boost::math::tools::toms748_solve(value_at, low.fraction, high.fraction, low.value, high.value, is_narrow,
                                    evaluations);
  const bool has_fallen =
      least <= least_fall * std::max(std::abs(low.value), std::abs(high.value)) || least <= 10 * noise;
  return has_fallen && least <= std::min(std::abs(low.value), std::abs(high.value)) + noise ? best : std::nullopt;
}

}  // namespace bifold
