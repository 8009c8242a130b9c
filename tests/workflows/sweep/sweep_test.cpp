#include "bifold/workflows/sweep/sweep.hpp"

#include <cmath>
#include <set>
#include "catch.hpp"

#include "bifold/core/support/parallel.hpp"
#include "bifold/model/readers/source.hpp"
#include "bifold/results/study/options.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/analysis/outcome.hpp"
#include "bifold/workflows/sweep/parameter_sets.hpp"
#include "scratch_folder.hpp"

namespace bifold {
namespace {

using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

/// Folds at p = ±2 (a/3)^1.5 if a > 0.
constexpr const char* cubic = "param p = 0, a = 1\nx' = p + a*x - x^3\ninit x = 2\n";

struct Trial {
  Trial(const std::string& model, Command command, const std::vector<Setting>& options) {
    folder.write("a.model", model);
    request = {.command = command, .model = folder.path("a.model")};
    for (const auto& given : options) {
      for (const SweepOption& option : sweep_options()) {
        if (option.name == given.name) option.apply(plan, given.value);
      }
      for (const RequestOption& option : request_options()) {
        if (option.name == given.name) option.apply(request, given.value);
      }
    }
  }
  [[nodiscard]] Result run(const SweepExecution& execution = {}) const {
    return sweep(read_model(request.model), request, plan, execution).whole();
  }

