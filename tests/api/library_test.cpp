#include <cmath>
#include <future>
#include "catch.hpp"

#include "bifold/bifold.hpp"
#include "scratch_folder.hpp"

namespace {

using bifold::Model;
using bifold::Options;
using bifold::Result;
using bifold::Stability;
using bifold::Traced;
using bifold::testing::ScratchFolder;

auto near(double value, double margin = 1e-10) { return Catch::Matchers::WithinAbs(value, margin); }

// A Hopf point at b = 1 + a^2, with the frequency a.
Model brusselator() {
  return Model::from_function({{"x", 1, 0}, {"y", 1, 0}}, {{"a", 1.5}, {"b", 1}},
                              [](const auto& u, const auto& p, auto& du) {
                                du[0] = p["a"] - (p["b"] + 1) * u[0] + pow(u[0], 2) * u[1];
                                du["y"] = p[1] * u["x"] - u[0] * u[0] * u[1];
                              });
}

// Folds at p = -2 and 2.
constexpr const char* cubic = "param p = 0\nx' = p + 3*x - x^3\nlet twice = 2*x";

template <typename Rates>
Model scalar(Rates rates) {
  return Model::from_function({{"x", 0.3}}, {{"k", 2}}, rates);
}

// No branch of C++ can depend on a traced value, and no function of doubles can take one.
static_assert(!std::is_constructible_v<bool, decltype(Traced() < 1)>);
static_assert(!std::is_constructible_v<bool, decltype(1 != Traced() || Traced() == 2)>);
static_assert(!std::is_constructible_v<bool, Traced> && !std::is_constructible_v<double, Traced>);
static_assert(!std::is_constructible_v<Traced, bifold::Condition>);

}  // namespace

TEST_CASE("A lambda gives the Hopf point to full accuracy") {
  const Result result = brusselator().diagram(Options().vary("b", 1, 5));
  CHECK_FALSE(result.partial());
  REQUIRE(result.points().size() == 1);
  CHECK(result.points("fold").empty());
  const bifold::Row hopf = result.points("hopf").at(0);
  CHECK_THAT(hopf["b"], near(3.25));
  CHECK_THAT(hopf.number("frequency"), near(1.5));
  CHECK_THAT(hopf.eigenvalues().at(0).real(), near(0));
  CHECK_THAT(hopf.states().at(1), near(3.25 / 1.5));
  CHECK(hopf.text("criticality") == "supercritical");
  REQUIRE(result.branches().size() == 1);
  for (const bifold::Row& row : result.branches()[0].rows()) {
    if (row.number("point") == 0) CHECK(row.stability() == (row["b"] < 3.25 ? Stability::stable : Stability::unstable));
  }
}

TEST_CASE("Each traced operation means what it does for doubles") {
  const auto terms = [](auto x, auto k) {
    using bifold::if_else;
    using std::abs, std::max, std::min;
    auto running = x;
    running += k, running *= x, running -= 0.1, running /= k;
    return std::vector<decltype(x)>{
        // clang-format off
        +x, -x, x - k, 0 - x, x / k, -x * -k, running, pow(x, k), pow(x, -3), pow(-2.0 * x, 3), pow(2, x), 1e-300 * x,
        sqrt(x), exp(x), log(x), log10(x), abs(-x), fabs(x - k), floor(-x), ceil(x), min(x, k), max(x, k), sin(x),
        cos(x), tan(x), asin(x), acos(x), atan(x), atan2(x, -k), sinh(x), cosh(x), tanh(x), asinh(x), acosh(k),
        atanh(x), erf(x), if_else(x < k, x, log(-x)), if_else(x > k, 1, 2), if_else(k <= 2, 1, 2),
        if_else(x >= k, 1, 2), if_else(k == 2, 1, 2), if_else(k != 2, 1, 2), if_else(x < 1 && k < 1, 1, 2),
        if_else(x < 1 || k < 1, 1, 2), if_else(!(x < 1), 1, 2),
        // clang-format on
    };
  };
  const std::vector<double> expected = terms(0.3, 2.0);
  std::vector<bifold::State> states;
  for (std::size_t i = 1; i <= expected.size(); ++i) states.push_back({"u[" + std::to_string(i) + "]", 0.3});
  const Model model = Model::from_function(states, {{"k", 2}}, [&](const auto& u, const auto& p, auto& du) {
    const auto rates = terms(u[0], p[0]);
    for (std::size_t i = 0; i < du.size(); ++i) du[i] += rates[i];
  });
  const bifold::Row values = model.run("info").table("values").rows().at(0);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    CAPTURE(i);
    CHECK_THAT(values.number("rates/" + states[i].name), Catch::Matchers::WithinRel(expected[i], 1e-14));
  }
}

