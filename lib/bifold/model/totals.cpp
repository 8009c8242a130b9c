#include "bifold/model/totals.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <queue>
#include <tuple>
#include <utility>

#include "bifold/core/expression/tape.hpp"
#include "bifold/core/linear/blocks.hpp"
#include "bifold/core/support/random.hpp"
#include "bifold/model/terms.hpp"

// A total sum_i c_i x_i is conserved when, for each product of states in the rates, sum_i c_i (its coefficient in
// rate i) = 0. That is a sparse homogeneous system for c, with one equation for each product.

namespace bifold {
namespace {

using Combination = std::map<int, Coefficient>;

/// The equations that are left once every c_i that stands alone in one has been set to 0. That settles most models.
std::vector<Combination> peel(const Expansion& expansion, std::vector<bool>& vanishes) {
  const std::vector<Summand>& terms = expansion.terms;
  std::vector<std::size_t> starts;
  std::vector<int> equation_of(terms.size()), alive;
  std::vector<int> first_of_row(expansion.rows, -1), next_of_row(terms.size());
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (k == 0 || terms[k].product != terms[k - 1].product) {
      starts.push_back(k);
      alive.push_back(0);
    }
    equation_of[k] = static_cast<int>(alive.size()) - 1;
    ++alive.back();
    next_of_row[k] = std::exchange(first_of_row[terms[k].row], static_cast<int>(k));
  }
  starts.push_back(terms.size());

