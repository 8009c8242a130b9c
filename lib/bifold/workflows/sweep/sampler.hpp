#pragma once

#include "bifold/results/study/run.hpp"
#include "bifold/workflows/claims/query.hpp"
#include "bifold/workflows/sweep/design.hpp"
#include "bifold/workflows/sweep/journal.hpp"

namespace bifold::sweeping {

/// A request and the values wanted of it, compiled once. Threads may share it.
class Sampler {
 public:
  /// Throws InputError.
  Sampler(Model model, Request request, const SweepPlan& plan);
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;

  [[nodiscard]] const Design& design() const { return design_; }
  /// What is swept, as the model spells it.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// Whatever goes wrong is recorded in the sample.
  [[nodiscard]] Sample compute(std::size_t index) const;

 private:
  void find_parameters();
  void reduce(const Result& result, Sample& sample) const;

  Model model_;
  Request request_;
  Design design_;
  std::vector<Setting> values_;
  std::vector<std::string> names_;
  std::vector<std::size_t> parameters_;
  std::vector<Query> queries_;
  Omissions omitted_;
  std::optional<Study> study_;
};

}  // namespace bifold::sweeping