TEST_CASE("A lambda may use the time") {
  const Model model = scalar([](const auto&, const auto& p, auto& dx, const auto& t) { dx[0] = p[0] * cos(t); });
  const bifold::Table course = model.simulate(Options().until(1).with("samples", "4")).trajectory();
  REQUIRE(course.size() == 5);
  CHECK(course.numbers("t")[2] == 0.5);
  CHECK_THAT(course["x"].back(), near(0.3 + 2 * std::sin(1), 1e-7));
}

TEST_CASE("A lambda may have thousands of states and a sum over them all") {
  constexpr int n = 3000;
  std::vector<bifold::State> states;
  for (int i = 1; i <= n; ++i) states.push_back({"u[" + std::to_string(i) + "]"});
  const Model model = Model::from_function(states, {}, [](const auto& u, const auto&, auto& du) {
    Traced total;
    for (const Traced& each : u) total += each;
    for (int i = 0; i < n; ++i) du[i] = i + 1 - u[i] - total / n;
  });
  // The mean is (n + 1)/4.
  CHECK_THAT(model.equilibria().equilibria().at(0)["u[7]"], near(7 - (n + 1) / 4.0, 1e-8));
}

TEST_CASE("Mistakes in a lambda are refused") {
  CHECK_THROWS_WITH(scalar([](auto&, auto&, auto&) {}), ContainsSubstring("does not set the rate of 'x'"));
  CHECK_THROWS_WITH(scalar([](auto& x, auto&, auto dx) { dx[0] = x[0]; }), ContainsSubstring("by reference"));
  CHECK_THROWS_WITH(scalar([](auto&, auto& p, auto& dx) { dx = p; }), ContainsSubstring("as a whole"));
  CHECK_THROWS_WITH(scalar([](auto& x, auto&, auto& dx) { dx[0] = x[1]; }), ContainsSubstring("no state at place 1"));
  CHECK_THROWS_WITH(scalar([](auto&, auto& p, auto& dx) { dx[0] = p["q"]; }),
                    ContainsSubstring("unknown parameter 'q'"));
  CHECK_THROWS_WITH(scalar([](auto& x, auto&, auto& dx) { dx[0] = x[0] * NAN; }), ContainsSubstring("not a number"));

  Traced kept;
  (void)scalar([&](auto& x, auto&, auto& dx) { dx[0] = kept = -x[0]; });
  CHECK_THROWS_WITH(kept + 1, ContainsSubstring("outside the call"));
  CHECK_THROWS_WITH(scalar([&](auto&, auto&, auto& dx) { dx[0] = kept; }), ContainsSubstring("outside the call"));

  const auto decay = [](auto& x, auto&, auto& dx) { dx[0] = -exp(x[0]); };
  CHECK_THROWS_WITH(Model::from_function({{"x"}}, {{"x", 1}}, decay), ContainsSubstring("given twice"));
  CHECK_THROWS_WITH(Model::from_function({{"x", 0, 1, -1}}, {}, decay), ContainsSubstring("is empty"));
  for (const char* name : {"two words", "exp", "and", ""}) {
    CHECK_THROWS_WITH(Model::from_function({{name}}, {}, decay), ContainsSubstring("cannot be a name"));
  }
}

TEST_CASE("Options reach the run, the model's own first") {
  const Model model = Model::from_text(cubic, Options().set("p", 18));
  CHECK_THAT(model.equilibria().equilibria().at(0)["twice"], near(6));
  CHECK(model.equilibria(Options().set("p", 0)).equilibria().size() == 3);
  CHECK(model.equilibria(Options().set("p", 0).with("domain", "x=1:inf")).equilibria().size() == 1);
  const Result result = model.diagram(Options().vary_log("p", 0.1, 20).at("p", 1).with("from_init"));
  CHECK(result.table("at").size() == 1);

  const Model sis = Model::from_text("param b = 3\nS' = 1 - b*S*I - S\nI' = b*S*I - 2*I\ninit S = 1");
  CHECK_THAT(sis.r0(Options().with("infected", "I")).r0(), near(1.5));
}

