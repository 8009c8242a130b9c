#include "bifold/workflows/sweep/swept.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "bifold/core/support/files.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/results/report/export.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/results/study/columns.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/sweep/correlation.hpp"

namespace bifold {
namespace {

struct Tally {
  std::size_t count = 0;
  double least = NAN, greatest = NAN, mean = 0;

  void add(double value) {
    if (std::isnan(value)) return;
    least = std::fmin(least, value);
    greatest = std::fmax(greatest, value);
    mean += (value - mean) / static_cast<double>(++count);
  }
};

/// The samples of one status that have a reason.
struct Trouble {
  const char* status;
  const char* what;
  std::size_t count = 0;
  std::string first;

  void add(const Table& block, std::size_t row) {
    const std::string& reason = block.text("reason", row);
    if (reason.empty() || block.text("status", row) != status) return;
    if (count++ == 0) first = text("sample {}: {}", block.number("sample", row), reason);
  }
};

Table summary_table(const Table& head, const std::vector<Tally>& tallies) {
  Table table{.name = "summary", .rows = tallies.size()};
  add_each_text(table, "quantity", head.series("quantities"), &Series::name);
  add_each(table, "count", tallies, &Tally::count);
  add_each(table, "least", tallies, &Tally::least);
  add_each(table, "mean", tallies, [](const Tally& tally) { return tally.count > 0 ? tally.mean : NAN; });
  add_each(table, "greatest", tallies, &Tally::greatest);
  return table;
}

/// A grid in one or two parameters is better seen whole.
bool wants_correlations(const Attributes& attributes) {
  const auto& sizes = attributes.get<std::vector<double>>("grid_sizes");
  return !attributes.contains("shard") && (sizes.size() > 2 || std::ranges::count(sizes, 0) > 0);
}

void write_csv(const Blocks& samples, const std::string& path) {
  replace_file(path, [&](const std::string& temporary) {
    const auto require = [&](bool is_done) {
      if (!is_done) throw InputError(text("cannot write '{}': {}", path, std::generic_category().message(errno)));
    };
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(temporary.c_str(), "wb"), std::fclose);
    require(file != nullptr);
    bool is_first = true;
    samples([&](const Table& block) {
      const std::string lines = csv_table(block, std::exchange(is_first, false));
      require(std::fwrite(lines.data(), 1, lines.size(), file.get()) == lines.size());
    });
    require(std::fclose(file.release()) == 0);
  });
}

}  // namespace

Swept::Swept(Attributes attributes, Blocks samples) : samples_(std::move(samples)), abridged_{std::move(attributes)} {
  Table head;
  std::vector<Tally> tallies;
  std::vector<Trouble> troubles{{"failed", "failed"}, {"partial", "could not be finished"}, {"done", "lack a value"}};
  samples_([&](const Table& block) {
    if (rows_ == 0) head = block;
    rows_ += block.rows;
    const std::vector<Series> quantities = block.series("quantities");
    tallies.resize(quantities.size());
    for (std::size_t row = 0; row < block.rows; ++row) {
      for (std::size_t q = 0; q < quantities.size(); ++q) tallies[q].add(quantities[q][row]);
      for (Trouble& trouble : troubles) trouble.add(block, row);
    }
  });
  std::vector<std::string> notes;
  for (const Trouble& trouble : troubles) {
    if (trouble.count == 0) continue;
    notes.push_back(text("{} of {} samples {}. The first is {}", trouble.count, rows_, trouble.what, trouble.first));
  }
  abridged_.attributes["notes"] = std::move(notes);
  abridged_.attributes["partial"] = std::int64_t{troubles[0].count + troubles[1].count > 0 ? 1 : 0};
  abridged_.attributes["sample_rows"] = static_cast<std::int64_t>(rows_);
  abridged_.tables = {head, summary_table(head, tallies)};
  if (wants_correlations(abridged_.attributes)) {
    abridged_.tables.push_back(sweeping::rank_correlations(samples_, head, rows_));
  }
}

Result Swept::whole() const {
  Result result = abridged_;
  Table& all = result.tables.front();
  bool is_first = true;
  samples_([&](const Table& block) {
    if (std::exchange(is_first, false)) return;
    all.rows += block.rows;
    for (std::size_t c = 0; c < block.columns.size(); ++c) {
      std::ranges::copy(block.columns[c].numbers, std::back_inserter(all.columns[c].numbers));
      std::ranges::copy(block.columns[c].texts, std::back_inserter(all.columns[c].texts));
    }
  });
  return result;
}

void Swept::write(const std::string& path) const {
  if (lowercase_extension(path) == ".csv") return write_csv(samples_, path);
  write_result(abridged_, path, samples_, rows_);
}

}  // namespace bifold
