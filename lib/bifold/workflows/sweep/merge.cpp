#include <algorithm>
#include <memory>

#include "bifold/core/support/text.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/sweep/shard.hpp"
#include "bifold/workflows/sweep/swept.hpp"

namespace bifold {
namespace {

using Texts = std::vector<std::string>;

struct Part {
  std::string path;
  Result result;
  Shard shard;

  [[nodiscard]] const Table& samples() const { return result.tables.front(); }
  [[nodiscard]] std::size_t attribute(const char* name) const {
    return static_cast<std::size_t>(result.attributes.get<std::int64_t>(name));
  }
};

Part read_part(const std::string& path) {
  Part part{path, read_result(path)};
  if (part.result.command() != "sweep" || !part.result.attributes.contains("shard")) {
    throw InputError(text("cannot merge '{}': it is not a shard; give the files of a sweep with --shard", path));
  }
  const Shard shard = part.shard = {part.attribute("shard"), part.attribute("shard_count")};
  bool is_intact = shard.number >= 1 && shard.number <= shard.count && !part.result.tables.empty() &&
                   part.samples().rows == shard.size(part.attribute("sample_count"));
  for (std::size_t row = 0; is_intact && row < part.samples().rows; ++row) {
    is_intact = part.samples().number("sample", row) == static_cast<double>(shard.index(row) + 1);
  }
  if (!is_intact) throw InputError(text("cannot merge '{}': it lacks some of its samples; run that shard again", path));
  return part;
}

void check_alike(const Part& first, const Part& other) {
  const auto require = [&](bool is_same, const char* what) {
    if (is_same) return;
    throw InputError(text("cannot merge '{}' with '{}': they differ in {}, and so are not shards of one sweep",
                          other.path, first.path, what));
  };
  const auto same = [&](const char* name) {
    return first.result.attributes.get<std::string>(name) == other.result.attributes.get<std::string>(name);
  };
  const auto same_column = [](const Column& a, const Column& b) {
    return a.name == b.name && a.is_text == b.is_text && a.extents.empty() && b.extents.empty();
  };
  require(same("model_text"), "the model");
  require(same("program_version"), "the version of bifold");
  require(same("fingerprint") && first.attribute("sample_count") == other.attribute("sample_count"),
          "the options or the rows");
  require(first.shard.count == other.shard.count, "the number of shards");
  require(std::ranges::equal(first.samples().columns, other.samples().columns, same_column), "their columns");
}

/// `parts` are in order.
void check_complete(const std::vector<Part>& parts) {
  constexpr std::size_t most_named = 10;
  const std::size_t count = parts.front().shard.count;
  const auto twin = std::ranges::adjacent_find(parts, {}, [](const Part& part) { return part.shard.number; });
  if (twin != parts.end()) {
    throw InputError(text("cannot merge: shard {} of {} is given twice, as '{}' and '{}'", twin->shard.number, count,
                          twin->path, std::next(twin)->path));
  }
  Texts absent;
  for (std::size_t number = 1, k = 0; number <= count && absent.size() < most_named; ++number) {
    if (k < parts.size() && parts[k].shard.number == number) {
      ++k;
    } else {
      absent.push_back(text("{}/{}", number, count));
    }
  }
  if (absent.empty()) return;
  throw InputError(text("cannot merge: shards are missing; run or add {}{}", join(absent, ", "),
                        parts.size() + absent.size() < count ? ", ..." : ""));
}

Table interleaved(const std::vector<Part>& parts, std::size_t first, std::size_t rows) {
  Table block{.name = "samples", .rows = rows};
  for (const Column& pattern : parts.front().samples().columns) {
    const std::size_t c = block.columns.size();
    Column& column = block.columns.emplace_back(Column{.name = pattern.name, .is_text = pattern.is_text});
    for (std::size_t index = first; index < first + rows; ++index) {
      const Column& source = parts[index % parts.size()].samples().columns[c];
      if (column.is_text) {
        column.texts.push_back(source.texts[index / parts.size()]);
      } else {
        column.numbers.push_back(source.numbers[index / parts.size()]);
      }
    }
  }
  return block;
}

}  // namespace

Swept merge_shards(const std::vector<std::string>& paths) {
  if (paths.empty()) throw InputError("there is nothing to merge; name the shards");
  const auto parts = std::make_shared<std::vector<Part>>();
  for (const std::string& path : paths) {
    parts->push_back(read_part(path));
    check_alike(parts->front(), parts->back());
  }
  std::ranges::stable_sort(*parts, {}, [](const Part& part) { return part.shard.number; });
  check_complete(*parts);
  Attributes attributes = parts->front().result.attributes;
  for (const char* name : {"shard", "shard_count", "format_version"}) attributes.erase(name);
  return {std::move(attributes), [parts, total = parts->front().attribute("sample_count")](const auto& visit) {
            for (std::size_t first = 0; first <= total; first += block_rows) {
              visit(interleaved(*parts, first, std::min(block_rows, total - first)));
            }
          }};
}

}  // namespace bifold
