#include "bifold/dynamics/completeness/augmented.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/linear/blocks.hpp"
#include "bifold/core/support/numbers.hpp"
#include "bifold/dynamics/proof/interval_tape.hpp"
#include "bifold/dynamics/proof/level_set.hpp"

namespace bifold {
namespace {

/// The expansion of a larger block into minors has too many terms for intervals.
constexpr std::size_t largest_block = 8;
/// Of a census's usual budget: for one block's determinant or Hopf condition, and for one kink.
constexpr double block_effort = 1.2, kink_effort = 0.1;

using Coefficients = std::vector<Expr>;  ///< From the constant term up.

/// det(z - A), by minors.
Coefficients characteristic_polynomial(Graph& graph, const std::map<std::pair<int, int>, Expr>& entries,
                                       std::span<const int> block) {
  std::map<unsigned, Coefficients> minors{{0, {Graph::one}}};
  for (const int row : block) {
    std::map<unsigned, Coefficients> next;
    for (const auto& [columns, minor] : minors) {
      for (unsigned j = 0; j < block.size(); ++j) {
        const auto entry = entries.find({row, block[j]});
        if ((columns >> j & 1U) != 0 || (entry == entries.end() && block[j] != row)) continue;
        Coefficients& sum = next.try_emplace(columns | 1U << j, minor.size() + 1, Graph::zero).first->second;
        const bool is_odd = std::popcount(columns >> j) % 2 == 1;
        for (std::size_t k = 0; k < minor.size(); ++k) {
          if (entry != entries.end())
            sum[k] = graph.apply(is_odd ? Op::add : Op::subtract, sum[k], graph.multiply(minor[k], entry->second));
          if (block[j] == row) sum[k + 1] = graph.apply(is_odd ? Op::subtract : Op::add, sum[k + 1], minor[k]);
        }
      }
    }
    minors = std::move(next);
  }
  return minors.begin()->second;
}

/// Where one of these is 0, the rates may have a value and yet not be smooth. Nothing if that is not known.
std::optional<std::vector<Expr>> kinks_of(Graph& graph, const RigorousModel& model) {
  using enum Operation::Shape;
  const std::vector<bool> varies = graph.dependence(model.unknowns);
  std::vector<Expr> kinks;
  for (const Expr e : graph.reachable(model.rates)) {
    const Node node = graph[e];
    const Operation::Shape shape = operation(node.op).shape;
    if (!varies[e] || node.op == Op::log) continue;
    if (shape == stair || shape == angle || (shape == choice && !is_comparison(graph[node.a].op) && varies[node.a]))
      return std::nullopt;
    if (shape == singular || shape == jump) kinks.push_back(node.a);
    if (shape == kink || shape == comparison) kinks.push_back(graph.subtract(node.a, node.b));
  }
  return kinks;
}

/// Whether a point with the frequency 0 lies in the box.
bool lies_in(const Intervals& box, const std::vector<double>& point) {
  return point.back() == 0 && std::ranges::equal(box, std::span(point).first(box.size()), &Interval::contains);
}

class IntervalSearch {
 public:
  IntervalSearch(const DiagramProblem& problem, const std::vector<std::vector<double>>& known)
      : problem_(problem), known_(known), level_(problem.rigorous) {}

  CriticalPoints run() {
    Graph& graph = level_.graph;
    const std::optional<std::vector<Expr>> kinks = kinks_of(graph, problem_.rigorous);
    if (!kinks) return {.obstacle = "the rates have jumps"};
    std::map<std::pair<int, int>, Expr> entries;
    std::vector<int> starts(level_.size() + 1), targets;
    for (const auto& [row, column, value] :
         sparse_jacobian(graph, level_.rates, std::span(level_.unknowns).first(level_.size()))) {
      entries[{row, column}] = graph.add(entries[{row, column}], value);
      targets.push_back(column);
      std::fill(starts.begin() + row + 1, starts.end(), static_cast<int>(targets.size()));
    }
    const DiagonalBlocks blocks = irreducible_blocks(starts, targets);
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      if (blocks[b].size() > largest_block) return {.obstacle = "too many states depend on each other"};
    }
    for (const Intervals& box : problem_.crossings) {
      const auto is_in_box = [&](const std::vector<double>& point) { return lies_in(box, point); };
      const auto point = std::ranges::find_if(known_, is_in_box);
      if (point == known_.end()) continue;
      found_.points.emplace_back(point->begin(), point->end() - 1);
      spared_.push_back(box);
    }
    for (const Expr kink : *kinks) search({kink}, {}, kink_effort, true);
    for (std::size_t b = 0; b < blocks.size() && is_worth_going_on(); ++b) {
      const Coefficients c = characteristic_polynomial(graph, entries, blocks[b]);
      has_one_block_ = blocks.size() == 1;
      search({c[0]}, {}, block_effort);
      if (blocks[b].size() < 2 || !is_worth_going_on()) continue;
      // The real and the imaginary part at z = i omega, in w = omega^2.
      const Expr w = graph.input();
      std::vector parts(2, Graph::zero);
      for (std::size_t k = c.size(); k-- > 0;) parts[k % 2] = graph.subtract(c[k], graph.multiply(w, parts[k % 2]));
      search(parts, {w}, block_effort);
    }
    return found_;
  }

