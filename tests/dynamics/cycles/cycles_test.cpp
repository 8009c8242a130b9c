#include <cmath>
#include <numbers>

#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/cycles/product.hpp"
#include "studies.hpp"

using namespace bifold;
using namespace bifold::testing;

namespace {

constexpr double turn = 2 * std::numbers::pi;

Result cycles_of(const std::string& source, const std::string& range, std::vector<Mark> marks = {}) {
  Request request = diagram_request(range);
  request.cycles = true;
  request.at = std::move(marks);
  Result result = run(parse_model(source), request);
  CHECK_FALSE(result.partial());
  return result;
}

/// Circles about the origin, on which r2 = x^2 + y^2 makes `growth` 0, at the angular speed `spin`.
std::string circles(const std::string& growth, const std::string& spin = "1") {
  return "param p = 0\nlet r2 = x^2 + y^2\nlet g = " + growth + "\nlet w = " + spin +
         "\nx' = g*x - w*y\ny' = w*x + g*y\n";
}

std::vector<double> places_of(const Result& result, const std::string& kind) {
  const Table& points = table_of(result, "points");
  std::vector<double> places;
  for (std::size_t row = 0; row < points.rows; ++row) {
    if (points.text("kind", row) == kind) places.push_back(points.number("parameters/p", row));
  }
  return places;
}

void check_only(const Result& result, const std::string& kind, double place) {
  for (const std::string other : {"cycle_fold", "cycle_branch", "period_doubling", "torus"}) {
    REQUIRE(places_of(result, other).size() == (other == kind ? 1 : 0));
  }
  CHECK(places_of(result, kind)[0] == near(place, 1e-7));
}

}  // namespace

TEST_CASE("a marked orbit has its period, its extremes, and multipliers over hundreds of decades") {
  const Result result = cycles_of(circles("p - r2", "1 + r2") + "u' = 30*u + x\nv' = -7*v + y^2\nz' = -2000*z + x",
                                  "p=-1:1", {{"p", 0.25}});
  const Table& at = table_of(result, "cycles_at");
  REQUIRE(at.rows == 1);
  CHECK(at.number("period", 0) == near(turn / 1.25, 1e-8));
  CHECK(at.number("max/x", 0) == near(0.5, 1e-5));
  CHECK(at.number("min/r2", 0) == near(0.25, 1e-5));
  const Column& exponents = column_of(result, "cycles_at", "exponents");
  for (std::size_t k = 0; const double wanted : {30.0, -0.5, -7.0, -2000.0})
    CHECK(exponents.at(0, k++) == near(wanted, 1e-4));
  CHECK(at.number("unstable", 0) == 1);
  const Table& simulation = table_of(result, "orbits_at/1");
  for (std::size_t row = 0; row < simulation.rows; ++row)
    CHECK(simulation.number("quantities/r2", row) == near(0.25, 1e-5));
}

TEST_CASE("each way of losing stability is named and located") {
  check_only(cycles_of(circles("p + r2 - r2^2"), "p=-1:1"), "cycle_fold", -0.25);
  check_only(cycles_of(circles("p - r2") + "z' = (r2 - 0.3)*z - z^3", "p=-1:1"), "cycle_branch", 0.3);
  check_only(cycles_of(circles("p - r2") + "u' = (r2 - 0.4)*u - 0.3*v\nv' = 0.3*u + (r2 - 0.4)*v", "p=-1:1"), "torus",
             0.4);
  // In a frame that turns half as fast as the orbit, the exponents are -0.6 + r and -0.6 - r.
  check_only(cycles_of(circles("p - r2") + "u' = (x - 0.6)*u + (y - 0.5)*v\nv' = (y + 0.5)*u - (x + 0.6)*v", "p=-1:1"),
             "period_doubling", 0.36);
}

TEST_CASE("a mark at exactly the value of any orbit of a family lists that orbit once") {
  const Model model = parse_model("param p = 0\nx' = (p - x^2 - y^2)*x - y\ny' = x + (p - x^2 - y^2)*y");
  Request request = diagram_request("p=-1:1");
  request.cycles = true;
  const std::vector<double> values = column_of(run(model, request), "cycles/1", "parameters/p").numbers;
  for (const double value : {values.at(1), values.at(2), values.back()}) {
    request.at = {{"p", value}};
    CHECK(column_of(run(model, request), "cycles_at", "parameters/p").numbers == std::vector{value});
  }
}

TEST_CASE("a weakly supercritical Hopf point has no fold beside it") {
  for (const std::string cubic : {"0.01", "0.001"}) {
    const Result result = cycles_of("param p = 0\nx' = v\nv' = -x + p*v - " + cubic + "*v^3 - v^5", "p=-1:1");
    CHECK(column_of(result, "points", "kind").texts == Texts{"hopf"});
  }
}

TEST_CASE("a family between two Hopf points is followed once, in any units") {
  for (const std::string unit : {"1", "1e-7", "1e7"}) {
    const Result result = cycles_of(circles("(p*(1 - p) - r2/" + unit + "^2)*" + unit, unit), "p=-1:2");
    REQUIRE(result.group("cycles").size() == 1);
    const std::vector<double>& points = column_of(result, "cycles/1", "point").numbers;
    CHECK(points.front() == 1);
    CHECK(points.back() == 2);
  }
}

