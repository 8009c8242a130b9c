#pragma once

#include "bifold/results/study/blocks.hpp"

namespace bifold {

/// The result of a sweep, whose samples may be too many to hold.
class Swept {
 public:
  /// Reads through the samples to summarise them.
  Swept(Attributes attributes, Blocks samples);

  /// With only the first block of the samples, which is enough for the text report.
  [[nodiscard]] const Result& abridged() const { return abridged_; }
  [[nodiscard]] Result whole() const;
  /// As HDF5, or the samples alone if the name ends in .csv; whole or not at all. Throws InputError.
  void write(const std::string& path) const;

 private:
  Blocks samples_;
  std::size_t rows_ = 0;
  Result abridged_;
};

/// Joins stored shards, which it holds in memory. Throws InputError unless they are all those of one sweep, each once.
[[nodiscard]] Swept merge_shards(const std::vector<std::string>& paths);

}  // namespace bifold
