#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "bifold/results/study/run.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/analysis/document.hpp"
#include "bifold/workflows/claims/query.hpp"
#include "bifold/workflows/sweep/plan.hpp"

namespace bifold::analysis {

/// A request with its model read. Its result is computed when first asked for.
struct Run {
  std::string file;  ///< The model's, as the analysis names it.
  Request request;
  std::optional<SweepPlan> sweep;
  Model model;
  std::optional<Result> result;
  std::unique_ptr<std::mutex> computing = std::make_unique<std::mutex>();
};

struct NamedRun {
  std::string name;
  const Entry* entry = nullptr;
  Run* run = nullptr;
};

/// The runs of one analysis, and the variations of them that its claims and figures ask for. Equal ones are shared.
/// Threads may share it.
class Runs {
 public:
  /// Reads `[runs]` and each model. The document must outlive this. Throws InputError.
  explicit Runs(const Entry& document);

  [[nodiscard]] const std::vector<NamedRun>& named() const { return named_; }
  /// The run that a text names, or that a table names as its `run`; if it names none, the only one.
  [[nodiscard]] const NamedRun& choose(const Entry& entry) const;

  /// The run changed by those keys of the table that are options.
  [[nodiscard]] Run& varied(const Run& run, const Entry& table);
  [[nodiscard]] Run& with(const Run& run, const Request& request, const Entry& blamed);
  [[nodiscard]] static const Result& result(Run& run, const Entry& blamed);

  /// `own` first, then each named run.
  [[nodiscard]] std::vector<Subject> subjects(const Run& own) const;

 private:
  void read(const Entry& entry, const Entry* default_model);

  std::string folder_;
  std::vector<NamedRun> named_;
  std::map<std::string, Run> runs_;
  std::mutex adding_;
};

/// `keys`, and the keys of all options, with hyphens and with underscores.
[[nodiscard]] std::vector<std::string> with_option_keys(std::vector<std::string> keys);

/// Runs and figures give their names to files.
void check_file_name(const Entry& entry);

/// Calls `work`, and puts the entry's file and line before any InputError.
template <typename Work>
decltype(auto) blaming(const Entry& entry, Work&& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(entry.place() + ": " + error.what());
  }
}

}  // namespace bifold::analysis
