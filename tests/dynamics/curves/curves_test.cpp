#include <cmath>

#include "studies.hpp"

using namespace bifold;
using namespace bifold::testing;

namespace {

Result plane_of(const std::string& source, std::vector<Mark> marks = {}) {
  Request request{
      .command = Command::diagram, .vary = {parse_range("p=-1:1"), parse_range("q=-1:1")}, .at = std::move(marks)};
  Result result = run(parse_model(source), request);
  CHECK_FALSE(result.partial());
  return result;
}

/// The only point of its kind, which must lie at p = q = 0.
struct Point {
  Point(const Result& result, const std::string& kind) : table(table_of(result, "points")) {
    const Texts& kinds = column_of(result, "points", "kind").texts;
    REQUIRE(std::ranges::count(kinds, kind) == 1);
    row = std::ranges::find(kinds, kind) - kinds.begin();
    CHECK(table.number("parameters/p", row) == near(0));
    CHECK(table.number("parameters/q", row) == near(0));
  }
  double operator[](const std::string& name) const { return table.number("coefficients/" + name, row); }

  const Table& table;
  std::size_t row = 0;
};

Texts curve_kinds(const Result& result) {
  Texts kinds;
  for (const Table* curve : result.group("curves")) kinds.push_back(curve->attributes.get<std::string>("kind"));
  std::ranges::sort(kinds);
  return kinds;
}

}  // namespace

TEST_CASE("a cusp joins two folds in one curve, with the hysteresis between them") {
  // On the centre manifold y = x^2, so the cubic term is 1 - 3.
  const Result result = plane_of("param p = 0, q = 0.5\nx' = p + q*x + x*y - 3*x^3\ny' = x^2 - y", {{"q", 0.3}});
  CHECK(Point(result, "cusp")["cubic"] == near(-2, 1e-8));
  CHECK(curve_kinds(result) == Texts{"fold"});
  REQUIRE(table_of(result, "curves_at").rows == 2);
  CHECK(std::abs(column_of(result, "curves_at", "parameters/p").at(0)) == near(0.2 * std::sqrt(0.05)));

  const Table& regions = table_of(result, "regions");
  double area = 0;
  for (std::size_t row = 0, first = 0; row < regions.rows; ++row) {
    if (regions.number("region", row) != regions.number("region", first)) first = row;
    const bool is_last = row + 1 == regions.rows || regions.number("region", row + 1) != regions.number("region", row);
    const std::size_t next = is_last ? first : row + 1;
    if (regions.number("stable_count", row) != 2) continue;
    area += (regions.number("parameters/p", row) + regions.number("parameters/p", next)) / 2 *
            (regions.number("parameters/q", next) - regions.number("parameters/q", row));
  }
  CHECK(area == near(8 / (15 * std::sqrt(6.0)), 2e-3));
}

TEST_CASE("a Hopf curve is reached through a Bogdanov-Takens point, and has no neutral saddle") {
  const Result result = plane_of("param p = 0, q = -0.5\nx' = y\ny' = p + q*y + 2*x^2 - 3*x*y");
  const Point point(result, "bogdanov_takens");
  CHECK(point["a"] * point["b"] == near(-6, 1e-8));
  REQUIRE(curve_kinds(result) == Texts{"fold", "hopf"});
  const Result above = plane_of("param p = 0, q = 0.5\nx' = y\ny' = p + q*y + 2*x^2 - 3*x*y");
  REQUIRE(curve_kinds(above) == Texts{"fold", "hopf"});
  const Table& hopf = table_of(above, "curves/2");
  for (std::size_t row = 0; row < hopf.rows; ++row) CHECK(hopf.number("parameters/q", row) < 1e-10);
}

TEST_CASE("a generalised Hopf point has its second Lyapunov coefficient") {
  // On the centre manifold u = r^2/2 + O(r^4), and r^2 = 2 |z|^2.
  const Result result = plane_of(
      "param p = 0, q = 0.5\nlet r2 = x^2 + y^2\nlet g = p + q*r2 - 3*u*r2\nx' = g*x - 2*y\ny' = 2*x + g*y\nu' = r2 - "
      "2*u");
  CHECK(Point(result, "generalized_hopf")["second_lyapunov"] == near(-1.5 * 4 / 2, 1e-8));
}

