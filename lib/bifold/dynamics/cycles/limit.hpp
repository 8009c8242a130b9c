#pragma once

#include "bifold/dynamics/cycles/collocation.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"

namespace bifold {

struct Limit {
  LimitKind kind = LimitKind::unknown;
  double parameter = 0;
  std::string note;
};

/// What a family tends to, once its period is growing without bound and the limit is clear. The system was last
/// factored at `point`.
[[nodiscard]] std::optional<Limit> find_limit(Collocation& system, const CurvePoint& point,
                                              std::span<const PathRow> earlier, const std::vector<SpecialPoint>& points,
                                              std::span<const Section> sections);

}  // namespace bifold
