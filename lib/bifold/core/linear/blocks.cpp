#include "bifold/core/linear/blocks.hpp"

#include <btf.h>
#include <algorithm>

namespace bifold {

DiagonalBlocks irreducible_blocks(const std::vector<int>& starts, const std::vector<int>& targets) {
  const int n = static_cast<int>(starts.size()) - 1;
  DiagonalBlocks blocks{std::vector<int>(n), std::vector<int>(n + 1)};
  std::vector<int> work(4 * starts.size());
  // BTF only reads the pattern, though it does not say so.
  const int count = btf_strongcomp(n, const_cast<int*>(starts.data()), const_cast<int*>(targets.data()), nullptr,
                                   blocks.members.data(), blocks.starts.data(), work.data());
  blocks.starts.resize(count + 1);
  return blocks;
}

}  // namespace bifold
