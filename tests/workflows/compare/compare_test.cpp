#include "bifold/workflows/compare/compare.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bifold/results/store/store.hpp"
#include "bifold/support/error.hpp"
#include "scratch_folder.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

/// Folds at p = ±2/sqrt(27).
const std::string cubic = "param p = 0\nx' = p + x - x^3";

bool has(const Comparison& comparison, Change change, const std::string& table) {
  return std::ranges::any_of(comparison.differences, [&](const Difference& difference) {
    return difference.change == change && difference.table.starts_with(table);
  });
}

void check_same(const Result& a, const Result& b, double rtol = default_rtol) {
  for (const Comparison& comparison : {compare(a, b, rtol), compare(b, a, rtol)}) {
    INFO(comparison_text({comparison}, rtol));
    CHECK(comparison.differences.empty());
  }
}

/// The rows from `first` to `last`, in that direction.
Table rows_of(const Table& table, long first, long last, const std::string& name) {
  Table part{.name = name, .rows = static_cast<std::size_t>(std::abs(last - first) + 1)};
  for (const Column& column : table.columns) {
    std::vector<double> numbers;
    for (long k = 0; k < static_cast<long>(part.rows); ++k) {
      for (std::size_t i = 0; i < column.width(); ++i) numbers.push_back(column.at(first + (last > first ? k : -k), i));
    }
    part.add(column.name, numbers, column.extents);
  }
  return part;
}

Table& table_in(Result& result, const std::string& name) {
  return *std::ranges::find(result.tables, name, &Table::name);
}

Result course_of(const std::string& source, SimulationOptions simulation) {
  return run(parse_model(source), {.command = Command::simulate, .simulation = std::move(simulation)});
}

/// A kind of table that bifold does not write, with no model to compute it from.
Result circle(double radius, int steps) {
  Table table{.name = "loops/1", .rows = static_cast<std::size_t>(steps + 1)};
  std::vector<double> a, b;
  for (int k = 0; k <= steps; ++k) {
    a.push_back(3 + radius * std::cos(2 * std::numbers::pi * k / steps));
    b.push_back(3 + radius * std::sin(2 * std::numbers::pi * k / steps));
  }
  table.add("parameters/a", a);
  table.add("parameters/b", b);
  return {{}, {table}};
}

}  // namespace

TEST_CASE("runs with other steps agree on the range that they share") {
  const auto [model, one, other] = GENERATE(table<std::string, std::string, std::string>({
      {cubic, "p=-1:1", "p=-3:0.2"},
      {"param p = 0\nx' = p*x - x^3", "p=-1:1", "p=-0.37:2.9"},
      {"param p = 0\nx' = 1e-4 - (x - 2)^2 - (p - 1)^2", "p=0.5:2", "p=0.1:10:log"},
      {"param p = 1\nx' = 1 - p*x", "p=-1:1", "p=-0.7:3"},
      {"param b = 1\nlet s = x*y\nx' = 1 - (b + 1)*x + x^2*y\ny' = b*x - x^2*y", "b=1:3", "b=0.01:100:log"},
  }));
  check_same(diagram_of(model, one), diagram_of(model, other));
}

TEST_CASE("branches may be reversed, reordered and cut") {
  const Result whole = diagram_of(cubic, "p=-1:1");
  Result cut = whole;
  const Table branch = table_of(whole, "branches/1");
  const auto rows = static_cast<long>(branch.rows);
  table_in(cut, "branches/1") = rows_of(branch, rows - 1, rows / 3, "branches/1");
  CHECK(has(compare(whole, cut), Change::vanished, "branches/1"));
  CHECK(has(compare(cut, whole), Change::appeared, "branches/1"));
  cut.tables.push_back(rows_of(branch, 0, rows / 3, "branches/2"));
  check_same(whole, cut);
}

TEST_CASE("a small change shows where no special point moves") {
  // Only the equations tell of it: first the states change, and then only the eigenvalues.
  const std::string before = "param p = 0\nx' = p*x - x^3";
  for (const char* after : {"param p = 0\nx' = p*x - 1.00001*x^3", "param p = 0\nx' = 1.00001*(p*x - x^3)"}) {
    const Result old = diagram_of(before, "p=-1:1"), fresh = diagram_of(after, "p=-2:1.3");
    const Comparison comparison = compare(old, fresh);
    CHECK(has(comparison, Change::changed, "branches"));
    CHECK_FALSE(has(comparison, Change::moved, "points"));
    check_same(old, fresh, 1e-4);
  }
}

TEST_CASE("a small change of a double eigenvalue shows") {
  const auto twins = [](const std::string& rate) {
    return diagram_of("param p = 0\nx' = " + rate + "*(p - x)\ny' = " + rate + "*(p - y)", "p=0:1");
  };
  CHECK(has(compare(twins("1"), twins("1.00001")), Change::changed, "branches"));
}

TEST_CASE("one wrong stored number shows, though the models are the same") {
  const Result right = diagram_of(cubic, "p=-1:1");
  const std::string name = GENERATE("states/x", "eigenvalues/real");
  Result wrong = diagram_of(cubic, "p=-0.9:0.9");
  std::ranges::find(table_in(wrong, "branches/1").columns, name, &Column::name)->numbers[3] *= 1.0001;
  CHECK(has(compare(right, wrong), Change::changed, "branches"));
  CHECK(has(compare(wrong, right), Change::changed, "branches"));
}

