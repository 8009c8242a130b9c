#include "bifold/core/support/text.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

const std::string closed = R"(param beta = 0.5, gamma = 0.1, delta = 0.025
S' = -beta*S*I
I' = beta*S*I - (gamma + delta)*I
R' = gamma*I
D' = delta*I
init S = 0.79, I = 0.01, R = 0.2
domain S, I, R, D in [0, 1]
infected I)";

TEST_CASE("a closed epidemic has its threshold where the susceptible of 'init', with the infected, give R0 = 1") {
  const Result result = diagram_of(closed, "beta=0.01:1");
  CHECK_FALSE(result.partial());
  REQUIRE(table_of(result, "points").rows == 1);
  CHECK(column_of(result, "points", "parameters/beta").at(0) == near(0.125 / 0.8));
  CHECK(column_of(result, "points", "states/R").at(0) == near(0.2));
  CHECK(column_of(result, "points", "r0").at(0) == near(1));
}

TEST_CASE("an infectious compartment that is not among the infected is warned of") {
  const std::string rates = "S' = 1 - S - S*(2*I + A)\nI' = S*(2*I + A) - 3*I\nA' = I - A\ninit S = 1\n";
  const auto warnings = [&](const std::string& infected) {
    return join(run(parse_model(rates + infected), {.command = Command::r0}).attributes.get<Texts>("warnings"), " ");
  };
  CHECK_THAT(warnings("infected I"), ContainsSubstring("also comes from A"));
  CHECK(warnings("infected I, A").empty());
}

}  // namespace
}  // namespace bifold::testing
