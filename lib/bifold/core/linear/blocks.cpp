#include "bifold/core/linear/blocks.hpp"

#include <algorithm>

namespace bifold {

// Tarjan's algorithm, with its own stack.
DiagonalBlocks irreducible_blocks(const std::vector<int>& starts, const std::vector<int>& targets) {
  const int n = static_cast<int>(starts.size()) - 1;
  const int unvisited = -1, finished = n;
  std::vector<int> number(n, unvisited), lowest(n), next_edge(starts), path, open;
  DiagonalBlocks blocks;
  int count = 0;
  const auto enter = [&](int v) {
    number[v] = lowest[v] = count++;
    path.push_back(v);
    open.push_back(v);
  };
  for (int root = 0; root < n; ++root) {
    if (number[root] == unvisited) enter(root);
    while (!path.empty()) {
      const int v = path.back();
      if (next_edge[v] < starts[v + 1]) {
        const int w = targets[next_edge[v]++];
        if (number[w] == unvisited) enter(w);
        lowest[v] = std::min(lowest[v], number[w]);
        continue;
      }
      path.pop_back();
      if (!path.empty()) lowest[path.back()] = std::min(lowest[path.back()], lowest[v]);
      if (lowest[v] != number[v]) continue;
      while (number[v] != finished) {
        number[open.back()] = finished;
        blocks.members.push_back(open.back());
        open.pop_back();
      }
      std::sort(blocks.members.begin() + blocks.starts.back(), blocks.members.end());
      blocks.starts.push_back(static_cast<int>(blocks.members.size()));
    }
  }
  return blocks;
}

}  // namespace bifold
