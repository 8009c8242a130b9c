#pragma once

#include <cstdint>
#include <span>

#include "bifold/results/study/request.hpp"

namespace bifold {

/// --grid P=LO:HI:N[:log]
struct GridAxis : Range {
  std::size_t size = 2;
};

/// The values at which a request is run, and what is kept of each result. docs/guides/sweeps.md describes it.
struct SweepPlan {
  std::vector<GridAxis> grid;
  std::vector<Range> hypercube;
  std::optional<std::size_t> trials;
  std::optional<std::uint64_t> seed;
  std::string rows;             ///< A CSV file of parameter sets.
  std::string folder;           ///< What `rows` is relative to, if not the working directory.
  std::vector<Setting> values;  ///< Named expressions of the claim language.
};

/// `--name WORD` on the command line, and the key `name` under a run's `sweep` in an analysis file.
struct SweepOption {
  const char* name;
  const char* form;
  bool repeats;
  const char* help;
  void (*apply)(SweepPlan&, std::string_view word);  ///< Throws InputError.
};

[[nodiscard]] std::span<const SweepOption> sweep_options();

/// The words that give this plan on the command line.
[[nodiscard]] std::vector<std::string> written_options(const SweepPlan& plan);

}  // namespace bifold
