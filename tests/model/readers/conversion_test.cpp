#include <cmath>
#include <filesystem>

#include "bifold/core/support/random.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/results/report/model_file.hpp"
#include "model/readers/checks.hpp"

namespace bifold::testing {
namespace {

void check_round_trip(const Model& model) {
  const Model copy = parse_model(model_file(model));
  CHECK(parameter_values(copy) == parameter_values(model));
  for (Expr State::* member : {&State::lower, &State::upper})
    CHECK(of_states(copy, member) == of_states(model, member));
  CHECK_THAT(of_states(copy, &State::initial), Catch::Approx(of_states(model, &State::initial)).epsilon(1e-14));
  CHECK(members(copy.states, &State::infected) == members(model.states, &State::infected));
  Random random;
  Numbers point(model.states.size());
  for (double& x : point) x = random.uniform(0.1, 0.9);
  CHECK_THAT(rates(copy, point), Catch::Approx(rates(model, point)).epsilon(1e-11));
}

}  // namespace

TEST_CASE("The built-ins that imported models need") {
  const Model model = parse_model(
      "a' = floor(-1.5)\nb' = ceil(-1.5)\nc' = mod(-1, 3)\nd' = mod(1, -3)\n"
      "e' = asinh(-3)\nf' = acosh(3)\ng' = atanh(0.3)");
  const Numbers expected{-2, -1, 2, -2, std::asinh(-3), std::acosh(3), std::atanh(0.3)};
  CHECK_THAT(rates(model), Catch::Approx(expected).epsilon(1e-15));
}

TEST_CASE("Every reference model converts to one with the same behaviour") {
  for (const auto& entry : std::filesystem::directory_iterator("tests/cases")) {
    if (entry.path().extension() != ".model") continue;
    CAPTURE(entry.path());
    check_round_trip(read_model(entry.path()));
  }
}

TEST_CASE("Converted formulas keep their grouping") {
  const std::string formula =
      GENERATE("x/-(x*y)", "x - (y - x)", "(x < y) < x", "(-x)^y^2*0 + (-2)^2", "(x^y)^x", "-x^2", "(-x)^2", "x^-3",
               "x^13*y/(x*y)^2", "(x < y or y != 1) and x > 0.5", "x/(y/x)", "(1e20*x - 1e20*x) + y", "2^-x", "not x");
  CAPTURE(formula);
  check_round_trip(parse_model("y' = 0\nx' = " + formula));
}

TEST_CASE("A converted model reads as one that was typed") {
  const std::string file = model_file(
      parse_model("param k = 0.1 + 0.2, c = 0.30000000000000004\nlet v = S*k*I^3\nS' = -v\nI' = v\ninit S = c\n"
                  "domain S, I in [0, inf]\ninfected I\ninfection I = v",
                  "folder/si.model"));
  CHECK(file ==
        "# Converted from si.model.\n\nparam k = 0.1 + 0.2\nparam c = 0.30000000000000004\n\nlet v = k*S*I^3\n\n"
        "S' = -v\nI' = v\n\ninit S = c\ninit I = 0\n\ndomain S, I in [0, inf]\n\ninfected I\ninfection I = v\n");
}

TEST_CASE("Names are made legal, and stay apart") {
  Model model = parse_model("param a = 1, b = 2, c = 3, d = 4, e = 5\nx' = a*exp(b*t) + c*x + d/e");
  const Words names{"t", "exp", "r.k", "r_k", "and"};
  for (std::size_t k = 0; k < names.size(); ++k) model.parameters[k].name = names[k];
  check_round_trip(model);
  CHECK(members(parse_model(model_file(model)).parameters, &Parameter::name) ==
        Words{"t_", "exp_", "r_k_", "r_k", "and_"});
  CHECK_THAT(model_file(model), ContainsSubstring("'r.k' is called r_k_ here"));
}

TEST_CASE("Shared and deep formulas are named, and long lines continued") {
  std::string source = "f0(x) = x\nx' = f100(x)\ny' = x";
  for (int k = 1; k <= 3000; ++k) source += text(" + sin({}*y)", k);
  for (int k = 1; k <= 100; ++k) source += text("\nf{0}(x) = sin(f{1}(x))*cos(f{1}(x))", k, k - 1);
  const Model model = parse_model(source);
  check_round_trip(model);
  const std::string file = model_file(model);
  CHECK(file.size() < 2 * source.size());
  for (std::size_t at = 0; at < file.size(); at = file.find('\n', at) + 1) REQUIRE(file.find('\n', at) - at <= 100);
}

}  // namespace bifold::testing