TEST_CASE("special points move, appear and vanish, and stability changes") {
  const Result old = diagram_of(cubic, "p=-1:1");
  const Result straight = diagram_of("param p = 0\nx' = p - x - x^3", "p=-1:1");
  CHECK(has(compare(old, straight), Change::vanished, "points"));
  CHECK(has(compare(straight, old), Change::appeared, "points"));
  const Comparison shifted = compare(old, diagram_of(cubic + " + 0.001", "p=-1:1"));
  CHECK_THAT(shifted.differences.at(0).description, ContainsSubstring("fold[1]: p -0.3849002 -> -0.3859002"));
  const Comparison reversed = compare(old, diagram_of("param p = 0\nx' = -(p + x - x^3)", "p=-1:1"));
  CHECK(has(reversed, Change::stability, "branches"));
  CHECK(has(reversed, Change::stability, "intervals"));
  CHECK_FALSE(has(reversed, Change::moved, "points"));
}

TEST_CASE("equilibria are paired by where they are") {
  const Result old = equilibria_of("x' = x*(1 - x)");
  const Comparison more = compare(old, equilibria_of("x' = x*(1 - x)*(1 - x/5)"));
  CHECK(has(more, Change::appeared, "equilibria"));
  CHECK_FALSE(has(more, Change::moved, "equilibria"));
  CHECK(has(compare(old, equilibria_of("x' = x*(1.001 - x)")), Change::moved, "equilibria"));
  CHECK(has(compare(old, equilibria_of("x' = x*(x - 1)")), Change::stability, "equilibria"));
  check_same(old, equilibria_of("x' = x - x^2\ninit x = 7"));
}

TEST_CASE("trajectories are compared at the same times, however coarse their samples") {
  const Result old = course_of("x' = y\ny' = -x\ninit x = 1", {.until = 30});
  const SimulationOptions coarse{.until = 41, .samples = 7};
  check_same(old, course_of("x' = y\ny' = -x\ninit x = 1", coarse));
  CHECK(has(compare(old, course_of("x' = y\ny' = -1.0001*x\ninit x = 1", coarse)), Change::changed, "trajectory"));
}

TEST_CASE("curves in two parameters are compared too") {
  const auto cusp = [](const std::string& factor, const std::string& range) {
    return run(parse_model("param p = 0, q = 1\nx' = p + (1 + " + factor + "*(q - 1))*x - x^3"),
               {.command = Command::diagram, .vary = {parse_range(range), parse_range("q=-1:2")}});
  };
  check_same(cusp("1", "p=-2:2"), cusp("1", "p=-3:1.7"));
  const Comparison comparison = compare(cusp("1", "p=-2:2"), cusp("1.001", "p=-3:1.7"));
  CHECK(has(comparison, Change::changed, "curves"));
  CHECK_FALSE(has(comparison, Change::changed, "branches"));
}

TEST_CASE("curves of any other kind are interpolated, and a note says so") {
  check_same(circle(1, 61), circle(1, 97));
  CHECK_THAT(compare(circle(1, 61), circle(1, 97)).notes.at(0), ContainsSubstring("interpolation"));
  CHECK(has(compare(circle(1, 61), circle(1.001, 97)), Change::changed, "loops"));
}

TEST_CASE("results that cannot be set side by side differ") {
  const Result old = diagram_of(cubic, "p=-1:1");
  CHECK(has(compare(old, equilibria_of(cubic)), Change::changed, ""));
  CHECK(has(compare(old, diagram_of(cubic, "p=2:3")), Change::changed, ""));
  CHECK(has(compare(old, diagram_of("param p = 0\ny' = p + y - y^3", "p=-1:1")), Change::changed, ""));
  Result partial = old;
  partial.attributes["partial"] = std::int64_t{1};
  CHECK(has(compare(old, partial), Change::partial, ""));
  CHECK(compare(partial, partial).partial);
}

TEST_CASE("folders are compared file by file") {
  const ScratchFolder old, fresh;
  CHECK_THROWS_AS(compare_paths(old.path(), fresh.path()), InputError);
  const Result result = equilibria_of(cubic);
  for (const std::string& path : {old.path("a.h5"), old.path("b.h5"), fresh.path("b.h5"), fresh.path("c.h5")}) {
    write_result(result, path);
  }
  const std::vector<Comparison> found = compare_paths(old.path(), fresh.path());
  REQUIRE(members(found, &Comparison::file) == Texts{"a.h5", "b.h5", "c.h5"});
  CHECK(has(found[0], Change::missing, ""));
  CHECK(found[1].differences.empty());
  CHECK(has(found[2], Change::extra, ""));
  CHECK_THROWS_AS(compare_paths(old.path(), fresh.path("b.h5")), InputError);
  CHECK_THROWS_AS(compare_paths(old.path(), fresh.path(), -1), InputError);
  fresh.write("b.h5", "not a result");
  CHECK_THROWS_AS(compare_paths(old.path(), fresh.path()), InputError);
}

}  // namespace bifold::testing
