#pragma once

#include <string>
#include <string_view>

namespace bifold {

/// Every `count`th sample of a sweep, from the `number`th, so that costly regions are shared out.
struct Shard {
  std::size_t number = 1;
  std::size_t count = 1;

  [[nodiscard]] std::size_t size(std::size_t samples) const { return (samples + count - number) / count; }
  /// Among all the samples, from 0.
  [[nodiscard]] std::size_t index(std::size_t place) const { return place * count + number - 1; }
  /// "out.2-of-4.h5" for "out.h5".
  [[nodiscard]] std::string path(const std::string& whole) const;
};

/// "K/N", or "auto" for what mpirun, srun or a Slurm array has put into the environment. Throws InputError.
[[nodiscard]] Shard parse_shard(std::string_view word);

}  // namespace bifold
