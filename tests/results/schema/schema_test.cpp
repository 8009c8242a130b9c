#include "bifold/results/schema/schema.hpp"

#include <fstream>
#include <set>
#include <sstream>

#include "bifold/results/store/layout.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/claims/query.hpp"
#include "bifold/workflows/compare/compare.hpp"
#include "bifold/workflows/sweep/sweep.hpp"
#include "scratch_folder.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

const std::string fold_model = "param p = 1\nx' = p - x^2\ninit x = 1";
// Circles of radius sqrt(p).
const std::string hopf_model = R"(param p = 0
let rho = x^2 + y^2
x' = (p - rho)*x - y
y' = x + (p - rho)*y)";
const std::string epidemic_model = R"(param beta = 2, gamma = 1
let N = S + I
S' = 1 - beta*S*I - S
I' = beta*S*I - gamma*I
init S = 1, I = 0.1
infected I)";

Result circles() {
  Request request = diagram_request("p=-1:1");
  request.cycles = true;
  request.at = {{"p", 0.25}};
  return run(parse_model(hopf_model), request);
}

Table& table_in(Result& result, const std::string& name) {
  const auto found = std::ranges::find(result.tables, name, &Table::name);
  REQUIRE(found != result.tables.end());
  return *found;
}

void drop(Table& table, const std::string& prefix) {
  REQUIRE(std::erase_if(table.columns, [&](const Column& column) { return column.name.starts_with(prefix); }) > 0);
}

std::vector<Result> results_of_every_kind() {
  const ScratchFolder folder;
  folder.write("m.model", epidemic_model);
  const Model epidemic = parse_model(epidemic_model);
  const Range beta{"beta", 0.5, 3}, gamma{"gamma", 0.5, 2};
  SweepPlan plan;
  for (const SweepOption& option : sweep_options()) {
    if (option.name == std::string_view("value")) option.apply(plan, "R0");
    if (option.name == std::string_view("grid")) {
      for (const char* grid : {"beta=1:2:3", "gamma=1:2:3", "I=0.1:0.2:3"}) option.apply(plan, grid);
    }
  }
  return {
      run(epidemic, {.command = Command::info}),
      run(epidemic, {.command = Command::r0}),
      run(epidemic, {.command = Command::derive}),
      run(epidemic, {.prove = true}),
      run(epidemic, {.command = Command::diagram, .vary = {beta}, .prove = true}),
      run(epidemic, {.command = Command::diagram, .vary = {beta, gamma}, .at = {{"beta", 1.5}}}),
      run(epidemic, {.command = Command::simulate, .simulation = {.until = 1, .when = {{"late", "t > 0.5"}}}}),
      sweep(epidemic, {.command = Command::r0, .model = folder.path("m.model")}, plan, {.output = folder.path("r0.h5")})
          .whole(),
      equilibria_of("x' = y - x\ny' = x - y\ninit x = 1"),
      equilibria_of("x' = -x*y\ny' = x*y - y*y*y - y\nz' = -z*x*x"),
      run(parse_model("x' = 1\nwhen x > 1: x = 0"), {.command = Command::simulate, .simulation = {.until = 2}}),
      circles(),
  };
}

}  // namespace

TEST_CASE("the schema describes every table that is written, and has no other") {
  std::set<std::string_view> written{"cycle_family"}, described;
  for (const Result& result : results_of_every_kind()) {
    INFO(result.command());
    CHECK_THAT(undescribed(result), Catch::Matchers::Equals(""));
    CHECK_THAT(layout_fault(result), Catch::Matchers::Equals(""));
    for (const Table& table : result.tables) written.insert(table_schema(table.name).name);
  }
  for (const TableSchema& table : table_schemas()) described.insert(table.name);
  CHECK(written == described);
}

TEST_CASE("a table or a column that the schema lacks is named") {
  Result result = diagram_of(fold_model, "p=-1:1");
  table_in(result, "intervals").add("period", {1, 2});
  CHECK(undescribed(result) == "intervals/period");
  CHECK(undescribed({.tables = {{.name = "surfaces/1"}}}) == "surfaces/1");
}