 private:
  [[nodiscard]] bool is_worth_going_on() const { return !found_.open.contains({problem_.lower, problem_.upper}); }

  void search(const std::vector<Expr>& equations, const std::vector<Expr>& extra, double effort, bool is_kink = false) {
    const std::size_t count = problem_.scales.size();
    CensusPlan plan{.scales = problem_.scales, .effort = effort};
    if (!is_kink && extra.empty()) plan.spared = spared_;
    double square = infinity;
    for (std::vector<double> point : known_) {
      if (std::ranges::any_of(plan.spared, [&](const Intervals& box) { return lies_in(box, point); })) continue;
      const double frequency = point.back();
      point.back() = frequency * frequency;
      if (frequency > 0) square = std::min(square, point.back());
      point.resize(count + extra.size());
      if (has_one_block_ && (frequency > 0) != extra.empty()) plan.candidates.push_back(point);
    }
    plan.scales.resize(count + extra.size(), std::isfinite(square) ? square / 10 : 1);
    plan.has_stability = false;
    const Census census = take_census(augmented(problem_, level_.graph, equations, extra), plan);
    for (const Census::Equilibrium& zero : census.equilibria) {
      if (is_kink) leave_open(zero.enclosure[count - 1], "a branch passes a kink");
      if (is_kink) continue;
      found_.points.emplace_back();
      for (std::size_t k = 0; k < count; ++k) found_.points.back().push_back(zero.enclosure[k].middle());
    }
    if (census.remainder.empty()) return;
    leave_open(census.remainder[count - 1], !census.obstacle.empty() ? census.obstacle
                                            : is_kink                ? "the rates may not be smooth at some equilibrium"
                                            : census.is_out_of_work  ? "it takes more work than is allowed"
                                                                     : "some point is degenerate, or branches cross");
  }

  void leave_open(Interval part, const std::string& obstacle) {
    found_.open = hull(found_.open, part);
    if (found_.obstacle.empty()) found_.obstacle = obstacle;
  }

  const DiagramProblem& problem_;
  const std::vector<std::vector<double>>& known_;
  LevelSet level_;
  std::vector<Intervals> spared_;  ///< Each counts as one point.
  bool has_one_block_ = false;
  CriticalPoints found_{.open = Interval::empty()};
};

}  // namespace

RigorousModel augmented(const DiagramProblem& problem, Graph graph, std::span<const Expr> equations,
                        std::span<const Expr> extra) {
  const RigorousModel& plain = problem.rigorous;
  RigorousModel made{.graph = std::move(graph),
                     .unknowns = plain.unknowns,
                     .residuals = plain.residuals,
                     .long_numerals = plain.long_numerals};
  // Bounds that move with the parameter are taken at their widest.
  const Interval range = hull(problem.lower == 0 ? 0.0 : Interval::around(problem.lower),
                              problem.upper == 0 ? 0.0 : Interval::around(problem.upper));
  for (const bool is_lower : {true, false}) {
    std::vector<Expr>& bounds = is_lower ? made.lower = plain.lower : made.upper = plain.upper;
    for (Expr& bound : bounds) {
      if (made.graph[bound].known) continue;
      IntervalTape tape(made.graph, {&plain.unknowns.back(), 1}, {&bound, 1});
      const Interval values = tape.evaluate({&range, 1}) ? tape[0] : Interval::entire();
      bound = made.graph.constant(is_lower ? values.lower : values.upper);
    }
    bounds.push_back(made.graph.constant(is_lower ? range.lower : range.upper));
    bounds.resize(bounds.size() + extra.size(), made.graph.constant(is_lower ? 0 : infinity));
  }
  made.unknowns.insert(made.unknowns.end(), extra.begin(), extra.end());
  made.residuals.insert(made.residuals.end(), equations.begin(), equations.end());
  made.states = made.unknowns.size();
  made.residuals.resize(made.states, Graph::zero);
  made.rates = made.residuals;
  return made;
}

CriticalPoints critical_by_intervals(const DiagramProblem& problem, const std::vector<std::vector<double>>& known) {
  return IntervalSearch(problem, known).run();
}

}  // namespace bifold
