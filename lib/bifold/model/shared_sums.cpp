#include "bifold/model/shared_sums.hpp"

#include <algorithm>

namespace bifold {

std::vector<Expr> shared_sums(const Graph& graph, std::span<const Expr> rates, std::span<const Expr> states) {
  // Both counts go by paths, so they may be too high; that only costs an unknown more.
  constexpr int wide = 24, many = 8;
  const std::vector<Expr> nodes = graph.reachable(rates);
  std::vector<std::uint8_t> users(graph.size(), 0), rows(graph.size(), 0), width(graph.size(), 0);
  const auto add = [](std::uint8_t& count, int more) {
    count = static_cast<std::uint8_t>(std::min(count + more, 255));
  };
  for (const Expr rate : rates) {
    add(rows[rate], 1);
    add(users[rate], 1);
  }
  for (auto e = nodes.rbegin(); e != nodes.rend(); ++e) {
    for_each_operand(graph[*e], [&](Expr operand) {
      add(users[operand], 1);
      add(rows[operand], rows[*e]);
    });
  }
  for (const Expr state : states) width[state] = 1;
  std::vector<Expr> sums;
  for (const Expr e : nodes) {
    for_each_operand(graph[e], [&](Expr operand) { add(width[e], width[operand]); });
    if (width[e] < wide || rows[e] < many || users[e] < 2) continue;
    sums.push_back(e);
    width[e] = 1;
  }
  return sums;
}

}  // namespace bifold
