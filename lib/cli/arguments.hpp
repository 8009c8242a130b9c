#pragma once

#include <string>

#include "bifold/results/report/figure.hpp"
#include "bifold/workflows/compare/compare.hpp"
#include "bifold/workflows/sweep/sweep.hpp"

namespace bifold::cli {

/// `result` is any command that computes or reads one result.
enum class Task { result, sweep, merge, verify, compare, convert };

/// What a command line asks for: where the result comes from, and where it goes. An empty path is not asked for.
struct Invocation {
  std::string message;  ///< The help or the version. If there is one, nothing else is done.

  Task task = Task::result;
  std::vector<std::string> inputs;  ///< The files and folders of another task.

  Request request;
  std::string stored;  ///< A result to read, in place of running the request.

  SweepPlan plan;
  SweepExecution execution;
  int threads = 0;            ///< One for each core if 0.
  bool is_scheduled = false;  ///< The shard comes from a scheduler.

  bool print = true;
  bool json = false;
  bool latex = false;
  std::string result_path;
  std::string table_path;
  std::string table;
  std::string figure_path;
  FigureOptions figure;
  std::string overlay;  ///< A stored simulation, for the figure.
  std::string report_folder;
  std::string junit_path;
  std::string model_path;
  double rtol = default_rtol;
};

/// Throws InputError.
[[nodiscard]] Invocation parse_arguments(int count, const char* const* words);

}  // namespace bifold::cli
