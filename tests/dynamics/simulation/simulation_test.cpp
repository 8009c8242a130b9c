#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>

#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/json.hpp"
#include "bifold/support/error.hpp"
#include "studies.hpp"

using namespace bifold;
using namespace bifold::testing;
using std::numbers::pi;

namespace {

Result simulate(const std::string& source, SimulationOptions simulation, const Overrides& overrides = {}) {
  return run(parse_model(source, "<text>", overrides),
             {.command = Command::simulate, .simulation = std::move(simulation)});
}

double last(const Result& result, const std::string& column) {
  return column_of(result, "trajectory", column).numbers.back();
}

double final_x(const std::string& source, double until) {
  const Result result = simulate(source, {.until = until});
  REQUIRE_FALSE(result.partial());
  return last(result, "states/x");
}

std::string first_note(const Result& result) { return result.attributes.get<Texts>("notes").at(0); }

const std::string oscillator = "x' = y\ny' = -x\ninit y = 1";

}  // namespace

TEST_CASE("each component is accurate relative to its own size") {
  const Result result =
      simulate("x' = -x\ny' = y*(1 - y/1e9)\nz' = 1e-12*x\ninit x = 1, y = 1", {.until = 100, .samples = 50});
  const Table& table = table_of(result, "trajectory");
  REQUIRE(table.rows == 51);
  for (std::size_t row = 1; row < table.rows; ++row) {
    const double t = table.number("t", row);
    CHECK(t == 2.0 * static_cast<double>(row));
    CHECK(table.number("states/x", row) == near(std::exp(-t), 1e-8));
    CHECK(table.number("states/y", row) == near(1e9 / (1 + (1e9 - 1) * std::exp(-t)), 1e-8));
    CHECK(table.number("states/z", row) == near(-1e-12 * std::expm1(-t), 1e-8));
  }
}

TEST_CASE("the error estimate covers the true error of a long oscillation") {
  const Result result = simulate(oscillator, {.until = 200});
  const double error = table_of(result, "trajectory").attributes.get<double>("error");
  CHECK(std::abs(last(result, "states/x") - std::sin(200)) < std::min(error, 1e-8));
  CHECK(error < 1e-7);
}

TEST_CASE("Robertson's stiff reactions match the published reference") {
  // Mazzia and Magherini, Test Set for Initial Value Problem Solvers, ROBER.
  const Result result =
      simulate("x' = -0.04*x + 1e4*y*z\ny' = 0.04*x - 1e4*y*z - 3e7*y^2\nz' = 3e7*y^2\ninit x = 1", {.until = 1e11});
  CHECK(last(result, "states/x") == near(0.2083340149701255e-7, 1e-8));
  CHECK(last(result, "states/y") == near(0.8333360770334713e-13, 1e-8));
}

TEST_CASE("starts on either side of a basin boundary part company") {
  // The boundary, found with DOP853, is at u0 = 2.8794091e-4; the equilibria come from a scalar reduction.
  const auto final_u = [](const char* u0) {
    const Overrides overrides{.set = {{"beta", "5e-8"}, {"kp", "0.02"}, {"alpha", "8e-6"}, {"u0", u0}}};
    const Request request{.command = Command::simulate, .simulation = {.until = 3e6}};
    return last(run(read_model("tests/cases/paper_antacid.model", overrides), request), "states/u");
  };
  CHECK(final_u("2.8794090e-4") == near(3.6210445527e-5, 1e-8));
  CHECK(final_u("2.8794092e-4") == near(1.244921253112e-2, 1e-8));
}