  std::vector<int> pending(alive.size());
  std::iota(pending.begin(), pending.end(), 0);
  while (!pending.empty()) {
    const int equation = pending.back();
    pending.pop_back();
    for (std::size_t k = starts[equation]; alive[equation] == 1; ++k) {
      if (vanishes[terms[k].row]) continue;
      vanishes[terms[k].row] = true;
      for (int other = first_of_row[terms[k].row]; other >= 0; other = next_of_row[other]) {
        if (--alive[equation_of[other]] == 1) pending.push_back(equation_of[other]);
      }
    }
  }
  std::vector<Combination> equations;
  for (std::size_t equation = 0; equation < alive.size(); ++equation) {
    if (alive[equation] == 0) continue;
    Combination& combination = equations.emplace_back();
    for (std::size_t k = starts[equation]; k < starts[equation + 1]; ++k) {
      if (!vanishes[terms[k].row]) combination.emplace(terms[k].row, terms[k].coefficient);
    }
  }
  return equations;
}

/// The unknown that an equation makes a weighted mean of its others, or -1. What leaves one compartment for others, by
/// diffusion or by ageing, gives such an equation.
int centre_of(const Combination& equation) {
  Coefficient sum;
  int negatives = 0, centre = -1;
  for (const auto& [unknown, coefficient] : equation) {
    sum = CoefficientAlgebra{}.add(sum, coefficient);
    if (coefficient.value < 0) centre = ++negatives == 1 ? unknown : -1;
  }
  return sum.is_zero() ? centre : -1;
}

/// Unknowns that are each a mean of the others are all equal. Saying so at once spares a grid its elimination.
void equate_closed_classes(std::vector<Combination>& equations, std::span<const double> rank, int unknowns,
                           CoefficientAlgebra algebra) {
  std::vector<int> mean_of(unknowns, -1), starts{0}, targets;
  for (int e = 0; e < std::ssize(equations); ++e) {
    const int centre = centre_of(equations[e]);
    if (centre < 0 || centre >= std::ssize(rank)) continue;
    if (mean_of[centre] < 0 || equations[e].size() > equations[mean_of[centre]].size()) mean_of[centre] = e;
  }
  for (const int e : mean_of) {
    if (e >= 0)
      std::ranges::transform(equations[e], std::back_inserter(targets), [](const auto& entry) { return entry.first; });
    starts.push_back(static_cast<int>(targets.size()));
  }
  const DiagonalBlocks classes = irreducible_blocks(starts, targets);
  std::vector<std::size_t> class_of(unknowns);
  for (std::size_t c = 0; c < classes.size(); ++c) {
    for (const int i : classes[c]) class_of[i] = c;
  }
  for (std::size_t c = 0; c < classes.size(); ++c) {
    const auto stays = [&](int i) {
      return std::all_of(targets.begin() + starts[i], targets.begin() + starts[i + 1],
                         [&](int j) { return class_of[j] == c; });
    };
    if (classes[c].size() < 3 || !std::ranges::all_of(classes[c], stays)) continue;
    const int leader = *std::ranges::max_element(classes[c], {}, [&](int i) { return std::pair(rank[i], -i); });
    for (const int i : classes[c]) {
      const Coefficient one{1, 1, Graph::one};
      equations[mean_of[i]].clear();
      if (i != leader) equations[mean_of[i]] = {{i, one}, {leader, algebra.negate(one)}};
    }
  }
}

/// target += factor * source; calls `added` with each unknown that is new to the target.
template <typename Added>
void add_multiple(Combination& target, const Coefficient& factor, const Combination& source, CoefficientAlgebra algebra,
                  const Added& added) {
  for (const auto& [unknown, coefficient] : source) {
    const Coefficient product = algebra.multiply(factor, coefficient);
    const auto [entry, is_new] = target.try_emplace(unknown, product);
    if (is_new) added(unknown);
    if (!is_new) entry->second = algebra.add(entry->second, product);
    if (entry->second.is_zero()) target.erase(entry);
  }
}

/// The numerator and denominator of a coefficient such as 1, -2 or 1/3, which is how stoichiometry comes out.
std::optional<std::pair<double, int>> as_fraction(double value, double magnitude) {
  const double rounding = std::min(1e-14 * magnitude, 1e-8 * std::abs(value));
  for (int denominator = 1; denominator <= 12; ++denominator) {
    const double numerator = std::round(value * denominator);
    if (std::abs(numerator) <= 100 && std::abs(value * denominator - numerator) < rounding * denominator)
      return std::pair(numerator, denominator);
  }
  return std::nullopt;
}

/// A quotient that is a plain fraction is rid of its rounding, which a chain of stages would multiply at each link.
Coefficient cleaned_quotient(const Coefficient& a, const Coefficient& b, CoefficientAlgebra algebra) {
  const Coefficient quotient = algebra.divide(a, b);
  const auto fraction =
      as_fraction(quotient.value, quotient.magnitude + std::abs(quotient.value * b.magnitude / b.value));
  if (!fraction) return quotient;
  const double value = fraction->first / fraction->second;
  return {value, std::abs(value), quotient.formula};
}

/// Along a long chain that leaks, any other pivot would make the coefficients grow until they overflow.
constexpr int most_rows_for_any_pivot = 100;

/// The entry that outweighs all the others together, if there is one.
Combination::iterator dominant_entry(Combination& equation) {
  const auto size = [](const auto& entry) { return std::abs(entry.second.value); };
  const auto largest = std::ranges::max_element(equation, {}, size);
  double sum = 0;
  for (const auto& entry : equation) sum += size(entry);
  return 2 * size(*largest) > (1 + 1e-10) * sum ? largest : equation.end();
}

/// Each unknown as a combination of the free ones, which are those of the highest `rank` that can be.
std::vector<Combination> solve(const Expansion& expansion, std::span<const double> rank, CoefficientAlgebra algebra) {
  std::vector<bool> determined(expansion.rows, false);
  std::vector<Combination> equations = peel(expansion, determined);
  if (!equations.empty()) equate_closed_classes(equations, rank, expansion.rows, algebra);
  std::vector<std::vector<int>> occurrences(expansion.rows);
  std::priority_queue<std::pair<int, int>, std::vector<std::pair<int, int>>, std::greater<>> shortest;
  for (int e = 0; e < std::ssize(equations); ++e) {
    for (const auto& entry : equations[e]) occurrences[entry.first].push_back(e);
    shortest.emplace(equations[e].size(), e);
  }
  const auto reluctance = [&](const auto& entry) {
    const int unknown = entry.first;
    return std::tuple(unknown < std::ssize(rank) ? rank[unknown] : -HUGE_VAL, std::ssize(occurrences[unknown]),
                      -unknown);
  };

  std::vector<std::pair<int, Combination>> eliminated;
  while (!shortest.empty()) {
    const auto [size, e] = shortest.top();
    shortest.pop();
    if (size == 0 || size != std::ssize(equations[e])) continue;
    Combination value = std::exchange(equations[e], {});
    const auto dominant = expansion.rows > most_rows_for_any_pivot ? dominant_entry(value) : value.end();
    const auto pivot =
        value.extract(dominant != value.end() ? dominant : std::ranges::min_element(value, {}, reluctance));
    for (auto& entry : value) entry.second = algebra.negate(cleaned_quotient(entry.second, pivot.mapped(), algebra));
    for (const int other : std::exchange(occurrences[pivot.key()], {})) {
      const auto entry = equations[other].extract(pivot.key());
      if (entry.empty()) continue;
      add_multiple(equations[other], entry.mapped(), value, algebra,
                   [&](int added) { occurrences[added].push_back(other); });
      shortest.emplace(equations[other].size(), other);
    }
    determined[pivot.key()] = true;
    eliminated.emplace_back(pivot.key(), std::move(value));
  }

  std::vector<Combination> solution(expansion.rows);
  for (int i = 0; i < std::ssize(rank); ++i) {
    if (!determined[i]) solution[i][i] = {1, 1, Graph::one};
  }
  for (auto step = eliminated.rbegin(); step != eliminated.rend(); ++step) {
    for (const auto& [unknown, factor] : step->second) {
      add_multiple(solution[step->first], factor, solution[unknown], algebra, [](int) {});
    }
  }
  solution.resize(rank.size());
  return solution;
}

/// Elimination in a dense system can lose so many digits that a coefficient is taken for 0. So each total is tried at
/// a point in general position, where its rate must be no more than the rounding of its terms.
void drop_false_totals(std::vector<Total>& totals, const Graph& graph, const Model& model,
                       std::span<const double> parameters) {
  constexpr double most_rounding = 1e-10;
  if (totals.empty()) return;
  std::vector<Expr> variables = members(model.states, &State::symbol);
  variables.push_back(model.time);
  const std::vector<Expr> symbols = members(model.parameters, &Parameter::symbol);
  const Tape tape(graph, symbols, variables, members(model.states, &State::rate));
  Evaluator evaluator(tape, parameters);
  Random random;
  std::generate_n(evaluator.inputs(), variables.size(), [&] { return random.uniform(); });
  evaluator.run();
  evaluator.measure();
  std::vector<double> rates(model.states.size()), magnitudes(rates.size());
  evaluator.read(0, rates);
  evaluator.read_magnitudes(0, magnitudes);
  const std::vector<double> values = evaluate_all(graph, symbols, parameters);
  std::erase_if(totals, [&](const Total& total) {
    double change = 0, terms = 0;
    for (const auto [state, coefficient] : total.terms) {
      change += values[coefficient] * rates[state];
      terms += std::abs(values[coefficient]) * magnitudes[state];
    }
    return std::abs(change) > most_rounding * terms;
  });
}

}  // namespace

