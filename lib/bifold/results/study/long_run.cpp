#include "bifold/results/study/long_run.hpp"

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/simulation/fate.hpp"
#include "bifold/model/subsystem.hpp"
#include "bifold/results/study/tabulate.hpp"

namespace bifold {
namespace {

/// The end of a trajectory has a value if it is within <= same_rest of the state's greatest size: well above its error.
constexpr double same_rest = 1e-6;

std::vector<double> parameters_at_start(const VectorField& field) {
  std::vector<double> parameters = field.parameters();
  for (Index k = field.states(); const std::size_t p : field.equations().varied()) parameters[p] = field.start()[k++];
  return parameters;
}

double margin_of(const Fate& fate, Index i) {
  return same_rest * std::max(std::abs(fate.least[i]), std::abs(fate.greatest[i]));
}

std::string names_of_states(const VectorField& field, std::span<const Index> states) {
  std::vector<std::string> names;
  for (const Index i : states) names.push_back(field.name(i));
  return abridged(std::move(names), ", ");
}

/// Those that no conserved total ties to the other states.
std::vector<Index> free_counters(const VectorField& field) {
  std::vector<bool> is_counter = find_counters(field.equations().model());
  for (const Total& total : field.equations().totals()) is_counter[total.pivot] = false;
  std::vector<Index> counters;
  for (Index i = 0; i < field.states(); ++i) {
    if (is_counter[i]) counters.push_back(i);
  }
  return counters;
}

void explain_emptiness(VectorField& field, bool has_counters, Remarks& remarks) {
  const Fate fate = fate_of(field.equations().model(), parameters_at_start(field));
  const Box box = field.box(field.start());
  for (Index i = 0; i < field.states(); ++i) {
    const bool is_below = fate.least[i] < box.lower[i] - margin_of(fate, i);
    if (!is_below && !(fate.greatest[i] > box.upper[i] + margin_of(fate, i))) continue;
    return remarks.note(
        text("From 'init', {0} leaves its domain [{1}, {2}]{3}; --domain {0}=-inf:inf lifts the bounds.", field.name(i),
             box.lower[i], box.upper[i],
             fate.kind == Fate::Kind::rest ? text(", and comes to rest at {:.7g}", fate.state[i]) : ""));
  }
  if (fate.kind == Fate::Kind::rest) {
    Vector y = field.start();
    y.head(field.states()) = fate.state;
    return remarks.fail(
        text("From 'init', the trajectory comes to rest at {}, but no equilibrium could be confirmed there.",
             field.describe(y)));
  }
  if (!fate.drifting.empty()) {
    const char* ending = fate.drifting.size() == 1 ? "s" : "";
    return remarks.note(
        text("From 'init', {} keep{} moving one way, and come{} to no rest.{}", names_of_states(field, fate.drifting),
             ending, ending,
             has_counters ? "" : text(" --hold {} makes that a parameter.", field.name(fate.drifting.front()))));
  }
  remarks.note(
      fate.kind == Fate::Kind::failure
          ? fate.failure
          : "From 'init', the trajectory keeps moving within bounds, and comes to no rest; 'simulate' shows how.");
}

}  // namespace

std::optional<std::size_t> place_init(VectorField& field, std::vector<Continuum>& families, const Table* isolated) {
  const Fate fate = fate_of(field.equations().model(), parameters_at_start(field));
  if (fate.kind != Fate::Kind::rest) return std::nullopt;
  const Index n = field.states();
  Vector rest = field.start();
  rest.head(n) = fate.state;
  if (!field.contains(rest, same_rest)) return std::nullopt;
  const auto differs = [&](Index i, double value) { return std::abs(value - rest[i]) > margin_of(fate, i); };
  const std::vector<Series> states = isolated != nullptr ? isolated->series("states") : std::vector<Series>();
  for (std::size_t row = 0; !states.empty() && row < isolated->rows; ++row) {
    Index i = 0;
    while (i < n && !differs(i, states[i][row])) ++i;
    if (i == n) return std::nullopt;
  }
  // A family may be made of pieces that meet, and then more states vary in it than its member shows.
  const auto strays = [&](const Continuum& family) {
    std::vector<Index> found;
    for (Index i = 0; i < n; ++i) {
      if (!std::ranges::binary_search(family.moving, i) && differs(i, family.member[i])) found.push_back(i);
    }
    return found;
  };
  const auto nearest =
      std::ranges::min_element(families, {}, [&](const Continuum& family) { return strays(family).size(); });
  std::ranges::copy(strays(*nearest), std::back_inserter(nearest->moving));
  std::ranges::sort(nearest->moving);
  nearest->member = rest;
  return nearest - families.begin();
}

void explain_long_run(VectorField& field, Result& result) {
  if (must_stop()) return;
  const auto has_rows = [&](const char* name) { return result.find(name) != nullptr && result.find(name)->rows > 0; };
  const bool is_empty = !has_rows("equilibria") && !has_rows("families") && !has_rows("branches/1");
  std::vector<Index> counters = free_counters(field);
  if (std::ssize(counters) == field.states()) counters.clear();
  Remarks remarks;
  if (is_empty && !result.partial() && field.states() <= most_dense_states)
    explain_emptiness(field, !counters.empty(), remarks);
  if (!counters.empty()) {
    const bool is_one = counters.size() == 1;
    remarks.note(
        text("No rate depends on {}, which only accumulate{}; --no-counters leaves {} out, and finds where the other "
             "states rest.",
             names_of_states(field, counters), is_one ? "s" : "", is_one ? "it" : "them"));
  }
  add_remarks(result, remarks);
}

}  // namespace bifold