TEST_CASE("a zero-Hopf point leads from the fold curve to the Hopf curve") {
  const Result result = plane_of(
      "param p = 0, q = 0.5\nlet g = q + 3*u\nu' = p + 2*u^2 - x^2 - y^2\nx' = g*x - y\ny' = x + g*y\ndomain u in [-2, "
      "2]");
  const Point point(result, "zero_hopf");
  CHECK(point["quadratic"] == near(2, 1e-8));
  CHECK(point["zero_by_hopf"] == near(-2, 1e-8));
  CHECK(point["hopf_by_zero"] == near(3, 1e-8));
  CHECK(curve_kinds(result) == Texts{"fold", "hopf"});
}

TEST_CASE("a double Hopf point leads to the other Hopf curve") {
  const Result result = plane_of(
      "param p = 0, q = -0.5\nlet f = p - (x^2 + y^2) + 2*(u^2 + v^2)\nlet g = q - 3*(x^2 + y^2) - 4*(u^2 + v^2)\n"
      "x' = f*x - 1.7*y\ny' = 1.7*x + f*y\nu' = g*u - v\nv' = u + g*v");
  const Point point(result, "double_hopf");
  CHECK(point.table.number("second_frequency", point.row) == near(1));
  for (const auto& [name, value] : {std::pair("p11", -2), {"p12", 4}, {"p21", -6}, {"p22", -8}})
    CHECK(point[name] == near(value, 1e-8));
  CHECK(curve_kinds(result) == Texts{"hopf", "hopf"});
}

TEST_CASE("where forward turns to backward a fold curve begins, and that is no cusp") {
  for (const std::string q : {"0.5", "-0.5"}) {
    const Result result = plane_of("param p = 0, q = " + q + "\nx' = x*(p + q*x - x^2)\ndomain x in [0, inf]");
    CHECK(Point(result, "degenerate_branch")["cubic"] == near(-1, 1e-8));
    CHECK(curve_kinds(result) == Texts{"branch", "fold"});
    CHECK(std::ranges::count(column_of(result, "points", "kind").texts, "cusp") == 0);
  }
  const Result symmetric = plane_of("param p = 0, q = -0.5\nx' = x*(p + q*x^2 - x^4)");
  CHECK(Point(symmetric, "degenerate_branch")["quintic"] == near(-1, 1e-8));
  CHECK(curve_kinds(symmetric) == Texts{"branch", "fold", "fold"});
}

TEST_CASE("a pitchfork that the second parameter breaks is a cusp") {
  const Result result = plane_of("param p = 0, q = 0\nx' = q + p*x - x^3");
  CHECK(Point(result, "cusp")["cubic"] == near(-1, 1e-8));
  CHECK(curve_kinds(result) == Texts{"fold"});
}

TEST_CASE("a closed curve is followed once, and a rotation that stops is no Bogdanov-Takens point") {
  const Result circle =
      plane_of("param p = 0, q = 0.1\nlet g = 0.25 - p^2 - q^2 - x^2 - y^2\nx' = g*x - y\ny' = x + g*y");
  REQUIRE(curve_kinds(circle) == Texts{"hopf"});
  CHECK(table_of(circle, "curves/1").attributes.get<Texts>("ends") == Texts{"closed", "closed"});
  const Result stopping = plane_of("param p = 0, q = 0.5\nlet g = p - x^2 - y^2\nx' = g*x - q*y\ny' = q*x + g*y");
  CHECK(column_of(stopping, "points", "kind").texts == Texts{"hopf"});
}

TEST_CASE("a curve of branch points leads to another that crosses it") {
  // Each species invades the empty state, and the other's state; the line q = -0.5 meets only one of these four curves.
  const Result result =
      plane_of("param p = 0, q = -0.5\nx' = x*(p - x - 0.5*y)\ny' = y*(q - y - 0.3*x)\ndomain x, y in [0, inf]");
  CHECK(curve_kinds(result) == Texts(4, "branch"));
  CHECK(std::ranges::any_of(result.group("curves"), [](const Table* curve) {
    const auto is_zero = [&](const char* name) {
      return std::ranges::all_of(curve->find(name)->numbers, [](double value) { return std::abs(value) < 1e-9; });
    };
    const auto [least, greatest] = std::ranges::minmax(curve->find("parameters/p")->numbers);
    return is_zero("parameters/q") && is_zero("states/x") && least == -1 && greatest == 1;
  }));
}