TEST_CASE("no short pulse is stepped over") {
  CHECK(final_x("x' = if(t > 50 and t < 50.001, 1000, 0)", 1000) == near(1, 1e-8));
  CHECK(final_x("x' = if((t - 50)^2 < 1e-6, 500, 0)", 1000) == near(1, 1e-8));
  CHECK(final_x("x' = max(0, 1 - 1000*abs(t - 50))", 1000) == near(1e-3, 1e-8));
  CHECK(final_x("x' = if(sin(t) > 0.999999, 1, 0)", 200 * pi) == near(200 * std::acos(0.999999), 1e-8));
  CHECK(final_x("x' = exp(-(t - 50)^2/1e-4)", 1000) == near(0.01 * std::sqrt(pi), 1e-8));
  CHECK(final_x("c' = 1\nx' = if(abs(c - 50) < 0.01, 50, 0)", 1000) == near(1, 1e-8));
}

TEST_CASE("a smooth pulse counts in full wherever it lies") {
  const auto [shape, area] = GENERATE(table<std::string, double>(
      {{"exp(-z^2)", std::sqrt(pi)}, {"1/cosh(z)^2", 2}, {"1 - tanh(z)^2", 2}, {"tanh(z) - tanh(z - 2)", 4}}));
  const std::string centre = GENERATE("168.13", "375.146", "586.782"), width = GENERATE("1e-2", "1e-4");
  const std::string source = "let z = (t - " + centre + ")/" + width + "\nx' = (" + shape + ")/" + width;
  CAPTURE(source);
  CHECK(final_x(source + "\ninit x = 1", 1000) == near(1 + area, 1e-7));
}

TEST_CASE("a train of pulses made with floor counts in full") {
  Model model = parse_model("x' = 0");
  Graph& graph = model.graph;
  const Expr phase = graph.subtract(model.time, graph.apply(Op::floor, model.time));
  model.states[0].rate = graph.apply(Op::less, phase, graph.constant(1e-4));
  CHECK(last(run(model, {.command = Command::simulate, .simulation = {.until = 300}}), "states/x") == near(0.03, 1e-8));
}

TEST_CASE("a formula is not used beyond its switch") {
  CHECK(final_x("x' = if(t < 1, sqrt(1 - t), 0)", 2) == near(2.0 / 3, 1e-8));
}

TEST_CASE("trouble ends as a partial result that says why") {
  const auto [source, cause] = GENERATE(table<std::string, std::string>({
      {"x' = x^2\ninit x = 1", "x blows up"},
      {"x' = log(1 - t)", "stops at t = 1"},
      {"x' = sqrt(x - 1)", "undefined"},
      {"x' = if(x > 0, -1, 1)\ninit x = 1", "back and forth"},
      {"x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z\ninit x = 1", "lost its digits"},
  }));
  const Result result = simulate(source, {.until = 60});
  CHECK(result.partial());
  CHECK(table_of(result, "trajectory").rows > 0);
  CHECK_THAT(first_note(result), ContainsSubstring(cause));
}

TEST_CASE("leaving the domain is noted") {
  CHECK_THAT(first_note(simulate("x' = -1\ninit x = 1\ndomain x in [0, 1]", {.until = 2})),
             ContainsSubstring("leaves its domain"));
}

TEST_CASE("RK4 has order 4 and Euler order 1") {
  const auto order = [](Method method) {
    const auto error = [&](double step) {
      const Result result = simulate("x' = x*cos(t)\ninit x = 1", {.until = 2, .method = method, .step = step});
      CHECK(table_of(result, "trajectory").rows == 1 + std::lround(2 / step));
      return last(result, "states/x") - std::exp(std::sin(2));
    };
    return std::log2(error(0.02) / error(0.01));
  };
  CHECK(order(Method::rk4) == Approx(4).margin(0.05));
  CHECK(order(Method::euler) == Approx(1).margin(0.05));
  CHECK(last(simulate("x' = x\ninit x = 1", {.until = 1.25, .method = Method::euler, .step = 0.5}), "states/x") ==
        1.5 * 1.5 * 1.25);
}

