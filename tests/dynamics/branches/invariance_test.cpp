// A diagram must not depend on units, on the order of the equations or on the width of the range.
#include <algorithm>
#include <cmath>

#include "bifold/core/support/random.hpp"
#include "studies.hpp"

using namespace bifold;
using namespace bifold::testing;

namespace {

struct Example {
  Model model;
  Range range;
};

Example example(const std::string& name, const std::string& range) {
  return {read_model("tests/cases/" + name + ".model"), parse_range(range)};
}

std::vector<Example> examples() {
  return {example("paper_antacid", "alpha=1e-5:4e-5"),
          example("paper_cholera", "β=1e-4:0.01"),
          example("core_lorenz", "rho=0:30"),
          example("core_hodgkin_huxley", "I=0:200"),
          example("core_fitzhugh_nagumo", "I=0:2"),
          example("core_ring_bistable", "p=-0.6:0.6"),
          example("core_jansen_rit", "p=-100:400"),
          example("core_dual_phosphorylation", "St=10:3000"),
          example("epidemic_saturated_treatment", "beta=0.001:0.03")};
}

Result diagram(const Example& example) {
  Result result = run(example.model, {.command = Command::diagram, .vary = {example.range}});
  CHECK_FALSE(result.partial());
  return result;
}

/// The same dynamics in seeded new units of each state and of time, with the parameter multiplied by `factor`.
Example in_other_units(Example example, double factor, Random& random) {
  Model& model = example.model;
  Graph& graph = model.graph;
  const auto unit = [&] { return graph.constant(std::pow(10.0, random.uniform(-8, 8))); };
  Parameter& varied = model.parameters[parameter_index(model, example.range.parameter)];
  std::vector<Expr> from{varied.symbol}, to{graph.divide(varied.symbol, graph.constant(factor))}, units;
  for (const State& state : model.states) {
    from.push_back(state.symbol);
    to.push_back(graph.divide(state.symbol, units.emplace_back(unit())));
  }
  const auto rewritten = [&](Expr e) { return graph.substitute({&e, 1}, from, to)[0]; };
  const Expr speed = unit();
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    State& state = model.states[i];
    for (Expr* e : {&state.rate, &state.initial, &state.lower, &state.upper})
      *e = graph.multiply(units[i], rewritten(*e));
    state.rate = graph.multiply(speed, state.rate);
    state.infected = false;
  }
  for (Parameter& parameter : model.parameters) parameter.definition = rewritten(parameter.definition);
  varied.definition = graph.multiply(graph.constant(factor), varied.definition);
  example.range.lower *= factor;
  example.range.upper *= factor;
  return example;
}

/// The kind and the parameter of each special point within the range, after dividing by `factor`.
std::vector<std::pair<std::string, double>> points_of(const Result& result, const Range& range, double factor = 1) {
  const Table& table = table_of(result, "points");
  std::vector<std::pair<std::string, double>> points;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const double value = table.number("parameters/" + range.parameter, row) / factor;
    if (value >= range.lower && value <= range.upper) points.emplace_back(table.text("kind", row), value);
  }
  std::ranges::sort(points);
  return points;
}

void check_same_points(const Example& original, const Example& changed, double factor = 1) {
  INFO(original.model.path);
  const auto wanted = points_of(diagram(original), original.range);
  const auto got = points_of(diagram(changed), original.range, factor);
  REQUIRE(!wanted.empty());
  REQUIRE(got.size() == wanted.size());
  for (std::size_t k = 0; k < got.size(); ++k) {
    CHECK(got[k].first == wanted[k].first);
    CHECK(got[k].second == near(wanted[k].second, 1e-9));
  }
}

}  // namespace

TEST_CASE("special points do not depend on the units of states, time and parameter") {
  Random random;
  for (const Example& original : examples()) {
    for (const double factor : {1e-8, 0.37, 1e8})
      check_same_points(original, in_other_units(original, factor, random), factor);
  }
}

TEST_CASE("special points do not depend on the order of the equations") {
  Random random;
  for (const Example& original : examples()) {
    Example changed = original;
    std::vector<State>& states = changed.model.states;
    for (std::size_t k = states.size() - 1; k > 0; --k) std::swap(states[k], states[random.below(k)]);
    check_same_points(original, changed);
  }
}

TEST_CASE("special points stay when the range is a hundred times as wide") {
  for (const Example& original : examples()) {
    Example changed = original;
    changed.range.upper += 99 * (original.range.upper - original.range.lower);
    check_same_points(original, changed);
  }
}

TEST_CASE("stability changes only at special points") {
  for (const Example& original : examples()) {
    INFO(original.model.path);
    const Result result = diagram(original);
    for (const Table* branch : result.group("branches")) {
      for (std::size_t row = 1; row < branch->rows; ++row) {
        if (branch->number("point", row) != 0 || branch->number("point", row - 1) != 0) continue;
        REQUIRE(branch->number("unstable", row) == branch->number("unstable", row - 1));
      }
    }
  }
}
