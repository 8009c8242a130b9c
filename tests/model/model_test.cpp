#include "bifold/model/totals.hpp"
#include "model/readers/checks.hpp"

namespace bifold::testing {
namespace {

using Rows = std::vector<Numbers>;

/// Each total's coefficients, divided by the first that is not zero.
Rows totals_of(const std::string& source, const std::vector<std::size_t>& free = {}) {
  Model model = parse_model(source);
  Rows rows;
  for (const Total& total : conserved_totals(model.graph, model, parameter_values(model), free)) {
    const Numbers coefficients = values(model, members(total.terms, &Total::Term::coefficient));
    Numbers& row = rows.emplace_back(model.states.size(), 0.0);
    for (std::size_t k = 0; k < coefficients.size(); ++k) row[total.terms[k].state] = coefficients[k] / coefficients[0];
  }
  return rows;
}

TEST_CASE("conserved totals are found, however the terms are written") {
  CHECK(totals_of("let N = S + I + R\nS' = -0.3*S*I/N\nI' = I*(0.3*S/(R + I + S) - 0.1)\nR' = I/10") ==
        Rows{{1, 1, 1}});
  CHECK(totals_of("a' = 2*b - 2*a^2\nb' = a*a - b") == Rows{{1, 2}});
  CHECK(totals_of("x' = -0.1*x - 0.2*x\ny' = 0.3*x") == Rows{{1, 1}});
  CHECK(totals_of("x' = sin(y) - exp(x)\ny' = exp(x) - sin(y)\nz' = x - z") == Rows{{1, 1, 0}});
}

TEST_CASE("an enzyme reaction has two independent totals") {
  const Rows rows = totals_of("S' = C - 3*S*E\nE' = 3*C - 3*S*E\nC' = 3*S*E - 3*C\nP' = 2*C");
  REQUIRE(rows.size() == 2);
  CHECK(rows[0] != rows[1]);
  for (const Numbers& c : rows) {
    CHECK(c[0] + c[1] == c[2]);
    CHECK(c[1] + c[3] == c[2]);
  }
}

TEST_CASE("a total's coefficients follow the parameters") {
  for (const double volume : {2.0, 0.37, 1e-9}) {
    CAPTURE(volume);
    Model model = parse_model("param v = 2\nx' = y - x\ny' = (x - y)/v\ninit x = 1");
    const std::vector<Total> totals = conserved_totals(model.graph, model, Numbers{2}, std::vector<std::size_t>{0});
    REQUIRE(totals.size() == 1);
    REQUIRE(totals[0].terms.size() == 2);
    model.parameters[0].definition = model.graph.constant(volume);
    const Numbers c = values(model, members(totals[0].terms, &Total::Term::coefficient));
    CHECK(c[1] / c[0] == Approx(volume).epsilon(1e-15));
  }
}

TEST_CASE("a coefficient near a fraction is not rounded to it") {
  const Rows rows = totals_of("param v = 1.000000000001\nx' = y - x\ny' = (x - y)/v");
  REQUIRE(rows.size() == 1);
  CHECK(rows[0][1] == Approx(1.000000000001).epsilon(1e-15));
}

TEST_CASE("a slow leak breaks a total") {
  for (const std::string leak : {"1e-6*y", "1e-12*y", "1e-30*y^2", "1e-30"}) {
    CAPTURE(leak);
    CHECK(totals_of("x' = y - x\ny' = x - y - " + leak).empty());
  }
}

TEST_CASE("a leak that is 0 breaks a total only if it may vary") {
  const std::string source = "param leak = 0\nx' = y - x\ny' = x - y - leak*y";
  CHECK(totals_of(source) == Rows{{1, 1}});
  CHECK(totals_of(source, {0}).empty());
}

TEST_CASE("a parameter is found by either of two letters that look the same") {
  const Model model = parse_model("param a = 1, \u00B5_h = 2, \u03A9 = 3\nx' = a - \u03BC_h*x*\u03A9");
  CHECK(parameter_index(model, "\u00B5_h") == 1);
  CHECK(parameter_index(model, "\u03BC_h") == 1);
  CHECK(parameter_index(model, "\u2126") == 2);
  CHECK_THROWS_WITH(parameter_index(model, "x"), ContainsSubstring("is a state"));
  CHECK_THROWS_WITH(parameter_index(model, "b"), ContainsSubstring("unknown parameter 'b'"));
}

}  // namespace
}  // namespace bifold::testing
