// What reads the tables of periodic orbits: claims, compare, sweeps, reports and figures.

#include <numbers>

#include "bifold/results/report/export.hpp"
#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/json.hpp"
#include "bifold/results/report/summary.hpp"
#include "bifold/workflows/claims/query.hpp"
#include "bifold/workflows/compare/compare.hpp"
#include "bifold/workflows/sweep/sampler.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

using std::numbers::pi;

// Circles with mu = rho^2 - b*rho, and so a fold at rho = b/2. The period is 2 pi/(1 + c*rho), and the logarithm of the
// multiplier is the period times 2*rho*(b - 2*rho). At mu = -3/4 they have rho = 1/2 and 3/2.
const std::string bautin = R"(param mu = 0, b = 2, c = 1
let rho = x^2 + y^2
x' = (mu + b*rho - rho^2)*x - (1 + c*rho)*y
y' = (1 + c*rho)*x + (mu + b*rho - rho^2)*y)";

// Circles of radius sqrt(mu), on which a saddle-node appears at mu = 1.
const std::string stalling = R"(param mu = 0
x' = (mu - x^2 - y^2)*x - (1 - x)*y
y' = (mu - x^2 - y^2)*y + (1 - x)*x)";

struct Followed {
  Followed(const std::string& source, const std::string& range, std::vector<Mark> marks = {})
      : model(parse_model(source)), request(diagram_request(range)) {
    request.cycles = true;
    request.at = std::move(marks);
    result = run(model, request);
  }

  Answer operator()(const std::string& words) const {
    return Query({"claim", words, false}, model, request).evaluate(result);
  }

  /// The error must cover the truth, and yet be small.
  void check(const std::string& words, double truth, double most_error) const {
    const Answer answer = (*this)(words);
    INFO(words << " = " << answer.value << " ± " << answer.error);
    CHECK(std::abs(answer.value - truth) <= answer.error);
    CHECK(answer.error <= most_error);
  }

  Model model;
  Request request;
  Result result;
};

Followed marked_bautin() { return {bautin, "mu=-2:1", {{"mu", -0.75}}}; }

bool has(const Comparison& comparison, Change change, const std::string& table) {
  return std::ranges::any_of(comparison.differences, [&](const Difference& difference) {
    return difference.change == change && difference.table.starts_with(table);
  });
}

}  // namespace

TEST_CASE("claims reach special points of cycles and marked orbits, with errors that cover the truth") {
  const Followed ask = marked_bautin();
  CHECK(ask("count(cycle_fold) == 1 and count(cycle_mark) == 2").is_true());
  ask.check("cycle_fold[1].mu", -1, 1e-6);
  ask.check("cycle_fold[1].period", pi, 1e-5);
  ask.check("cycle_fold[1].maximum.x", 1, 1e-4);
  for (const auto& [orbit, rho] : {std::pair{"cycle_mark[1].", 0.5}, std::pair{"cycle_mark[2].", 1.5}}) {
    const double period = 2 * pi / (1 + rho), multiplier = std::exp(period * 4 * rho * (1 - rho));
    ask.check(orbit + std::string("period"), period, 1e-4);
    ask.check(orbit + std::string("maximum.rho"), rho, 1e-3);
    ask.check(orbit + std::string("minimum.y"), -std::sqrt(rho), 2e-4);
    ask.check(orbit + std::string("multiplier[1].abs"), multiplier, 0.02 * multiplier);
  }
  CHECK(ask("cycle_mark[2].stable and cycle_mark[1].unstable == 1 and cycle_mark[1].family == 1").is_true());
  CHECK(ask("cycle_mark[3].period").missing);
  CHECK(std::isnan(ask("cycle_mark[1].multiplier[2].re").value));
  CHECK(std::isnan(ask("point[1].x").value));
  CHECK_THROWS_WITH(ask("cycle_fold[1].x"), ContainsSubstring("maximum.x"));
  CHECK_THROWS_WITH(ask("hopf[1].maximum.x"), ContainsSubstring("which periodic orbit"));
}

TEST_CASE("claims reach whole families and their ends") {
  const Followed ask = marked_bautin();
  CHECK(ask("all(where(cycles, maximum.rho > 1.01), stable and family == 1)").is_true());
  CHECK(ask("all(cycles, period > 3)").is_false());
  CHECK(ask("all(cycles, period > 1)").sampled);
  ask.check("least(cycles, mu)", -1, 1e-6);
  CHECK(ask(R"(cycle_family[1].end == "range" and cycle_family[1].limit == "none")").is_true());
  CHECK(ask("cycle_family[1].mu").value == 1);
  CHECK_THROWS_WITH(ask("cycle_family[1].period"), ContainsSubstring("has no 'period'"));

  const Followed stalls(stalling, "mu=-0.5:2");
  CHECK(stalls(R"(cycle_family[1].limit == "saddle_node")").is_true());
  stalls.check("cycle_family[1].mu", 1, 1e-6);
}

TEST_CASE("the error of a marked period covers the truth on the way to a homoclinic orbit") {
  // From SciPy's DOP853 at 1e-11, run until the orbit repeats.
  const auto [current, period] =
      GENERATE(std::pair{38.918751198541095, 27.103933078}, std::pair{35.43917358558064, 49.432590923},
               std::pair{35.034820111584224, 80.25788145});
  const Followed ask(read_model("tests/cases/cycles_morris_lecar.model", {}).source, "I=-20:100", {{"I", current}});
  ask.check("cycle_mark[count(cycle_mark)].period", period, 0.01 * period);
  CHECK(ask(R"(cycle_family[1].limit == "homoclinic")").is_true());
}

