#pragma once

#include "bifold/dynamics/symbolic/members.hpp"

namespace bifold::algebra {

/// The points at which a necessary condition of a kind holds. The values are the states, then the varied parameter.
struct PointCandidates {
  SolutionList list;
  /// For each single solution: a condition that is enough for it to be of that kind.
  std::vector<Condition> is_one;
};

/// Of the kind "branch", "fold" or "hopf", along the parameter p, which is an unknown of the model's and meets `range`.
[[nodiscard]] PointCandidates candidate_points(ExactModel& model, std::string_view kind, Variable p,
                                               const Condition& range, const Condition& context);

}  // namespace bifold::algebra