  testing::ScratchFolder folder;
  Request request;
  SweepPlan plan;
};

const Numbers& column(const Result& result, const char* name) { return result.find("samples")->find(name)->numbers; }

Numbers read_sets(const std::string& bytes) {
  return sweeping::parse_parameter_sets(decode_text(bytes, "s.csv"), "s.csv", Texts{"beta", "µ"}).numbers;
}

}  // namespace

TEST_CASE("a grid of diagrams has the folds of the cubic, and no value where there is none") {
  const Result result =
      Trial(cubic, Command::diagram, {{"vary", "p=-3:3"}, {"grid", "a=-1:3:3"}, {"value", "top=fold[2].p"}}).run();
  CHECK(column(result, "parameters/a") == Numbers{-1, 1, 3});
  const Numbers& folds = column(result, "quantities/top");
  CHECK(std::isnan(folds[0]));
  CHECK(folds[1] == Approx(2 / std::sqrt(27)).epsilon(1e-10));
  CHECK(folds[2] == Approx(2).epsilon(1e-10));
  CHECK_FALSE(result.partial());
  CHECK_THAT(result.find("samples")->text("reason", 0), ContainsSubstring("no fold[2]"));
}

TEST_CASE("values may read branches and intervals") {
  const Result result = Trial(cubic, Command::diagram,
                              {{"vary", "p=-6:6"},
                               {"grid", "a=1:4:2"},
                               {"value", "x=greatest(diagram, x)"},
                               {"value", "n=count(interval)"}})
                            .run();
  CHECK(column(result, "quantities/x")[0] == Approx(2));
  CHECK(column(result, "quantities/n") == Numbers{3, 3});
}

TEST_CASE("a swept initial value reaches those that are worked out from it, and conserved totals") {
  const char* model = "param k = 1\nx' = -k*x\ny' = k*x\nz' = 0\ninit x = 0.5, y = 1, z = 1 - x\n";
  const Result result =
      Trial(model, Command::equilibria,
            {{"grid", "x=0.1:10:3:log"}, {"value", "y=equilibrium[1].y"}, {"value", "z=equilibrium[1].z"}})
          .run();
  CHECK(column(result, "parameters/x") == Numbers{0.1, 1, 10});
  CHECK_THAT(column(result, "quantities/y"), Catch::Approx(Numbers{1.1, 2, 11}));
  CHECK_THAT(column(result, "quantities/z"), Catch::Approx(Numbers{0.9, 0, -9}).margin(1e-12));
}

TEST_CASE("failed and partial samples have a reason and no value, and the sweep goes on") {
  const Result result = Trial("param a = 1, b = sqrt(a)\nx' = b*x^2\ninit x = 1\n", Command::simulate,
                              {{"until", "0.9"}, {"grid", "a=-1:2:4"}, {"value", "final.x"}})
                            .run();
  CHECK(result.partial());
  CHECK(result.find("samples")->find("status")->texts == Texts{"failed", "done", "done", "partial"});
  CHECK_THAT(result.find("samples")->text("reason", 0), ContainsSubstring("'b' is not a number"));
  CHECK(column(result, "quantities/final.x")[2] == Approx(10));
  CHECK(std::isnan(column(result, "quantities/final.x")[3]));
}

TEST_CASE("a count that an undecided stability could change is left empty") {
  const Result result = Trial("param p = 1\nx' = p*x - y\ny' = x + p*y\n", Command::equilibria,
                              {{"grid", "p=-1:1:3"}, {"value", "n=count(stable)"}})
                            .run();
  const Numbers& counts = column(result, "quantities/n");
  CHECK((counts[0] == 1 && std::isnan(counts[1]) && counts[2] == 0));
}

TEST_CASE("a hypercube has one point in each stratum of each side, and follows its seed") {
  const std::size_t trials = GENERATE(1, 7, 300);
  Trial trial(
      cubic, Command::equilibria,
      {{"hypercube", "p=0:1"}, {"hypercube", "a=1:100:log"}, {"trials", std::to_string(trials)}, {"value", "1"}});
  const Result result = trial.run();
  std::set<long> linear, logarithmic;
  for (const double p : column(result, "parameters/p")) linear.insert(static_cast<long>(p * trials));
  for (const double a : column(result, "parameters/a"))
    logarithmic.insert(static_cast<long>(std::log10(a) / 2 * trials));
  CHECK((linear.size() == trials && logarithmic == linear));
  trial.plan.seed = 2;
  CHECK(column(trial.run(), "parameters/p") != column(result, "parameters/p"));
}

TEST_CASE("a sweep resumes from a journal that is cut at any byte, and refuses another's") {
  Trial trial(cubic, Command::equilibria, {{"grid", "p=-1:1:6"}, {"value", "equilibrium[3].x"}});
  const std::string output = trial.folder.path("out.csv");
  (void)trial.run({.output = output});
  const std::string expected = trial.folder.read("out.csv");
  const auto stop = [](std::size_t done, std::size_t) {
    if (done == 3) throw std::runtime_error("stop");
  };
  limit_threads(1);
  CHECK_THROWS(trial.run({.output = output, .progress = stop}));
  limit_threads(0);
  const std::string journal = trial.folder.read("out.csv.journal");
  std::set<std::size_t> resumed;
  for (std::size_t length = 0; length <= journal.size(); ++length) {
    trial.folder.write("out.csv.journal", journal.substr(0, length));
    std::vector<std::size_t> calls;
    (void)trial.run({.output = output, .progress = [&](std::size_t done, std::size_t) { calls.push_back(done); }});
    REQUIRE(calls.size() == 7 - calls.front());
    REQUIRE(trial.folder.read("out.csv") == expected);
    resumed.insert(calls.front());
  }
  CHECK(resumed == std::set<std::size_t>{0, 1, 2, 3});
  CHECK(trial.folder.files() == 2);

  trial.folder.write("out.csv.journal", journal);
  trial.plan.grid[0].upper = 2;
  CHECK_THROWS_WITH(trial.run({.output = output}), ContainsSubstring("left from a sweep with another"));
  CHECK(trial.folder.read("out.csv.journal") == journal);
}

TEST_CASE("parameter sets are read as spreadsheets save them") {
  const std::string csv = GENERATE(as<std::string>(), "beta,μ\n0.5,2\n-1e-3,4",
                                   "\xEF\xBB\xBF\"beta\",\"μ\"\r\n0.5,2\r\n\r\n,\r\n-0.001,4,\r\n",
                                   "sep=;\rRuns, beta;;\r;;\rbeta;\xB5;note\r0,5;2;\"a;\rb\"\r-1,0E-03;4;c\r",
                                   "beta\n\nbeta\tμ\n 0,5\t+2\n−0,001\t4\n", ",beta,μ\n0,\"0,5\",2\n1,\"-0,001\",4\n");
  INFO(csv);
  CHECK(read_sets(csv) == Numbers{0.5, 2, -1e-3, 4});
  CHECK(read_sets(std::string("\xFF\xFE"
                              "b\0e\0t\0a\0\n\0"
                              "0\0,\0"
                              "5\0",
                              18)) == Numbers{0.5});
}

TEST_CASE("doubtful parameter sets are refused with their line") {
  const auto [csv, cause] = GENERATE(table<std::string, std::string>({
      {"", "s.csv:1: no row names"},
      {"beta,μ\n", "no row of numbers"},
      {"μ,betta\n1,2\n", "did you mean 'beta'"},
      {"beta,μ\n1,2\n\n3,\n", "s.csv:4: the value of 'μ' is missing"},
      {"beta,μ\n0,5,2\n", "s.csv:2: the row has 3 cells"},
      {"place,beta\na,1\nb,2\nTotal,3\n", "s.csv:4: the row 'Total'"},
      {"beta,μ\n1,nan\n", "is not a number"},
      {"beta,μ\n\"1,000\",2\n", "decimals or thousands"},
      {"beta;μ\n1.000;2,5\n", "decimals or thousands"},
  }));
  CHECK_THROWS_WITH(read_sets(csv), ContainsSubstring(cause));
}

TEST_CASE("an analysis has sweeps for its figures, and refuses claims on them") {
  const testing::ScratchFolder folder;
  folder.write("a.model", cubic);
  folder.write("sets.csv", "a\n4\n9\n");
  const std::string runs =
      "model = 'a.model'\n[runs.s]\ncommand = 'equilibria'\nsweep = { rows = 'sets.csv', value.top = 'stable[1].x' }\n";
  folder.write("analysis.toml", runs + "[figures.f]\ny = 'top'\n");
  CHECK_THAT(column(verify({folder.path()}).at(0).runs.at(0).result, "quantities/top"), Catch::Approx(Numbers{2, 3}));
  folder.write("analysis.toml", runs + "[[claims]]\nholds = 'count(stable) == 0'\n");
  CHECK_THROWS_WITH(verify({folder.path()}), ContainsSubstring("for_all"));
}

}  // namespace bifold
