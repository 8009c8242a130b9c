#pragma once

#include "bifold/results/report/figure/variable.hpp"

namespace bifold::figure {

/// Periodic orbits in the form of branches: tables whose states and quantities are the greatest, or the least, over
/// each orbit.
struct Envelope {
  /// `side` is "max" or "min".
  Envelope(const Result& result, std::string_view side);

  std::vector<Table> families;
  Table marked;
  Table points;  ///< All special points. Those on a family have its period and extremes.
};

/// Logarithmic, unless `log` decides, if a period grows without bound or the periods are far apart.
[[nodiscard]] bool has_log_period(const Result& result, std::optional<bool> log);

}  // namespace bifold::figure
