#include "bifold/dynamics/search/balance_newton.hpp"

#include "bifold/dynamics/search/tolerances.hpp"

namespace bifold {
namespace {

constexpr int most_balancing_steps = 40;
/// In e-folds. Each change of the dominant terms bends the equations, and a longer step would pass several.
constexpr double longest_move = 5;
/// The gap of a rate with no gain or no loss, whose terms can only be made to vanish.
constexpr double one_sided_gap = 3;

/// An expression as the difference of two that are never negative.
struct Sides {
  Expr gains = Graph::zero, losses = Graph::zero;
};

Sides sides_of_atom(Graph& graph, Expr e) {
  return {graph.apply(Op::max, e, Graph::zero), graph.apply(Op::max, graph.negate(e), Graph::zero)};
}

Sides sides_of(Graph& graph, Expr e, const std::vector<Sides>& sides) {
  const Node node = graph[e];
  const Sides a = sides[node.a];
  Sides b = sides[node.b];
  if (node.op == Op::negate) return {a.losses, a.gains};
  if (node.op == Op::subtract) std::swap(b.gains, b.losses);
  if (node.op == Op::add || node.op == Op::subtract)
    return {graph.add(a.gains, b.gains), graph.add(a.losses, b.losses)};
  if (node.op == Op::divide && b.losses == Graph::zero) {
    const auto over = [&](Expr part) { return part == Graph::zero ? part : graph.divide(part, node.b); };
    return {over(a.gains), over(a.losses)};
  }
  if (node.op == Op::divide) b = sides_of_atom(graph, graph.divide(Graph::one, node.b));
  if (node.op == Op::multiply || node.op == Op::divide) {
    return {graph.add(graph.multiply(a.gains, b.gains), graph.multiply(a.losses, b.losses)),
            graph.add(graph.multiply(a.gains, b.losses), graph.multiply(a.losses, b.gains))};
  }
  if (node.op == Op::select) {
    const Sides c = sides[node.c];
    return {graph.apply(Op::select, node.a, b.gains, c.gains), graph.apply(Op::select, node.a, b.losses, c.losses)};
  }
  const bool is_positive = node.op == Op::square || node.op == Op::exp || node.op == Op::sqrt ||
                           (node.op == Op::power && a.losses == Graph::zero);
  return is_positive ? Sides{e} : sides_of_atom(graph, e);
}

}  // namespace

BalanceNewton::BalanceNewton(VectorField& field) : field_(field) {
  const Equations& equations = field.equations();
  Graph graph = equations.graph();
  const std::vector<bool> varies = graph.dependence(equations.unknowns());
  const std::vector<double> values = field.node_values(field.start());
  std::vector<Sides> sides(graph.size());
  for (const Expr e : graph.reachable(equations.residuals())) {
    if (varies[e]) {
      const Index unknown = std::ranges::find(equations.unknowns(), e) - equations.unknowns().begin();
      const bool is_positive = unknown < field.unknowns() && field.box(field.start()).lower[unknown] >= 0;
      sides[e] = is_positive ? Sides{e} : sides_of(graph, e, sides);
    } else if (values[e] != 0) {
      sides[e] = values[e] < 0 ? Sides{Graph::zero, graph.negate(e)} : Sides{e};
    }
  }
  std::vector<Expr> outputs;
  for (Index i = 0; i < field.states(); ++i) {
    // A total rises with its state, where a rate falls.
    const auto [gains, losses] = sides[equations.residuals()[i]];
    outputs.insert(outputs.end(),
                   {field.pattern().mass[i] != 0 ? gains : losses, field.pattern().mass[i] != 0 ? losses : gains});
  }
  entries_ = sparse_jacobian(graph, outputs, equations.unknowns());
  for (const PartialDerivative& entry : entries_) outputs.push_back(entry.value);
  tape_ = std::make_unique<Tape>(graph, equations.fixed_inputs(), equations.unknowns(), outputs);
  evaluator_.emplace(*tape_, equations.fixed_values(field.parameters()));
  values_.resize(std::ssize(outputs));
}

/// The diagonal is shifted by the square of the gap, as an implicit step of the flow would: far from any balance the
/// matrix is often singular.
bool BalanceNewton::linearise(const Vector& y, bool parameter_moves) {
  const Index n = field_.states();
  std::copy_n(y.data(), field_.unknowns(), evaluator_->inputs());
  evaluator_->run();
  evaluator_->read(0, entries(values_));
  gaps_.setZero(n + 1);
  tangent_.setZero(n + 1);
  lu_.matrix.setZero(n, n);
  for (Index i = 0; i < n; ++i) {
    const double gains = values_[2 * i], losses = values_[2 * i + 1];
    if (y[i] == 0 || gains == losses) continue;
    gaps_[i] = gains > 0 && losses > 0 ? std::log(gains / losses) : std::copysign(one_sided_gap, gains - losses);
  }
  for (Index k = 2 * n; const auto [row, column, formula] : entries_) {
    const double slope = (row % 2 == 0 ? 1 : -1) * values_[k++] / values_[row];
    if (y[row / 2] == 0 || !std::isfinite(slope)) continue;
    if (column < n) lu_.matrix(row / 2, column) += slope * y[column];
    if (column == n && parameter_moves) tangent_[row / 2] -= slope * parameter_unit_;
  }
  const double shift = std::min(0.02 * gaps_.cwiseAbs2().maxCoeff(), 0.02) + tolerance::no_share;
  for (Index i = 0; i < n; ++i) lu_.matrix(i, i) -= y[i] == 0 ? 1 : std::copysign(shift, y[i]);
  return gaps_.allFinite() && lu_.factor(Vector::Ones(n));
}

bool BalanceNewton::approach(Vector& y, bool parameter_moves) {
  const Index n = field_.states();
  Vector step, last;
  double limit = longest_move;
  for (int iteration = 0; iteration < most_balancing_steps; ++iteration) {
    const Box& box = field_.box(y);
    if (parameter_moves)
      parameter_unit_ = std::min(std::max(std::abs(y[n]), field_.floor()[n]), box.upper[n] - box.lower[n]);
    if (!linearise(y, parameter_moves)) return false;
    step = -gaps_;
    lu_.solve(step.data());
    if (parameter_moves) {  // the shortest step
      lu_.solve(tangent_.data());
      tangent_[n] = 1;
      step -= step.dot(tangent_) / tangent_.squaredNorm() * tangent_;
    }
    const double length = step.cwiseAbs().maxCoeff();
    if (!(length > tolerance::negligible)) return std::isfinite(length);
    // Steps that swing to and fro straddle a bend, and are halved until they meet it.
    const bool swings = last.size() > 0 && step.dot(last) < -0.5 * step.norm() * last.norm();
    limit = swings ? 0.5 * last.cwiseAbs().maxCoeff() : std::min(1.5 * limit, longest_move);
    last = step *= std::min(1.0, limit / length);
    y.head(n).array() *= step.head(n).array().exp();
    if (parameter_moves) y[n] += step[n] * parameter_unit_;
    y = y.cwiseMax(box.lower).cwiseMin(box.upper);
  }
  return false;
}

}  // namespace bifold
