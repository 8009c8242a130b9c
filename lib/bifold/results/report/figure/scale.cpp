#include "bifold/results/report/figure/scale.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"

namespace bifold::figure {
namespace {

using Kind = Scale::Kind;

/// Differences below this fraction of the largest value are taken for rounding error.
constexpr double noise = 1e-12;
/// Magnitudes are kept between its reciprocal and itself, so that spans and paddings stay finite.
constexpr double vast = 1e300;

double warp(const Scale& scale, double value) {
  if (scale.kind == Kind::linear) return value;
  return scale.kind == Kind::log ? std::log(value) : std::asinh(value / scale.knee);
}

std::string with_minus(const std::string& number) { return number.starts_with('-') ? "−" + number.substr(1) : number; }

int decade(double magnitude) { return static_cast<int>(std::floor(std::log10(magnitude) + 1e-9)); }

bool is_nearly_linear(const Scale& scale) {
  const double ratio = scale.upper / scale.lower;
  return scale.kind == Kind::linear || (ratio > 0.1 && ratio < 10);
}

std::vector<Tick> linear_ticks(const Scale& scale, int most) {
  const double least_step = std::max((scale.upper - scale.lower) / most, scale.counts ? 1.0 : 0.0);
  int power = decade(least_step);
  const double ratio = least_step / std::pow(10.0, power);
  int digit = ratio <= 1 + 1e-9 ? 1 : ratio <= 2 + 1e-9 ? 2 : 5;
  if (ratio > 5 + 1e-9) digit = 1, ++power;
  const int parts = digit == 5 ? 5 : 2;
  const double step = digit * std::pow(10.0, power) / parts;
  const int exponent = scale.unit_exponent();

  std::vector<Tick> ticks;
  const long long last = std::llround(std::floor(scale.upper / step + 1e-6));
  for (long long index = std::llround(std::ceil(scale.lower / step - 1e-6)); index <= last; ++index) {
    Tick& tick = ticks.emplace_back(Tick{.value = index * step});
    if (index == 0) tick.number = "0";
    if (index == 0 || index % parts != 0) continue;
    tick.number = with_minus(text("{:.{}f}", tick.value / std::pow(10.0, exponent), std::max(0, exponent - power)));
  }
  return ticks;
}

Tick power_tick(int factor, int power) {
  const double value = factor * std::pow(10.0, power);
  if (power == 0 || power == 1) return {value, with_minus(text("{}", value))};
  const std::string base = std::abs(factor) == 1 ? text("{}", 10 * factor) : text("{}×10", factor);
  return {value, with_minus(base), with_minus(std::to_string(power))};
}

std::vector<Tick> decade_ticks(const Scale& scale, int most) {
  const bool is_symlog = scale.kind == Kind::symlog;
  const bool holds_zero = scale.lower <= 0 && scale.upper >= 0;
  const double decades = (warp(scale, scale.upper) - warp(scale, scale.lower)) / std::log(10.0);
  const int stride = std::max(1, static_cast<int>(std::ceil(decades / most)));
  const int first = decade(is_symlog ? scale.knee : scale.lower);
  const int last = decade(std::max(std::abs(scale.lower), std::abs(scale.upper)));

  std::vector<Tick> ticks;
  if (holds_zero) ticks.push_back({.value = 0, .number = "0"});
  for (int power = first; power <= last; ++power) {
    const double base = std::pow(10.0, power);
    const bool clear_of_zero = !holds_zero || std::asinh(base / scale.knee) / std::log(10.0) > 0.55 * decades / most;
    for (const int sign : {1, -1}) {
      for (int digit = 1; digit < (decades < 9 ? 10 : 2); ++digit) {
        const bool is_round =
            digit == 1 ? power % stride == 0 : (digit == 2 || digit == 5) && decades < 2 && !holds_zero;
        ticks.push_back(is_round && clear_of_zero ? power_tick(sign * digit, power)
                                                  : Tick{.value = sign * digit * base});
      }
    }
  }
  std::erase_if(ticks, [&](const Tick& tick) { return !(std::abs(scale.position(tick.value) - 0.5) <= 0.5 + 1e-9); });
  return ticks;
}

/// Ascending and finite, without neighbours that differ by rounding error only.
std::vector<double> distinct(std::vector<double> values, const Scale& within) {
  std::erase_if(values, [&](double value) { return !(value >= within.lower && value <= within.upper); });
  values.insert(values.end(), {within.lower, within.upper});
  if (within.lower <= 0) {
    const double zero = noise * std::max(-within.lower, within.upper);
    std::ranges::replace_if(values, [&](double value) { return std::abs(value) < zero; }, 0.0);
  }
  std::ranges::sort(values);
  const auto same = [](double a, double b) { return b - a <= 1e-6 * std::abs(b); };
  values.erase(std::unique(values.begin(), values.end(), same), values.end());
  return values;
}

/// The number of gaps between features that can be seen, with narrow ones counting in part.
double visible_gaps(const Scale& scale, const std::vector<double>& features, double resolution) {
  double count = 0;
  for (std::size_t i = 1; i < features.size(); ++i) {
    count += std::min(1.0, (scale.position(features[i]) - scale.position(features[i - 1])) / resolution);
  }
  return count;
}

Scale logarithmic(Scale scale, const std::vector<double>& features) {
  scale.kind = scale.lower > 0 ? Kind::log : Kind::symlog;
  if (scale.kind == Kind::log) return scale;
  const double largest = std::max(-scale.lower, scale.upper);
  double smallest = largest / 30;
  for (const double feature : features) {
    if (feature != 0) smallest = std::min(smallest, std::abs(feature));
  }
  scale.knee = std::pow(10.0, decade(smallest / 2));
  return scale;
}

}  // namespace

double Scale::position(double value) const {
  return (warp(*this, value) - warp(*this, lower)) / (warp(*this, upper) - warp(*this, lower));
}

double Scale::value(double position) const {
  const double warped = std::lerp(warp(*this, lower), warp(*this, upper), position);
  if (kind == Kind::linear) return warped;
  return kind == Kind::log ? std::clamp(std::exp(warped), 1 / vast, vast) : knee * std::sinh(warped);
}

Scale Scale::padded(double fraction) const { return {kind, value(-fraction), value(1 + fraction), knee, counts}; }

std::vector<Tick> Scale::ticks(int most) const {
  std::vector<Tick> named;
  named.reserve(names.size());
  for (const std::string& name : names) named.push_back({static_cast<double>(named.size() + 1), name});
  if (!named.empty()) return named;
  if (!is_nearly_linear(*this)) return decade_ticks(*this, most);
  // On a short log axis equal steps crowd together at the top.
  return linear_ticks(
      *this, kind != Kind::linear && std::max(upper / lower, lower / upper) > 3 ? std::max(3, most / 2) : most);
}

int Scale::unit_exponent() const {
  const int size = decade(std::max(std::abs(lower), std::abs(upper)));
  return is_nearly_linear(*this) && (size < -3 || size > 4) ? size : 0;
}

Scale fit_scale(const Spread& spread, std::optional<bool> log) {
  Scale linear{.lower = vast, .upper = -vast};
  for (double value : spread.values) {
    if (!std::isfinite(value)) continue;
    value = std::abs(value) < 1 / vast * 1e20 ? 0 : std::clamp(value, -vast, vast);
    linear.lower = std::min(linear.lower, value);
    linear.upper = std::max(linear.upper, value);
  }
  if (linear.lower > linear.upper) return {};
  const double size = std::max(std::abs(linear.lower), std::abs(linear.upper));
  if (linear.upper - linear.lower <= noise * size) {
    const double room = size > 0 ? size / 2 : 1;
    linear = {.lower = linear.lower - room, .upper = linear.upper + room};
  }
  const std::vector<double> features = distinct(spread.features, linear);
  const Scale curved = logarithmic(linear, features);
  if (log) return *log ? curved : linear;

  // A lowest value far below every other feature is a curve on its way to 0, and must not stretch the axis.
  Scale candidate = curved;
  std::vector<double> judged = features;
  if (curved.kind == Kind::log && features.size() > 2 && features[0] < 1e-6 * features[1]) {
    judged[0] = 0;
    candidate = logarithmic({.lower = 0, .upper = linear.upper}, judged);
  }
  const double gain =
      visible_gaps(candidate, judged, spread.resolution) - visible_gaps(linear, judged, spread.resolution);
  return gain > std::max(0.7, 0.15 * judged.size()) ? candidate : linear;
}

}  // namespace bifold::figure
