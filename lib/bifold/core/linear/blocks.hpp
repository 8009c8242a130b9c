#pragma once

#include <span>
#include <vector>

namespace bifold {

/// The diagonal blocks of a matrix's block-triangular form. Its eigenvalues are those of the blocks.
struct DiagonalBlocks {
  std::vector<int> members;  ///< Block b has the rows and columns members[starts[b]] up to members[starts[b + 1]].
  std::vector<int> starts{0};

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::span<const int> operator[](std::size_t b) const {
    return {members.data() + starts[b], members.data() + starts[b + 1]};
  }
};

/// The strongly connected components of the graph in which j points to targets[starts[j]] up to targets[starts[j + 1]].
[[nodiscard]] DiagonalBlocks irreducible_blocks(const std::vector<int>& starts, const std::vector<int>& targets);

}  // namespace bifold
