#include "bifold/workflows/sweep/shard.hpp"

#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <optional>

#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

constexpr std::size_t most_shards = 1'000'000;

std::optional<std::size_t> whole_number(std::string_view word) {
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc() && end == word.data() + word.size() ? std::optional<std::size_t>(value) : std::nullopt;
}

std::optional<std::size_t> variable(const char* name) {
  const char* word = std::getenv(name);
  if (word == nullptr) return std::nullopt;
  const std::optional<std::size_t> value = whole_number(word);
  if (!value) throw InputError(text("--shard auto: {} is '{}', which is no whole number", name, word));
  return value;
}

/// Slurm's batch script also has a SLURM_PROCID, but only a step that srun started has its number of tasks.
std::optional<Shard> launched_rank() {
  for (const auto& [rank_name, size_name] : {std::pair("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
                                             {"PMI_RANK", "PMI_SIZE"},
                                             {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}}) {
    const auto rank = variable(rank_name), size = variable(size_name);
    if (rank && size) return Shard{*rank + 1, *size};
  }
  return std::nullopt;
}

std::optional<Shard> array_task() {
  const auto task = variable("SLURM_ARRAY_TASK_ID");
  if (!task) return std::nullopt;
  const auto first = variable("SLURM_ARRAY_TASK_MIN"), last = variable("SLURM_ARRAY_TASK_MAX"),
             count = variable("SLURM_ARRAY_TASK_COUNT");
  const std::size_t step = variable("SLURM_ARRAY_TASK_STEP").value_or(1);
  if (!first || !last || !count || step == 0 || *task < *first || (*last - *first) / step + 1 != *count) {
    throw InputError("--shard auto: the tasks of the Slurm array are not evenly numbered; give --shard K/N");
  }
  return Shard{(*task - *first) / step + 1, *count};
}

Shard checked(Shard shard, std::string_view word) {
  if (shard.number >= 1 && shard.number <= shard.count && shard.count <= most_shards) return shard;
  throw InputError(text("--shard {}: write K/N with K from 1 to N, such as 2/8, or 'auto'", word));
}

Shard from_environment() {
  const std::optional<Shard> rank = launched_rank(), task = array_task();
  if (!rank && !task) {
    throw InputError("--shard auto: this was not started by mpirun, srun or a Slurm array; give --shard K/N");
  }
  const Shard inner = checked(rank.value_or(Shard()), "auto"), outer = checked(task.value_or(Shard()), "auto");
  return {(outer.number - 1) * inner.count + inner.number, outer.count * inner.count};
}

}  // namespace

std::string Shard::path(const std::string& whole) const {
  const std::size_t dot = whole.rfind('.');
  return text("{}.{}-of-{}{}", whole.substr(0, dot), number, count, dot == std::string::npos ? "" : whole.substr(dot));
}

Shard parse_shard(std::string_view word) {
  if (word == "auto") return checked(from_environment(), word);
  const std::size_t slash = word.find('/');
  const std::string_view count = slash == std::string_view::npos ? "" : word.substr(slash + 1);
  return checked({whole_number(word.substr(0, slash)).value_or(0), whole_number(count).value_or(0)}, word);
}

}  // namespace bifold