TEST_CASE("each column of each table has an entry, and is in the manual") {
  std::ostringstream page;
  page << std::ifstream("docs/reference/results.md").rdbuf();
  for (const TableSchema& table : table_schemas()) {
    for (std::string_view columns : {table.columns[0], table.columns[1], table.required, table.counter}) {
      while (!columns.empty()) {
        const std::string column(take_word(columns));
        INFO(table.name << ' ' << column);
        CHECK(column_schema(column, table.name).name == column);
        if (table.name == "cycle_family" || column == table.counter) continue;
        CHECK(page.str().find("`" + column + (column.ends_with('/') ? "" : "`")) != std::string::npos);
      }
    }
  }
}

TEST_CASE("the reader refuses damaged tables of periodic orbits") {
  const ScratchFolder folder;
  const Result whole = circles();
  const auto reopen = [&](const std::string& table, const auto& damage) {
    Result result = whole;
    damage(table_in(result, table));
    write_result(result, folder.path("a.h5"));
    return read_result(folder.path("a.h5"));
  };
  const auto as_text = [](const std::string& column) {
    return [=](Table& table) {
      drop(table, column);
      table.add_texts(column, Texts(table.rows, "yes"));
    };
  };
  const auto without = [](const std::string& prefix) { return [=](Table& table) { drop(table, prefix); }; };
  for (const std::string table : {"cycles/1", "cycles_at"}) {
    CHECK_THROWS_WITH(reopen(table, as_text("stable")), ContainsSubstring(table + "/stable' has the wrong type"));
    CHECK_THROWS_WITH(reopen(table, as_text("max/x")), ContainsSubstring(table + "/max/x' has the wrong type"));
    CHECK_THROWS_WITH(reopen(table, without("parameters/")), ContainsSubstring(table + "' has no parameters"));
    CHECK_THROWS_WITH(reopen(table, without("period")), ContainsSubstring(table + "' has no period"));
    CHECK_THROWS_WITH(reopen(table, without("multipliers/imag")), ContainsSubstring("do not match"));
  }
  for (const std::string table : {"orbits/1", "orbits_at/1"}) {
    CHECK_THROWS_WITH(reopen(table, as_text("t")), ContainsSubstring(table + "/t' has the wrong type"));
    CHECK_THROWS_WITH(reopen(table, without("states/")), ContainsSubstring(table + "' has no states"));
  }
  // A later release may add a column.
  const Result later = reopen("cycles/1", [](Table& table) { table.add_texts("symmetry", Texts(table.rows, "none")); });
  CHECK(table_of(later, "cycles/1").text("symmetry", 0) == "none");
}

TEST_CASE("claims take the error that a row records, and assume one where it has none") {
  const Model model = parse_model(fold_model);
  const Request request = diagram_request("p=1:4");
  const Result fresh = run(model, request);
  const auto greatest = [&](const Result& result) {
    return Query({"claim", "greatest(diagram, x)", false}, model, request).evaluate(result);
  };
  CHECK(std::abs(greatest(fresh).value - 2) <= greatest(fresh).error);

  Result rough = fresh, of_release_1 = fresh;
  for (const std::string name : {"branches/1", "branches/2"}) {
    drop(table_in(of_release_1, name), "error");
    Table& table = table_in(rough, name);
    drop(table, "error");
    table.add("error", std::vector(table.rows, 1e-4));
  }
  CHECK(greatest(rough).error == near(2e-4, 1e-3));
  CHECK(greatest(of_release_1).error == near(2e-9, 1e-3));
  CHECK_THAT(layout_fault(of_release_1), Catch::Matchers::Equals(""));
  const Comparison comparison = compare(of_release_1, fresh, 1e-9);
  CHECK(comparison.differences.empty());
  CHECK(comparison.notes.empty());
}

}  // namespace bifold::testing