TEST_CASE("Wrong names are refused, never read as nothing") {
  CHECK_THROWS_AS(Model::from_text("x' = y"), bifold::InputError);
  CHECK_THROWS_AS(Model::from_file("absent.model"), bifold::InputError);
  const Model model = Model::from_text(cubic);
  CHECK_THROWS_WITH(model.equilibria(Options().with("domian", "x=0:1")), ContainsSubstring("did you mean 'domain'?"));
  CHECK_THROWS_WITH(model.equilibria(Options().until(1)), ContainsSubstring("not an option of equilibria"));
  CHECK_THROWS_WITH(model.diagram(Options().with("from-init", "no")), ContainsSubstring("takes no value"));
  CHECK_THROWS_WITH(model.diagram(Options().with("vary")), ContainsSubstring("needs P=LO:HI"));
  const Result result = model.equilibria();
  CHECK_THROWS_WITH(result.points(), ContainsSubstring("no table 'points'"));
  CHECK_THROWS_WITH(result.branches(), ContainsSubstring("only a diagram"));
  CHECK_THROWS_WITH(result.save("result.csv"), ContainsSubstring("must end in .h5"));
  const bifold::Row row = result.equilibria().at(0);
  CHECK_THROWS_WITH(row["twise"], ContainsSubstring("did you mean 'twice'?"));
  CHECK_THROWS_WITH(row["error"], ContainsSubstring("number()"));
  CHECK_THROWS_WITH(row.number("eigenvalues/real"), ContainsSubstring("is an array"));
  CHECK_THROWS_WITH(row.text("stable"), ContainsSubstring("holds numbers"));
}

TEST_CASE("What is not found is an empty list") {
  const Model model = Model::from_text("param p = 1\nx' = p + x^2");
  CHECK(model.equilibria().equilibria().empty());
  const Result result = model.diagram(Options().vary("p", 1, 2));
  CHECK(result.points().empty());
  CHECK(result.branches().empty());
  CHECK_THROWS_WITH(result.points("hopff"), ContainsSubstring("did you mean 'hopf'?"));
}

TEST_CASE("A lambda's result is stored and drawn, and its text repeats it") {
  const ScratchFolder folder;
  const Options options = Options().vary("b", 1, 5);
  brusselator().diagram(options).save(folder.path("first.h5"));
  Model::from_text(brusselator().text(), {}, "<function>").diagram(options).save(folder.path("second.h5"));
  CHECK(folder.read("first.h5") == folder.read("second.h5"));
  CHECK_THAT(folder.read("first.h5"), ContainsSubstring(brusselator().text()));

  const Result stored = Result::load(folder.path("first.h5"));
  CHECK_THAT(stored.points().at(0)["b"], near(3.25));
  CHECK_THAT(stored.summary(), ContainsSubstring("3.25"));
  stored.draw(folder.path("figure.svg"), {.y = {"y"}, .title = "Brusselator"});
  CHECK_THAT(folder.read("figure.svg"), ContainsSubstring("Brusselator"));
}

TEST_CASE("Threads trace, read SBML, compute, store and load at once, with the results of one") {
  const ScratchFolder folder;
  const Model shared = Model::from_text(cubic);
  const auto work = [&](int k, const std::string& name) {
    const Model large = Model::from_text("size n = 160\nu[i in 1..n]' = 1 - i*u[i]");
    const std::vector<Result> results{
        Model::from_file("tests/install/decay.xml").equilibria(Options().set("supply", k)),
        brusselator().diagram(Options().set("a", 1 + 0.1 * k).vary("b", 1, 5)),
        shared.diagram(Options().vary("p", -3, 3 + k)),
        shared.simulate(Options().set("p", k).until(1).with("samples", "8000")),
        large.equilibria(),
    };
    std::string all;
    for (const Result& result : results) {
      result.save(folder.path(name));
      all += folder.read(name) + Result::load(folder.path(name)).summary();
    }
    return all;
  };
  std::vector<std::future<std::string>> threads(6);
  for (int k = 0; k < 6; ++k) threads[k] = std::async(std::launch::async, work, k, std::to_string(k) + ".h5");
  for (const auto& thread : threads) thread.wait();
  for (int k = 0; k < 6; ++k) CHECK((threads[k].get() == work(k, "alone.h5")));
}

TEST_CASE("the library reaches periodic orbits") {
  // Circles of radius sqrt(mu) and period pi, with the multiplier exp(-2 mu pi).
  const Model model = Model::from_text("param mu = 0\nx' = (mu - x^2 - y^2)*x - 2*y\ny' = (mu - x^2 - y^2)*y + 2*x");
  const Result result = model.diagram(Options().vary("mu", -1, 1).at("mu", 0.25).cycles());
  const double pi = std::acos(-1.0);
  CHECK_THAT(result.cycles().at(0).numbers("max/x").back(), near(1, 2e-5));
  const auto orbit = result.marked_cycles().at(0);
  CHECK_THAT(orbit.number("period"), near(pi, 1e-6));
  CHECK(orbit.stability() == Stability::stable);
  CHECK_THAT(orbit.multipliers().at(0).real(), near(std::exp(-pi / 2), 1e-3));
  const auto course = result.marked_orbits().at(0);
  CHECK_THAT(std::hypot(course["x"].at(7), course["y"].at(7)), near(0.5, 1e-5));
  CHECK_THROWS_WITH(model.diagram(Options().vary("mu", -1, 1)).cycles(), ContainsSubstring("cycles()"));
}
