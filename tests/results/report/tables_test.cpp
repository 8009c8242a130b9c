#include "catch.hpp"

#include "bifold/results/report/export.hpp"
#include "bifold/results/report/grid.hpp"
#include "bifold/results/report/json.hpp"
#include "bifold/results/report/summary.hpp"
#include "sample_result.hpp"

namespace bifold {
namespace {

using testing::sample_diagram;

Result large_info() {
  constexpr std::int64_t size = 100'000;
  std::vector<double> states(size, 1);
  states.back() = 7;
  Result result{.tables = {{.name = "values", .rows = 1}}};
  result.attributes["command"] = "info";
  result.tables[0].add("states/u", states, {{0, size}});
  result.tables[0].add("rates/u", std::vector<double>(size, NAN), {{0, size}});
  result.tables[0].add("sizes/n", {size});
  return result;
}

TEST_CASE("JSON makes objects of groups and leaves out what is empty") {
  const std::string json = json_report(sample_diagram());
  CHECK_THAT(json,
             ContainsSubstring(R"("points":[{"parameters":{"μ":0.0},"state":{"x":0.0},"eigenvalues":[[-0.0,0.0]],)"
                               R"("stable":null,"kind":"fold","label":"fold[1]","coefficients":{"a":-1.0},)"
                               R"("error":2e-16}])"));
  CHECK_THAT(json, ContainsSubstring(R"("branches":[{"size":5,"end_notes":["μ = 4",""],"ends":["range","range"]}])"));
  CHECK_THAT(json, ContainsSubstring(R"({"lower":0.0,"upper":4.0,"equilibria":2,"stable":1})"));
  CHECK_THAT(json, ContainsSubstring(R"("partial":false)") && ContainsSubstring(R"("at":[],"families":[])"));
}

TEST_CASE("JSON keeps every digit and survives bytes that are not UTF-8") {
  Table table{.name = "equilibria", .rows = 2};
  table.add("states/u", {0.1 + 0.2, 1, 2, INFINITY}, {{3, 1}, {0, 2}});
  table.add("stable", {1, 0});
  table.add_texts("note", {"\xFF\"", ""});
  CHECK(json_table(table, true) ==
        R"({"table":"equilibria","partial":true,"rows":[{"state":{"u[3,0]":0.30000000000000004,"u[3,1]":1.0},)"
        R"("stable":true,"note":"�\""},{"state":{"u[3,0]":2.0,"u[3,1]":null},"stable":false}]})"
        "\n");
}

TEST_CASE("A large model is whole in JSON and abridged in text") {
  const Result info = large_info();
  const std::string json = json_report(info);
  CHECK_THAT(json, ContainsSubstring(R"("u[99999]":7.0},"parameters":{},"rates":{"u[0]":null,)"));
  CHECK_THAT(json, ContainsSubstring(R"("sizes":{"n":100000})"));
  CHECK_THAT(text_report(info), ContainsSubstring("  u[0] .. u[99999]  1 .. 7  undefined\n"));

  Result equilibria = info;
  equilibria.attributes["command"] = "equilibria";
  equilibria.tables[0].name = "equilibria";
  CHECK_THAT(text_report(equilibria), ContainsSubstring("all 100000 states") && ContainsSubstring("1 .. 7"));
}

TEST_CASE("The text of a diagram") {
  CHECK(text_report(sample_diagram()) == R"(diagram of fold.model, μ from -1 to 4

Special points
  point    μ  error  x
  fold[1]  0  2e-16  0

Intervals
  μ from  to  equilibria  stable
  -1      0   0           0
  0       4   2           1

Branches
  #  points  through  ends
  1  5       fold[1]  range (μ = 4); range

Not searched.
)");
}

TEST_CASE("The text flags bistability, narrow intervals and partial results") {
  Result result = sample_diagram();
  result.attributes["partial"] = std::int64_t{1};
  result.attributes["notes"] = Cells{"Branch 1 stalled."};
  Table& intervals = result.tables[2];
  intervals.columns[0].numbers = {0, 1};
  intervals.columns[1].numbers = {1, 1.000000001};
  intervals.columns[3].numbers = {0, 2};
  CHECK_THAT(text_report(result), ContainsSubstring("bistable") && ContainsSubstring("1.000000001") &&
                                      ContainsSubstring("PARTIAL") && ContainsSubstring("Branch 1 stalled."));
}

TEST_CASE("Columns align by width on a terminal") {
  CHECK(aligned({{"a", "unused", "b"}, {"αβγ", "", "1"}, {"x̄", "", "2"}, {"感染", "", "\x1B!"}}) ==
        "  a     b\n  αβγ   1\n  x̄     2\n  感染   !\n");
}

TEST_CASE("Branches are exported end to end") {
  Result result = sample_diagram();
  Table second{.name = "branches/2", .rows = 1};
  second.add("states/x", {0.1});
  second.add("eigenvalues/real", {-1, -3}, {{1, 2}});
  result.tables.push_back(second);
  CHECK(csv_table(table_to_export(result, "")) ==
        "branch,μ,x,eigenvalues/real[1],eigenvalues/real[2],eigenvalues/imag[1],stable,point,label\n"
        "1,4,2,-4,,0,1,0,\n"
        "1,0.25,0.5,-1,,0,1,0,\n"
        "1,0,0,-0,,0,,1,fold[1]\n"
        "1,1,-1,2,,0,0,0,\n"
        "1,4,-2,4,,0,0,0,\n"
        "2,,0.1,-1,-3,,,,\n");
  CHECK_THROWS_WITH(table_to_export(result, "point"), ContainsSubstring("this result has branches, points"));
}

TEST_CASE("CSV quotes text, keeps formulas as text, and names no two columns alike") {
  Table table{.rows = 2};
  table.add("states/u", {-1, 2}, {{3, 1}, {4, 1}});
  table.add("states/stable", {5, 6});
  table.add("stable", {1, 0});
  table.add_texts("expression", {"=1+1", "say \"a\",\nb"});
  CHECK(csv_table(table) ==
        "\"u[3,4]\",states/stable,stable,expression\n-1,5,1,\"'=1+1\"\n2,6,0,\"say \"\"a\"\",\nb\"\n");
}

}  // namespace
}  // namespace bifold