std::vector<Total> conserved_totals(Graph& graph, const Model& model, std::span<const double> parameters,
                                    std::span<const std::size_t> free) {
  std::vector<double> general(parameters.begin(), parameters.end());
  Random random;
  for (const std::size_t p : free) general[p] = (general[p] == 0 ? 1 : general[p]) * random.uniform(0.8, 0.95);
  const std::vector<double> values = evaluate_all(graph, members(model.parameters, &Parameter::symbol), general);
  std::vector<Expr> variables = members(model.states, &State::symbol);
  variables.push_back(model.time);
  const std::vector<bool> variable = graph.dependence(variables);
  const std::vector<Expr> rates = members(model.states, &State::rate);

  // A total replaces the equation of its fullest compartment: faces such as I = 0 need the others' equations.
  std::vector<double> rank;
  for (const State& state : model.states) {
    const double size = std::abs(values[state.initial]);
    rank.push_back(state.infected || std::isnan(size) ? -1 : size);
  }

  // Formulas are worked out only if some coefficient is no plain fraction.
  for (const CoefficientAlgebra algebra : {CoefficientAlgebra{}, CoefficientAlgebra{&graph}}) {
    const std::vector<Combination> solution = solve(expand(graph, rates, variable, values, algebra), rank, algebra);
    std::map<int, Total> by_pivot;
    bool complete = true;
    for (std::size_t state = 0; state < solution.size(); ++state) {
      for (const auto& [pivot, coefficient] : solution[state]) {
        // Near overflow or underflow, a coefficient may have been taken for 0 that is not.
        if (!(std::abs(std::log10(std::abs(coefficient.value))) < 200)) return {};
        const auto fraction = as_fraction(coefficient.value, coefficient.magnitude);
        complete &= fraction.has_value() || algebra.graph != nullptr;
        by_pivot[pivot].pivot = pivot;
        by_pivot[pivot].terms.push_back(
            {state, fraction ? graph.divide(graph.constant(fraction->first), graph.constant(fraction->second))
                             : coefficient.formula});
      }
    }
    if (!complete) continue;
    std::vector<Total> totals;
    totals.reserve(by_pivot.size());
    for (auto& entry : by_pivot) totals.push_back(std::move(entry.second));
    drop_false_totals(totals, graph, model, general);
    return totals;
  }
  return {};
}

}  // namespace bifold
