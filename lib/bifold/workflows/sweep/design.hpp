#pragma once

#include "bifold/workflows/sweep/parameter_sets.hpp"
#include "bifold/workflows/sweep/plan.hpp"

namespace bifold::sweeping {

/// The points of a plan: each of its grid with each of its hypercube and each of its rows, the last running fastest.
/// A point is worked out from its number alone, so none is stored, and any thread or shard can have any.
class Design {
 public:
  /// Reads the plan's rows. Throws InputError.
  Design(SweepPlan plan, const Model& model);

  /// As they were typed.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const ParameterSets& sets() const { return sets_; }
  /// A value for each name.
  [[nodiscard]] std::vector<double> point(std::size_t index) const;

 private:
  SweepPlan plan_;
  ParameterSets sets_;
  std::vector<std::string> names_;
  std::size_t trials_ = 1, rows_ = 1, size_ = 1;
};

}  // namespace bifold::sweeping