TEST_CASE("events and extremes are located between steps") {
  const Result result = simulate(
      oscillator,
      {.until = 6,
       .when = {{"a", "x > 0.5"}, {"b", "rate(x) == 0"}, {"c", "x < 0 and y > 0"}, {"d", "y > 0"}, {"e", "x > 2"}}},
      {.lets = {{"product", "x*y*jacobian(x, y)"}}});
  const std::vector<double>& times = column_of(result, "events", "t").numbers;
  CHECK(times[0] == near(pi / 6, 1e-9));
  CHECK(times[1] == near(pi / 2, 1e-9));
  CHECK(times[2] == near(1.5 * pi, 1e-9));
  CHECK(times[3] == 0);
  CHECK(std::isnan(times[4]));
  const std::vector<double>& x = column_of(result, "extremes", "states/x").numbers;
  CHECK(x[0] == near(-1, 1e-9));
  CHECK(x[1] == near(1.5 * pi, 1e-8));
  CHECK(x[2] == near(1, 1e-9));
  CHECK(x[3] == near(pi / 2, 1e-8));
  CHECK(column_of(result, "extremes", "quantities/product").numbers[2] == near(0.5, 1e-9));
}

TEST_CASE("a condition that only rounding meets is not reported as certain") {
  const auto [source, condition] =
      GENERATE(table<std::string, std::string>({{"x' = -x\ninit x = 1", "x <= 0"}, {"x' = 1 - x", "rate(x) <= 0"}}));
  const Result result = simulate(source, {.until = 1000, .when = {{"never", condition}}});
  CHECK((result.partial() || std::isnan(table_of(result, "events").number("t", 0))));
}

TEST_CASE("a model needs no states to be simulated") {
  Model model = parse_model("x' = 0\nlet wave = sin(t)");
  model.states.clear();
  const Result result = run(model, {.command = Command::simulate, .simulation = {.until = 2, .samples = 1}});
  CHECK(column_of(result, "extremes", "quantities/wave").numbers[3] == near(pi / 2, 1e-8));
  const auto json = nlohmann::json::parse(json_report(result));
  CHECK(json.at("t") == nlohmann::json{0, 2});
  CHECK(json.at("states") == nlohmann::json::object());
  CHECK(json.at("parameters") == nlohmann::json::object());
  CHECK(json.at("quantities").at("wave") == nlohmann::json{0, std::sin(2)});
}

TEST_CASE("a course that makes no sense is refused") {
  const auto [simulation, remedy] = GENERATE(table<SimulationOptions, std::string>({
      {SimulationOptions{}, "--until T"},
      {SimulationOptions{.until = -1}, "positive"},
      {SimulationOptions{.until = 1, .samples = 1'000'000'000'000}, "from 1 to 10000000"},
      {SimulationOptions{.until = 1, .step = 0.1}, "--method"},
      {SimulationOptions{.until = 1, .method = Method::rk4}, "--step H"},
      {SimulationOptions{.until = 1, .method = Method::rk4, .step = 0}, "at least"},
      {SimulationOptions{.until = 1, .when = {{"a", "z > 1"}}}, "unknown name 'z'"},
      {SimulationOptions{.until = 1, .when = {{"a", "rate(t) > 1"}}}, "a state"},
  }));
  CHECK_THROWS_WITH(simulate(oscillator, simulation), ContainsSubstring(remedy));
  CHECK_THROWS_WITH(simulate(oscillator, {.until = 1}, {.lets = {{"x", "1"}}}), ContainsSubstring("already has"));
}

TEST_CASE("curves of like size share a panel, and an overlay has a curve for each run") {
  const Result like = simulate(oscillator, {.until = 7}), unlike = simulate("x' = 1\ny' = 1e6", {.until = 1});
  CHECK(figure::chart_of(like, {}).panels.size() == 1);
  CHECK(figure::chart_of(unlike, {}).panels.size() == 2);
  const std::vector<LabelledResult> runs{{"one", &like}, {"two", &unlike}};
  const figure::Chart plane = figure::trajectory_chart(runs, {.x = "x", .y = {"y"}});
  CHECK(plane.panels.at(0).curves.size() == 2);
  CHECK(plane.legend.at(1).text == "two");
}
