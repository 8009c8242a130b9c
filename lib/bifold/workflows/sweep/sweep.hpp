#pragma once

#include <memory>

#include "bifold/workflows/sweep/plan.hpp"
#include "bifold/workflows/sweep/shard.hpp"
#include "bifold/workflows/sweep/swept.hpp"

namespace bifold {

/// How a sweep is carried out. Only the shard changes what it gives.
struct SweepExecution {
  std::optional<Shard> shard;
  /// Where the result is written. Until then the samples are in a journal beside it, from which a sweep resumes.
  std::string output;
  /// Called at the start, with what an earlier run left, and then after each sample; by one thread at a time.
  std::function<void(std::size_t done, std::size_t total)> progress;
};

/// Runs the request at each point of the plan. Throws InputError.
[[nodiscard]] Swept sweep(const Model& model, const Request& request, const SweepPlan& plan,
                          const SweepExecution& execution = {});

}  // namespace bifold
