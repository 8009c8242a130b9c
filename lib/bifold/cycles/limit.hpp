#pragma once

#include "bifold/cycles/collocation.hpp"
#include "bifold/equilibria/diagram.hpp"

namespace bifold {

struct Limit {
  std::string kind;  ///< "homoclinic", "saddle_node" or "unknown".
  double parameter = 0;
  std::string note;
  bool winds = false;  ///< The family snakes towards it, and stands still at each fold on the way.
};

/// What a family tends to, once its period is growing without bound and the limit is clear. The system was last
/// factored at `point`.
[[nodiscard]] std::optional<Limit> find_limit(Collocation& system, const CurvePoint& point, double shortest_period,
                                              const std::vector<SpecialPoint>& points);

}  // namespace bifold
