#include <cmath>

#include "bifold/support/error.hpp"
#include "studies.hpp"

using namespace bifold;
using namespace bifold::testing;

namespace {

Result r0_result(const std::string& source) { return run(parse_model(source), {.command = Command::r0}); }
double r0_of(const std::string& source) { return column_of(r0_result(source), "r0", "r0").at(0); }
double elasticity(const Result& result, const std::string& name) {
  return column_of(result, "r0", "elasticities/" + name).at(0);
}

const std::string rates = "param b = 3, g = 0.5, m = 0.25\n";

}  // namespace

TEST_CASE("new infections are inferred however the rate is written") {
  for (const char* infected :
       {"b*S*I - (g + m)*I", "I*(b*S - g - m)", "-(g + m - b*S)*I", "(2*b*S*I - 2*g*I)/2 - m*I"}) {
    CAPTURE(infected);
    CHECK(r0_of(rates + "S' = m - b*S*I - m*S\nI' = " + infected + "\ninfected I") == near(4));
  }
  for (const char* infected : {"b*I*(1 - I) - g*I", "I*(b*(1 - I) - g)", "(b - g)*I - b*I^2"}) {
    CAPTURE(infected);
    CHECK(r0_of(rates + "I' = " + infected + "\ninfected I") == near(6));
  }
}

TEST_CASE("shedding and treatment are transitions, and a virus that enters a cell is a new infection") {
  CHECK(r0_of(rates + "S' = m - b*S*W/(2 + W) - m*S\nI' = b*S*W/(2 + W) - g*I\nW' = 7*I - 3*W\ninfected I, W") ==
        near(7));
  CHECK(r0_of(rates +
              "S' = m - b*S*(I + T) - m*S\nI' = b*S*(I + T) - I/(1 + I) - I\nT' = I/(1 + I) - g*T\ninfected I, T") ==
        near(3 * (0.5 + 0.5 / 0.5)));
  CHECK(r0_of(rates + "T' = m - b*T*V - m*T\nI' = b*T*V - g*I\nV' = 10*I - V - b*T*V\ninfected I, V") == near(15));
}

TEST_CASE("vertical transmission is a new infection") {
  CHECK(r0_of(rates + "S' = m - 0.4*m*I - b*S*I - m*S\nE' = 0.4*m*I + b*S*I - E\nI' = E - g*I\ninfected E, I") ==
        near(6.2));
}

TEST_CASE("the infected of a closed population go back among the susceptible") {
  const Result result = r0_result(
      "param b = 0.3, g = 0.1, N = 1000, v = 200\nS' = -b*S*I/N\nI' = b*S*I/N - g*I\nR' = g*I\n"
      "init S = N - v - 10, I = 10, R = v\ninfected I");
  CHECK(column_of(result, "r0", "disease_free/S").at(0) == near(800));
  CHECK(column_of(result, "r0", "r0").at(0) == near(2.4));
  CHECK(elasticity(result, "v") == near(-0.25));
  CHECK(elasticity(result, "N") == near(0.25));
}

TEST_CASE("two strains that tie have only the elasticities that keep the tie") {
  const Result result = r0_result(
      "param a = 2, b = 2, g = 0.5\nS' = 1 - S - a*S*I - b*S*J\nI' = a*S*I - g*I\nJ' = b*S*J - g*J\ninfected I, J");
  CHECK(column_of(result, "r0", "r0").at(0) == near(4));
  CHECK(elasticity(result, "g") == near(-1));
  CHECK(std::isnan(elasticity(result, "a")));
}

TEST_CASE("many groups give the spectral radius of their mixing") {
  // Each group infects its two neighbours on a line, so R0 = 2 (b/g) cos(pi/(n + 1)).
  const Result result = r0_result(rates +
                                  "size n = 40\nlet I[0] = 0\nlet I[n+1] = 0\n"
                                  "I[i in 1..n]' = b*(1 - I[i])*(I[i-1] + I[i+1]) - g*I[i]\ninfected I");
  CHECK(column_of(result, "r0", "r0").at(0) == near(12 * std::cos(std::acos(-1) / 41)));
  CHECK(elasticity(result, "b") == near(1));
}

TEST_CASE("many like groups that mix freely have the R0 of one") {
  for (const std::string groups : {"30", "77", "300"}) {
    for (const std::string b : {"1e-20", "2", "17.3", "1e6"}) {
      CAPTURE(groups, b);
      const Result result = r0_result("size n = " + groups + "\nparam b = " + b +
                                      "\nlet force = b*sum(j in 1..n, I[j])/n\n"
                                      "I[i in 1..n]' = force*(1 - I[i]) - I[i]\ninfected I");
      CHECK(column_of(result, "r0", "r0").at(0) == near(std::stod(b)));
      CHECK(elasticity(result, "b") == near(1));
    }
  }
}

TEST_CASE("hosts that grow from themselves need no init") {
  CHECK(r0_of(rates + "S' = S*(1 - S/2) - b*S*I\nI' = b*S*I - g*I\ninfected I\ndomain S, I in [0, inf]") == near(12));
}

TEST_CASE("a split that breaks the method's assumptions is refused") {
  const std::string hosts = rates + "S' = m - b*S*I - m*S\ninfected I\n";
  CHECK_THROWS_WITH(r0_of(hosts + "I' = 0.01 + b*S*I - g*I"), ContainsSubstring("no disease-free state"));
  CHECK_THROWS_WITH(r0_of(hosts + "I' = b*S*I - g*I\ninfection I = -g*I"), ContainsSubstring("negative entry"));
  CHECK_THROWS_WITH(r0_of(hosts + "I' = b*S*I - g*I\ninfection I = g*I"), ContainsSubstring("M-matrix"));
  CHECK_THROWS_WITH(r0_of(hosts + "I' = b*S*I"), ContainsSubstring("M-matrix"));
  CHECK_THROWS_WITH(r0_of("x' = -x"), ContainsSubstring("infected"));
}

TEST_CASE("a diagram carries R0, and classes its threshold") {
  // The endemic branch is b = g/((1 - I)(1 + 3 I)), which turns at I = 1/3, where R0 = 3/4.
  const Result result =
      diagram_of(rates + "I' = b*I*(1 - I)*(1 + 3*I) - g*I\ninfected I\ndomain I in [0, 1]", "b=0.1:1");
  CHECK(column_of(result, "points", "direction").texts == Texts{"", "backward"});
  CHECK(column_of(result, "points", "r0").at(0) == near(0.75));
  for (const Table* branch : result.group("branches")) {
    for (std::size_t row = 0; row < branch->rows; ++row) {
      CHECK(branch->number("r0", row) == near(2 * branch->number("parameters/b", row)));
    }
  }
}
