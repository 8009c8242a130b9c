#include <cmath>

#include "bifold/support/error.hpp"
#include "studies.hpp"

using namespace bifold;
using namespace bifold::testing;

namespace {

Texts kinds(const Result& result) { return column_of(result, "points", "kind").texts; }
Texts ends(const Result& result, int branch = 1) {
  return table_of(result, "branches/" + std::to_string(branch)).attributes.get<Texts>("ends");
}

}  // namespace

TEST_CASE("normal forms give back their coefficients") {
  const Result fold = diagram_of("param p = 0\nx' = 3*(p - 1) - 2*(x - 4)^2", "p=0:2");
  REQUIRE(kinds(fold) == Texts{"fold"});
  CHECK(column_of(fold, "points", "coefficients/parameter").at(0) == near(3));
  CHECK(column_of(fold, "points", "coefficients/quadratic").at(0) == near(-2));

  // On the centre manifold y = x^2/2, so the cubic term is 5/2 - 4.
  const Result pitchfork = diagram_of("param p = 0\nx' = 2*(p - 1)*x + 5*x*y - 4*x^3\ny' = x^2 - 2*y", "p=0:2");
  REQUIRE(kinds(pitchfork) == Texts{"branch"});
  CHECK(table_of(pitchfork, "points").text("type", 0) == "pitchfork");
  CHECK(column_of(pitchfork, "points", "coefficients/crossing").at(0) == near(2));
  CHECK(column_of(pitchfork, "points", "coefficients/cubic").at(0) == near(-1.5));

  // With a unit eigenvector, z = (x + i y)/sqrt(2), so the coefficient is 2*0.7/3.
  const Result hopf =
      diagram_of("param p = 0\nlet g = p - 1 + 0.7*(x^2 + y^2)\nx' = g*x - 3*y\ny' = 3*x + g*y", "p=0:2");
  REQUIRE(kinds(hopf) == Texts{"hopf"});
  CHECK(column_of(hopf, "points", "frequency").at(0) == near(3));
  CHECK(column_of(hopf, "points", "coefficients/first_lyapunov").at(0) == near(1.4 / 3));
  CHECK(table_of(hopf, "points").text("criticality", 0) == "subcritical");
}

TEST_CASE("the error estimate covers the error") {
  const Result result = diagram_of("param p = 0\nx' = p + x - x^3", "p=-1:1");
  REQUIRE(kinds(result) == Texts{"fold", "fold"});
  const double error = column_of(result, "points", "error").at(1);
  CHECK(std::abs(column_of(result, "points", "parameters/p").at(1) - 2 / std::sqrt(27.0)) <= error);
  CHECK(error < 1e-12);
  CHECK(column_of(result, "intervals", "equilibria").numbers == std::vector{1.0, 3.0, 1.0});
  CHECK(column_of(result, "intervals", "stable").numbers == std::vector{1.0, 2.0, 1.0});
}

TEST_CASE("each branch says why it ends") {
  CHECK(ends(diagram_of("param p = 0\nx' = p - x\ndomain x in [0, inf]", "p=-1:1")) == Texts{"domain", "range"});
  CHECK(ends(diagram_of("param p = 0\nx' = 1 - x^2 - p^2", "p=-2:2")) == Texts{"closed", "closed"});
  CHECK(ends(diagram_of("param p = 1\nx' = 1 - p*x\ndomain x in [0, inf]", "p=-1:1")) == Texts{"unbounded", "range"});
}

TEST_CASE("branches that nearly meet have no branch point") {
  CHECK(kinds(diagram_of("param p = 0\nx' = p*x - x^2 + 1e-10", "p=-1:1")).empty());
  CHECK(kinds(diagram_of("param p = 0\nx' = p*x - x^2", "p=-1:1")) == Texts{"branch"});
}

TEST_CASE("a line of equilibria at one value of the parameter has no folds") {
  for (const std::string rate : {"p*x", "(p - 0.3)*x*(1 + x^2)"}) {
    const Result result = diagram_of("param p = 1\nx' = " + rate, "p=-1:1");
    CHECK_FALSE(result.partial());
    CHECK(kinds(result) == Texts{"branch"});
    CHECK(column_of(result, "intervals", "equilibria").numbers == std::vector{1.0, 1.0});
  }
}

TEST_CASE("a marked value is met exactly on every branch") {
  Request request = diagram_request("p=-1:1");
  request.at = {{"p", 0}};
  const Result result = run(parse_model("param p = 0\nx' = p + x - x^3"), request);
  CHECK(column_of(result, "at", "parameters/p").numbers == std::vector{0.0, 0.0, 0.0});
  std::vector<double> x = column_of(result, "at", "states/x").numbers;
  std::ranges::sort(x);
  CHECK(x == std::vector{-1.0, 0.0, 1.0});
}

TEST_CASE("from init, only that branch is followed") {
  Request request = diagram_request("p=-1:1");
  request.from_init = true;
  const Result result = run(parse_model("param p = -0.5\nx' = p*x - x^3\ninit x = 0.3"), request);
  CHECK(result.group("branches").size() == 1);
  CHECK(kinds(result) == Texts{"branch"});
}

