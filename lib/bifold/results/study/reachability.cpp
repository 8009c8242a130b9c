#include "bifold/results/study/reachability.hpp"

#include <set>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/reach.hpp"
#include "bifold/results/schema/schema.hpp"
#include "bifold/results/study/tabulate.hpp"

namespace bifold {
namespace {

/// A state lies beyond a bound if it passes it by > past_bound of its size, which is more than any point's error.
constexpr double past_bound = 1e-8;

Intervals bounds_over(const Model& model, std::span<const double> parameters, std::span<const Range> ranges) {
  std::map<std::size_t, Interval> varied;
  for (const Range& range : ranges) varied[parameter_index(model, range.parameter)] = {range.lower, range.upper};
  return reachable_bounds(model, parameters, varied);
}

/// Whether changing the signs of these states maps trajectories to trajectories, as for the amplitude in a pitchfork.
/// No concentration has such a mirror image.
bool are_amplitudes(VectorField& field, const std::vector<Index>& states) {
  Random random;
  Vector y = field.start(), rates, mirrored;
  for (Index j = 0; j < field.states(); ++j) y[j] = field.sizes().typical[j] * random.uniform(0.5, 1);
  for (Index k = 0; k < std::ssize(field.spans()); ++k) y[field.states() + k] = field.spans()[k].at(random.uniform());
  field.residuals(y, rates);
  y(states) *= -1;
  field.residuals(y, mirrored);
  mirrored(states) *= -1;
  return rates == mirrored;
}

/// Calls visit(table, row, state, value) for the states of each point, and the extremes of each orbit.
template <typename Visit>
void for_each_found(Result& result, Index states, const Visit& visit) {
  for (Table& table : result.tables) {
    if (!table_schema(table.name).has("reachable")) continue;
    for (const char* group : {"states", "min", "max"}) {
      const std::vector<Series> all = table.series(group);
      for (Index i = 0; i < std::min<Index>(states, std::ssize(all)); ++i) {
        for (std::size_t row = 0; row < table.rows; ++row) visit(table, row, i, all[i][row]);
      }
    }
  }
}

/// The stable equilibria of each interval, less those on stretches that are out of reach.
void count_in_reach(Result& result, const std::string& parameter) {
  const auto intervals = std::ranges::find(result.tables, "intervals", &Table::name);
  if (intervals == result.tables.end()) return;
  std::vector<double> counts;
  for (std::size_t row = 0; row < intervals->rows; ++row) {
    const double inside = std::lerp(intervals->number("lower", row), intervals->number("upper", row), near_middle);
    double& count = counts.emplace_back(intervals->number("stable", row));
    for (const Table* branch : result.group("branches")) {
      const auto is_before = [&](std::size_t k) { return branch->number("parameters/" + parameter, k) < inside; };
      const auto is_stable = [&](std::size_t k) {
        return !(branch->number("point", k) > 0) && branch->number("stable", k) == 1;
      };
      for (std::size_t k = 0; k + 1 < branch->rows; ++k) {
        const bool is_out = branch->number("reachable", k) == 0 || branch->number("reachable", k + 1) == 0;
        if (is_out && is_before(k) != is_before(k + 1) && (is_stable(k) || is_stable(k + 1))) --count;
      }
    }
  }
  intervals->add("reachable_stable", std::move(counts));
}

}  // namespace

Model reachable_part(Model model, std::span<const Range> ranges) {
  const Intervals bounds = bounds_over(model, parameter_values(model), ranges);
  return within_bounds(std::move(model), bounds);
}

void mark_unreachable(VectorField& field, std::span<const Range> ranges, Result& result) {
  const Index n = field.states();
  if (n > most_dense_states) return;
  const Box domain = field.box(field.start());
  // The bounds cost more than a look at the tables, and matter only for what is negative or above 1.
  bool may_matter = false;
  for_each_found(result, n, [&](const Table&, std::size_t, Index i, double x) {
    const double start = field.start()[i];
    may_matter |=
        start >= 0 && ((x < 0 && std::isinf(domain.lower[i])) || (x > 1 && start <= 1 && std::isinf(domain.upper[i])));
  });
  if (!may_matter) return;
  Intervals bounds = bounds_over(field.equations().model(), field.parameters(), ranges);
  std::vector<Index> positive;
  for (Index i = 0; i < n; ++i) {
    if (bounds[i].lower == 0) positive.push_back(i);
  }
  if (are_amplitudes(field, positive)) return;
  for (Index i = 0; i < n; ++i) {
    if (bounds[i].lower == 0 && are_amplitudes(field, {i})) bounds[i] = Interval::entire();
    if (std::isfinite(domain.lower[i])) bounds[i].lower = -infinity;
    if (std::isfinite(domain.upper[i])) bounds[i].upper = infinity;
  }

  std::map<const Table*, std::set<std::size_t>> outside;
  std::set<std::pair<Index, bool>> passed;
  for_each_found(result, n, [&](const Table& table, std::size_t row, Index i, double x) {
    const bool is_below = x < bounds[i].lower - past_bound * field.floor()[i];
    if (!is_below && !(x > bounds[i].upper * (1 + past_bound))) return;
    outside[&table].insert(row);
    passed.emplace(i, is_below);
  });
  if (outside.empty()) return;
  for (Table& table : result.tables) {
    if (!table_schema(table.name).has("reachable")) continue;
    std::vector<double> is_reached(table.rows, 1);
    for (const std::size_t row : outside[&table]) is_reached[row] = 0;
    table.add("reachable", std::move(is_reached));
  }
  if (!ranges.empty()) count_in_reach(result, field.name(n));
  std::vector<std::string> conditions;
  conditions.reserve(passed.size());
  for (const auto& [i, is_below] : passed)
    conditions.push_back(
        text("{} {} {}", field.name(i), is_below ? '<' : '>', is_below ? bounds[i].lower : bounds[i].upper));
  add_remarks(
      result,
      {.notes = {text("What has {} is out of reach: no trajectory from 'init' gets there. --reachable leaves it out.",
                      abridged(conditions, " or "))}});
}

}  // namespace bifold
