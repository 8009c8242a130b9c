#include "bifold/workflows/sweep/sweep.hpp"

#include <array>
#include <mutex>
#include <set>

#include "bifold/core/support/parallel.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/core/support/version.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/results/study/options.hpp"
#include "bifold/results/study/tabulate.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/sweep/sampler.hpp"

namespace bifold {
namespace {

using namespace sweeping;
using Texts = std::vector<std::string>;

/// No sample overtakes another by more, which bounds the memory that puts them back in order.
constexpr std::size_t window = 2048;

/// Of all that decides the samples. Paths do not.
std::string fingerprint(const Model& model, const Request& request, SweepPlan plan, const ParameterSets& sets) {
  plan.rows.clear();
  std::string texts = model.source;
  for (const auto& [name, contents] : model.data) texts += contents;
  const std::string_view numbers(reinterpret_cast<const char*>(sets.numbers.data()),
                                 sets.numbers.size() * sizeof(double));
  return text("{:016x}", digest(text("{}\n{}\n{}\n{}\n{}\n{}\n{}", version(), name_of(request.command),
                                     join(written_options(request), "\n"), join(written_options(plan), "\n"),
                                     join(sets.names, "\n"), digest(numbers), texts)));
}

Attributes describe(const Model& model, const Request& request, const SweepPlan& plan, const Sampler& sampler) {
  const ParameterSets& sets = sampler.design().sets();
  Texts options = written_options(request), warnings = model.warnings;
  std::ranges::copy(written_options(plan), std::back_inserter(options));
  std::ranges::copy(sets.warnings, std::back_inserter(warnings));
  std::vector<double> sizes, logarithmic;
  for (const GridAxis& axis : plan.grid) {
    sizes.push_back(static_cast<double>(axis.size));
    logarithmic.push_back(axis.logarithmic ? 1 : 0);
  }
  for (const Range& side : plan.hypercube) logarithmic.push_back(side.logarithmic ? 1 : 0);
  sizes.resize(sampler.names().size());
  logarithmic.resize(sizes.size());
  Attributes attributes;
  attributes["program_version"] = std::string(version());
  attributes["command"] = std::string("sweep");
  attributes["swept_command"] = std::string(name_of(request.command));
  attributes["options"] = std::move(options);
  describe_model(model, attributes);
  attributes["warnings"] = std::move(warnings);
  attributes["swept"] = sampler.names();
  attributes["swept_log"] = std::move(logarithmic);
  attributes["grid_sizes"] = std::move(sizes);
  attributes["sample_count"] = static_cast<std::int64_t>(sampler.design().size());
  attributes["fingerprint"] = fingerprint(model, request, plan, sets);
  return attributes;
}

void fill(Journal& journal, const Sampler& sampler, const Shard& shard, const SweepExecution& execution) {
  const std::size_t total = shard.size(sampler.design().size());
  std::size_t first = 0;
  std::set<std::size_t> ahead;
  journal.replay([&](const Sample& sample) {
    if (sample.place == first) {
      ++first;
    } else {
      ahead.insert(sample.place);
    }
  });
  std::size_t done = first + ahead.size();
  if (execution.progress) execution.progress(done, total);
  std::mutex mutex;
  const auto take = [&](std::size_t offset) {
    const std::size_t place = first + offset;
    if (ahead.contains(place)) return;
    Sample sample = sampler.compute(shard.index(place));
    sample.place = place;
    const std::lock_guard lock(mutex);
    journal.append(sample);
    if (execution.progress) execution.progress(++done, total);
  };
  for (; first < total; first += window) parallel_for(std::min(window, total - first), take);
}

Table empty_samples(const Sampler& sampler, const SweepPlan& plan) {
  Table table{.name = "samples"};
  table.add("sample", {});
  for (const std::string& name : sampler.names()) table.add("parameters/" + name, {});
  for (const Setting& value : plan.values) table.add("quantities/" + value.name, {});
  table.add_texts("status", {});
  table.add_texts("reason", {});
  return table;
}

Blocks blocks_of(std::shared_ptr<Journal> journal, Table empty, Shard shard, std::size_t total) {
  return [journal = std::move(journal), empty = std::move(empty), shard, total](const auto& visit) {
    static constexpr std::array status_names{"done", "partial", "failed"};
    Table block = empty;
    std::size_t rows = 0;
    journal->replay([&](const Sample& sample) {
      auto column = block.columns.begin();
      column++->numbers.push_back(static_cast<double>(shard.index(sample.place) + 1));
      for (const double number : sample.numbers) column++->numbers.push_back(number);
      column++->texts.emplace_back(status_names.at(static_cast<std::size_t>(sample.status)));
      column->texts.push_back(sample.reason);
      ++rows;
      if (++block.rows < block_rows) return;
      visit(block);
      block = empty;
    });
    if (rows != total) throw InputError("the journal was changed while the sweep ran; repeat the command");
    visit(block);
  };
}

/// A job of many shards is started again as a whole, and those that had finished should not start over.
std::optional<Swept> finished_shard(const Attributes& attributes, const std::string& path) try {
  const auto stored = std::make_shared<const Result>(read_result(path));
  for (const char* name : {"fingerprint", "shard", "shard_count"}) {
    const auto found = stored->attributes.find(name);
    if (found == stored->attributes.end() || found->second != attributes.at(name)) return std::nullopt;
  }
  if (stored->find("samples") == nullptr) return std::nullopt;
  return Swept(attributes, [stored](const auto& visit) { visit(*stored->find("samples")); });
} catch (const InputError&) {
  return std::nullopt;
}

}  // namespace

Swept sweep(const Model& model, const Request& request, const SweepPlan& plan, const SweepExecution& execution) {
  const Sampler sampler(model, request, plan);
  const Shard shard = execution.shard.value_or(Shard());
  const std::size_t total = shard.size(sampler.design().size());
  Attributes attributes = describe(model, request, plan, sampler);
  if (execution.shard) {
    attributes["shard"] = static_cast<std::int64_t>(shard.number);
    attributes["shard_count"] = static_cast<std::int64_t>(shard.count);
    if (std::optional<Swept> finished = finished_shard(attributes, execution.output)) {
      if (execution.progress) execution.progress(total, total);
      return std::move(*finished);
    }
  }
  const auto journal =
      std::make_shared<Journal>(execution.output.empty() ? "" : execution.output + ".journal",
                                text("bifold journal 1, sweep {}, shard {}/{}\n",
                                     attributes.get<std::string>("fingerprint"), shard.number, shard.count),
                                sampler.names().size() + plan.values.size());
  fill(*journal, sampler, shard, execution);
  Swept swept(std::move(attributes), blocks_of(journal, empty_samples(sampler, plan), shard, total));
  if (!execution.output.empty()) swept.write(execution.output);
  journal->remove();
  return swept;
}

}  // namespace bifold