TEST_CASE("a continuum is one family, on the level set of the total") {
  const Result result =
      equilibria_of("S' = -3*S*I\nI' = 3*S*I - I\nR' = I\ninit S = 0.9, I = 0.1\ndomain S, I, R in [0, inf]");
  CHECK(table_of(result, "equilibria").rows == 0);
  CHECK(column_of(result, "families", "dimension").numbers == std::vector{1.0});
  CHECK(column_of(result, "totals", "value").at(0) == near(1));
}

TEST_CASE("huge terms that cancel make no continuum") {
  // Two reactions in a stirred tank. Where it is very hot, the rates round to 0 whatever the heat lost; but at rest
  // 2.55 heat = 8 (2 a - b), which bounds the heat.
  const std::string tank = R"(param D = 0
let first = D*exp(heat)*(1 - a)
let second = 0.04*D*exp(heat)*b
a' = first - a
b' = first - second - b
heat' = 8*(first + second) - 2.55*heat)";
  CHECK_FALSE(diagram_of(tank, "D=0:0.5").partial());
  for (const std::string value : {"0.1", "0.25", "0.3", "0.45", "1"}) {
    const Result result = equilibria_of("param D = " + value + tank.substr(tank.find('\n')));
    CHECK(table_of(result, "equilibria").rows == 1);
    CHECK(result.find("families") == nullptr);
  }
}

TEST_CASE("a parameter that nears its limit exponentially makes no fold") {
  // The branch is p = x exp(-x), or 1 more.
  for (const auto& [factor, fold] : {std::pair{"p", std::exp(-1)}, std::pair{"(p - 1)", 1 + std::exp(-1)}}) {
    const Result result = diagram_of("param p = 0.1\nx' = " + std::string(factor) + "*exp(x) - x", "p=-1:2");
    CHECK_FALSE(result.partial());
    REQUIRE(kinds(result) == Texts{"fold"});
    CHECK(column_of(result, "points", "parameters/p").at(0) == near(fold));
  }
  // On these branches p is monotone in x.
  for (const std::string rate : {"1 - p*exp(x)", "p*exp(0.2*x) - 14*exp(-5*x)", "p*x^4 - 12*x*exp(-0.1*x)"}) {
    const Result result = diagram_of("param p = 5\ndomain x in [0, inf]\nx' = " + rate, "p=0:10");
    CHECK_FALSE(result.partial());
    CHECK(kinds(result).empty());
  }
}

TEST_CASE("a fold far below the scale of the range is found") {
  // Semenov's ignition: p = x exp(-x/(1 + e x)) turns where x = (1 + e x)^2.
  const double e = 0.005, x = (1 - 2 * e + std::sqrt(1 - 4 * e)) / (2 * e * e);
  const Result result = diagram_of("param p = 0.1\nx' = p*exp(x/(1 + 0.005*x)) - x\ndomain x in [0, inf]", "p=0:1");
  REQUIRE(kinds(result) == Texts{"fold", "fold"});
  CHECK(column_of(result, "points", "parameters/p").at(0) / (x * std::exp(-x / (1 + e * x))) == near(1));
}

TEST_CASE("a range may start where a rate is switched off, or has a pole") {
  // With waning at the rate p, the endemic state has S = 1/5 and is there for every p > 0.
  const Result waning = diagram_of(
      "param p = 0.1\nS' = p*R - 5*S*I\nI' = 5*S*I - I\nR' = I - p*R\ninit S = 0.9, I = 0.1\ndomain S, I, R in [0, "
      "inf]",
      "p=0:1");
  CHECK_FALSE(waning.partial());
  CHECK(kinds(waning).empty());
  CHECK(column_of(waning, "intervals", "equilibria").numbers == std::vector{2.0});

  const Result budworm =
      diagram_of("param p = 10\nx' = 0.5*x*(1 - x/p) - x^2/(1 + x^2)\ndomain x in [0, inf]", "p=0:40");
  CHECK_FALSE(budworm.partial());
  CHECK(column_of(budworm, "intervals", "equilibria").numbers == std::vector{2.0, 4.0});
}

TEST_CASE("a senseless request is refused") {
  const std::string model = "param p = 0, q = 1\nx' = p - q*x";
  for (const char* range : {"p=1:1", "p=2:1", "p=0:1:log", "x=0:1", "r=0:1"}) {
    CHECK_THROWS_AS(diagram_of(model, range), InputError);
  }
  for (const Mark& mark : {Mark{"p", 2}, Mark{"q", 0.5}}) {
    Request request = diagram_request("p=0:1");
    request.at = {mark};
    CHECK_THROWS_AS(run(parse_model(model), request), InputError);
  }
  CHECK_THROWS_AS(equilibria_of("x' = sin(t) - x"), InputError);
}

TEST_CASE("a steep crossing is no pitchfork") {
  const Result result = run(read_model("tests/cases/core_virus_scaling.model"), diagram_request("beta=1e-13:1e-7"));
  CHECK(table_of(result, "points").text("type", 0) == "transcritical");
}
