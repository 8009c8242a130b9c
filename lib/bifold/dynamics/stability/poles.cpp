#include "bifold/dynamics/stability/poles.hpp"

#include "bifold/dynamics/proof/interval_tape.hpp"

namespace bifold {

bool has_pole_near(const VectorField& field, const Vector& y, const Vector& radius) {
  const Equations& equations = field.equations();
  const Graph& graph = equations.graph();
  const std::vector<bool> varies = graph.dependence(equations.unknowns());
  const std::vector<double> values = field.node_values(y);
  std::vector<Expr> denominators;
  for (const Expr e : graph.reachable(equations.residuals())) {
    const Node& node = graph[e];
    if (node.op == Op::divide && varies[node.b]) denominators.push_back(node.b);
    if ((node.op == Op::log || (node.op == Op::power && values[node.b] < 0)) && varies[node.a])
      denominators.push_back(node.a);
  }
  if (denominators.empty()) return false;
  std::vector<Expr> inputs = equations.unknowns();
  Intervals box;
  for (Index i = 0; i < field.unknowns(); ++i) box.emplace_back(y[i] - radius[i], y[i] + radius[i]);
  for (std::size_t p = 0; p < field.parameters().size(); ++p) {
    if (std::ranges::count(equations.varied(), p) > 0) continue;
    inputs.push_back(equations.model().parameters[p].symbol);
    box.emplace_back(field.parameters()[p]);
  }
  IntervalTape tape(graph, inputs, denominators);
  tape.evaluate(box);
  for (std::size_t k = 0; k < tape.size(); ++k) {
    if (tape[k].contains(0.0)) return true;
  }
  return false;
}

}  // namespace bifold