TEST_CASE("families agree whatever the steps, and a small change of the period shows") {
  const Result first = marked_bautin().result;
  for (const Comparison& same :
       {compare(first, Followed(bautin, "mu=-1.3:7").result),
        compare(Followed(stalling, "mu=-0.5:2").result, Followed(stalling, "mu=-3:1.1").result)}) {
    INFO(comparison_text({same}, default_rtol));
    CHECK(same.differences.empty());
  }
  std::string faster = bautin;
  for (std::size_t k = 0; (k = faster.find("c*rho")) != std::string::npos;) faster.replace(k, 1, "1.00003");
  CHECK(has(compare(first, Followed(faster, "mu=-2:1").result), Change::changed, "cycles/1"));
  CHECK(has(compare(first, diagram_of(bautin, "mu=-2:1")), Change::vanished, "cycles/1"));
}

TEST_CASE("sharp switches leave no orbit without multipliers, and no stored orbit unmatched") {
  // Goldbeter's mitotic oscillator, whose enzymes are saturated.
  const std::string mitosis = R"(param v = 0.025, K = 0.005
C' = v - 0.25*X*C/(0.02 + C) - 0.01*C
M' = 3*C/(0.5 + C)*(1 - M)/(K + 1 - M) - 1.5*M/(K + M)
X' = M*(1 - X)/(K + 1 - X) - 0.5*X/(K + X)
domain C in [0, inf]
domain M, X in [0, 1])";
  const Followed wide(mitosis, "v=0:0.3");
  CHECK(wide("all(where(cycles, v > 0.02 and v < 0.23), stable)").is_true());
  const Comparison same = compare(wide.result, Followed(mitosis, "v=0:0.25").result);
  INFO(comparison_text({same}, default_rtol));
  CHECK(same.differences.empty());
}

TEST_CASE("a sweep tabulates only the orbits that it reads") {
  const Followed ask = marked_bautin();
  const Result lean = Study(ask.model, ask.request).run({}, {.cycles = true, .orbits = true});
  CHECK(std::ranges::none_of(lean.tables, [](const Table& table) {
    return table.name.starts_with("orbits") || table.name.starts_with("cycles/");
  }));
  for (const auto& [value, truth] :
       {std::pair{"cycle_fold[1].period", pi}, std::pair{"cycle_fold[1].maximum.x", 1.0},
        std::pair{"cycle_mark[2].period", 2 * pi / 2.5}, std::pair{"cycle_family[1].mu", 1.0}}) {
    const SweepPlan plan{.grid = {{parse_range("c=1:2"), 2}}, .values = {{"value", value}}};
    CHECK(sweeping::Sampler(ask.model, ask.request, plan).compute(0).numbers.at(1) == near(truth, 1e-5));
  }
}

TEST_CASE("text, JSON and export give the families and the marked orbits") {
  const Result result = marked_bautin().result;
  CHECK_THAT(text_report(result), ContainsSubstring("hopf[1] cycle_fold[1]") && ContainsSubstring("3.141593") &&
                                      ContainsSubstring("orbits_at/2"));
  const std::string json = json_report(result);
  const std::size_t fold = json.find("cycle_fold[1]");
  CHECK_THAT(json.substr(fold, json.find("hopf[1]") - fold),
             ContainsSubstring("period") && !ContainsSubstring("stable"));
  CHECK_THAT(json, ContainsSubstring(R"("multipliers":[[)") && ContainsSubstring(R"("family":1})"));
  CHECK_THAT(json_report(Followed(bautin, "mu=1:2").result), ContainsSubstring(R"("cycles":[])"));

  const Table families = table_to_export(result, "cycles"), courses = table_to_export(result, "orbits_at");
  CHECK(families.number("family", 0) == 1);
  CHECK(families.text("label", 0) == "hopf[1]");
  CHECK(courses.number("mark", courses.rows - 1) == 2);
  CHECK(courses.number("t", courses.rows - 1) == near(2 * pi / 2.5, 1e-7));
}

TEST_CASE("a figure holds the extremes, changes stroke at the fold, and has the period below") {
  const figure::Chart chart = figure::chart_of(marked_bautin().result, {});
  REQUIRE(chart.panels.size() == 2);
  const figure::Panel& panel = chart.panels.front();
  const double radius = std::sqrt(1 + std::sqrt(2));
  CHECK(panel.y.scale.lower < -radius);
  CHECK(panel.y.scale.upper > radius);
  const figure::Curve& least = panel.curves.back();
  const auto change =
      std::ranges::find(least, figure::Dash::solid, [](const auto& vertex) { return vertex.stroke.dash; });
  REQUIRE(change != least.end());
  CHECK(change->at.x == near(-1, 1e-6));
  CHECK(change->at.y == near(-1, 1e-4));
  CHECK(chart.panels.back().y.label == "period");
  CHECK(chart.panels.back().y.scale.kind == figure::Scale::Kind::linear);

  const figure::Chart period = figure::chart_of(Followed(stalling, "mu=-0.5:2").result, {.y = {"period"}});
  CHECK(period.panels.at(0).y.scale.kind == figure::Scale::Kind::log);
  CHECK_THROWS_WITH(figure::chart_of(diagram_of(bautin, "mu=-2:1"), {.y = {"period"}}), ContainsSubstring("--cycles"));
}

}  // namespace bifold::testing