TEST_CASE("a conserved total has no multiplier") {
  const Result result = cycles_of(circles("p - r2") + "s' = -(g*x - w*y)\ninit s = 3", "p=-1:1", {{"p", 0.25}});
  const Column& exponents = column_of(result, "cycles_at", "exponents");
  REQUIRE(exponents.width() == 1);
  CHECK(exponents.at(0) == near(-0.5, 1e-6));
  CHECK(table_of(result, "cycles_at").number("max/s", 0) == near(3.5, 1e-5));
}

TEST_CASE("a period that blows up is explained, with its limit") {
  const auto limit_of = [](const Result& result) {
    const Attributes& attributes = table_of(result, "cycles/1").attributes;
    return std::pair(attributes.get<std::string>("limit"), attributes.get<double>("limit_parameter"));
  };
  // The angle obeys 1 - r sin(angle) on the circle of radius sqrt(p).
  const auto [on_cycle, at_fold] = limit_of(cycles_of(circles("p - r2", "1 - y"), "p=-1:2"));
  CHECK(on_cycle == "saddle_node");
  CHECK(at_fold == near(1));
  // The orbits are the levels H = p, and H = 0 holds the saddle.
  const auto [loop, at_loop] = limit_of(
      cycles_of("param p = -0.3\nlet H = y^2/2 - x^2/2 + x^3/3\nx' = y\ny' = x - x^2 + y*(p - H)", "p=-0.3:0.1"));
  CHECK(loop == "homoclinic");
  CHECK(at_loop == near(0, 1e-6));
}

TEST_CASE("van der Pol's canards are all stable, and explode where the expansion says") {
  const Result result = cycles_of("param p = 1.2, e = 0.002\nx' = (y - x^3/3 + x)/e\ny' = p - x", "p=0.9:1.5");
  CHECK(column_of(result, "points", "kind").texts == Texts{"hopf"});
  const Table& family = table_of(result, "cycles/1");
  std::size_t row = 0;
  while (row + 1 < family.rows && family.number("min/x", row) > -0.5) ++row;
  CHECK(family.number("parameters/p", row) == near(1 - 0.002 / 8 - 3 * 0.002 * 0.002 / 32, 1e-8));
  CHECK(family.number("stable", family.rows - 1) == 1);
}

TEST_CASE("a canard explosion is passed in both directions, with one fold in each") {
  // FitzHugh and Nagumo's equations are unchanged by v -> -v, w -> 1.75 - w, p -> 1.75 - p.
  const Result result = cycles_of("param p = 0\nv' = v - v^3/3 - w + p\nw' = 0.002*(v + 0.7 - 0.8*w)", "p=0:2");
  CHECK(result.group("cycles").size() == 1);
  const std::vector<double> folds = places_of(result, "cycle_fold");
  REQUIRE(folds.size() == 2);
  CHECK(folds[0] + folds[1] == near(1.75, 1e-8));
}

TEST_CASE("a weakly damped oscillator folds where averaging says") {
  // The mean growth at amplitude r goes as p + r^2/4 - r^4/8.
  check_only(cycles_of("param p = 0\nx' = v\nv' = -x + 1e-4*(p + x^2 - x^4)*v", "p=-1:1"), "cycle_fold", -0.125);
}

TEST_CASE("a prey that all but dies out stays positive") {
  const Result result =
      cycles_of("param p = 1\nx' = x*(1 - x/p) - x*y/(1 + x)\ny' = y*(x/(1 + x) - 0.1)\ndomain x, y in [0, inf]",
                "p=0.5:12", {{"p", 12}});
  const Table& at = table_of(result, "cycles_at");
  REQUIRE(at.rows == 1);
  CHECK(at.number("min/x", 0) > 0);
  CHECK(at.number("min/x", 0) < 1e-20);
  CHECK(at.number("stable", 0) == 1);
}

TEST_CASE("a product's eigenvalues are each accurate, however far apart") {
  // Similar to a product of diagonal matrices, through bases that come round.
  constexpr int count = 60;
  Random random;
  const Eigen::Vector4d rates(3, 0.01, -0.01, -4);
  std::vector<Matrix> bases, factors;
  for (int j = 0; j < count; ++j) {
    const Vector normal = Vector::NullaryExpr(4, [&] { return random.uniform(-1, 1); }).eval().normalized();
    bases.emplace_back(Matrix::Identity(4, 4) - 2 * normal * normal.transpose());
  }
  for (int j = 0; j < count; ++j)
    factors.emplace_back(bases[(j + 1) % count] * rates.array().exp().matrix().asDiagonal() * bases[j]);
  std::vector<Complex> found = log_eigenvalues_of_product(factors).value();
  std::ranges::sort(found, std::greater(), [](Complex z) { return z.real(); });
  for (int k = 0; k < 4; ++k) CHECK(found.at(k).real() == near(count * rates[k], 1e-9));
}
