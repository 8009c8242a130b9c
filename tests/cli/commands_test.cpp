#include <sys/wait.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include "catch.hpp"

#include "bifold/results/store/store.hpp"
#include "sample_result.hpp"
#include "scratch_folder.hpp"

namespace bifold {
namespace {

using Json = nlohmann::json;

struct Outcome {
  int status = 0;
  std::string output;
  std::string errors;
};

/// Runs the program in a folder that holds cubic.model. Its equilibria are p = x^3 - x, with the eigenvalue 1 - 3x^2,
/// so that it has folds at x = ±1/sqrt(3), p = ∓2/sqrt(27).
class Program {
 public:
  Program() { folder.write("cubic.model", "param p = 0\nlet square = x^2\nx' = p + x - x^3\ninit x = 2\n"); }

  [[nodiscard]] Outcome bifold(const std::string& arguments) const {
    const std::string command = "cd '" + folder.path() + "' && '" BIFOLD_PROGRAM "' " + arguments + " >'" +
                                streams_.path("output") + "' 2>'" + streams_.path("errors") + "'";
    const int status = std::system(command.c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, streams_.read("output"), streams_.read("errors")};
  }

  std::string succeed(const std::string& arguments) {
    const Outcome outcome = bifold(arguments);
    INFO(arguments << ": " << outcome.errors);
    REQUIRE(outcome.status == 0);
    return outcome.output;
  }

  Json json(const std::string& arguments) { return Json::parse(succeed(arguments + " --json")); }

  void check_refusal(const std::string& arguments, const std::string& cause) const {
    INFO(arguments);
    const Outcome outcome = bifold(arguments);
    CHECK(outcome.status == 2);
    CHECK(outcome.output.empty());
    CHECK_THAT(outcome.errors, ContainsSubstring(cause) && !ContainsSubstring("HDF5-DIAG"));
  }

  testing::ScratchFolder folder;

 private:
  testing::ScratchFolder streams_;
};

bool is_near(const Json& value, double exact) { return std::abs(value.get<double>() - exact) <= 1e-11; }

TEST_CASE_METHOD(Program, "Every command has help with an example", "[usage]") {
  CHECK_THAT(succeed("--version"), Catch::Matchers::StartsWith("bifold "));
  for (const std::string command : {"equilibria", "diagram", "info", "show", "plot", "export"}) {
    CHECK_THAT(succeed("--help"), ContainsSubstring("  bifold " + command + " sir."));
    CHECK_THAT(succeed(command + " --help"), ContainsSubstring("Example:\n  bifold " + command));
  }
}

TEST_CASE_METHOD(Program, "Bad usage is refused before anything is computed", "[usage]") {
  check_refusal("", "a command is needed");
  check_refusal("diagramm", "did you mean 'diagram'?");
  check_refusal("equilibria", "MODEL is required");
  check_refusal("equilibria cubic.model p=1", "unexpected argument 'p=1'");
  check_refusal("equilibria cubic.model --set p", "'=' is missing");
  check_refusal("diagram cubic.model", "--vary P=LO:HI");
  check_refusal("diagram cubic.model --vray p=0:1", "did you mean '--vary'?");
  check_refusal("diagram cubic.model --vary p=1", "':' is missing");
  check_refusal("diagram cubic.model --vary p=0,5:1", "'0,5' is not a number");
  check_refusal("diagram cubic.model --vary p=0:inf", "not a finite number");
  check_refusal("diagram cubic.model --vary p=0:1:100", "only ':log' may follow");
  check_refusal("diagram cubic.model --vary p=0:1 --y x", "requires --plot");
  check_refusal("diagram cubic.model --vary p=0:1 --plot a.jpg", ".svg or .pdf or .png");
  check_refusal("diagram cubic.model --vary p=0:1 -o cubic.model", "must end in .h5");
  check_refusal("diagram cubic.model --vary p=0:1 -o none/a.h5", "there is no folder 'none/'");
  check_refusal("show cubic.model", "not an HDF5 file");
  CHECK(folder.files() == 1);
}

TEST_CASE_METHOD(Program, "A partial result has status 3 and says why", "[usage]") {
  Result result = testing::sample_diagram();
  result.attributes["partial"] = std::int64_t{1};
  result.attributes["notes"] = std::vector<std::string>{"Branch 1 stalled."};
  result.attributes["warnings"] = std::vector<std::string>{"q is never used."};
  write_result(result, folder.path("a.h5"));
  const Outcome outcome = bifold("show a.h5 --json");
  CHECK(outcome.status == 3);
  CHECK(Json::parse(outcome.output).at("partial") == true);
  CHECK(outcome.errors == "bifold: warning: q is never used.\nbifold: partial: Branch 1 stalled.\n");

  folder.write("cut.h5", folder.read("a.h5").substr(0, 1000));
  check_refusal("show cut.h5", "truncated or damaged");
}

TEST_CASE_METHOD(Program, "Bad models and requests have status 2") {
  folder.write("typo.model", "param beta = 1\nx' = bta - x\n");
  check_refusal("info typo.model", "did you mean 'beta'?");
  check_refusal("info none.model", "none.model");
  check_refusal("diagram cubic.model --vary rho=0:1", "rho");
}

TEST_CASE_METHOD(Program, "info shows the rates at init") {
  const Json info = json("info --set p=0.5 cubic.model");
  CHECK(info.at("states") == Json{{"x", 2}});
  CHECK(info.at("parameters") == Json{{"p", 0.5}});
  CHECK(info.at("rates") == Json{{"x", -5.5}});
}

TEST_CASE_METHOD(Program, "equilibria finds the three roots of x - x^3, and writes no file") {
  const Json equilibria = json("equilibria cubic.model").at("equilibria");
  REQUIRE(equilibria.size() == 3);
  for (int k = 0; k < 3; ++k) {
    const double x = 1 - k;
    CHECK(is_near(equilibria[k].at("state").at("x"), x));
    CHECK(is_near(equilibria[k].at("eigenvalues").at(0).at(0), 1 - 3 * x * x));
    CHECK(equilibria[k].at("stable") == (x != 0));
  }
  CHECK_THAT(succeed("equilibria cubic.model"), ContainsSubstring("3 equilibria, 2 stable"));
  CHECK(folder.files() == 1);
}

TEST_CASE_METHOD(Program, "diagram finds the hysteresis loop of p + x - x^3") {
  const Json diagram = json("diagram cubic.model --vary p=-1:+1 --at p=0");
  CHECK(diagram.at("partial") == false);
  REQUIRE(diagram.at("points").size() == 2);
  for (const int sign : {-1, 1}) {
    const Json& point = diagram["points"][(sign + 1) / 2];
    CHECK(point.at("kind") == "fold");
    CHECK(is_near(point.at("parameters").at("p"), sign * 2 / std::sqrt(27)));
    CHECK(is_near(point.at("state").at("x"), -sign / std::sqrt(3)));
  }
  REQUIRE(diagram.at("branches").size() == 1);
  CHECK(diagram["branches"][0].at("ends") == Json::array({"range", "range"}));
  REQUIRE(diagram.at("intervals").size() == 3);
  CHECK(diagram["intervals"][1].at("equilibria") == 3);
  CHECK(diagram["intervals"][1].at("stable") == 2);
  CHECK(diagram.at("at").size() == 3);
  CHECK_THAT(succeed("diagram cubic.model --vary p=-1:1"),
             ContainsSubstring("-0.38490017945") && ContainsSubstring("bistable"));
}

TEST_CASE_METHOD(Program, "diagram classes the Hopf point of the normal form") {
  folder.write("hopf.model",
               "param μ = 0.5\nx' = (μ - 1)*x - 2*y - x*(x^2 + y^2)\ny' = 2*x + (μ - 1)*y - y*(x^2 + y^2)\n");
  const Json points = json("diagram hopf.model --vary μ=0.1:10:log --from-init").at("points");
  REQUIRE(points.size() == 1);
  CHECK(is_near(points[0].at("parameters").at("μ"), 1));
  CHECK(is_near(points[0].at("frequency"), 2));
  CHECK(points[0].at("criticality") == "supercritical");
}

TEST_CASE_METHOD(Program, "show, export and plot work from the file alone") {
  const std::string printed = succeed("diagram cubic.model --vary p=-1:1 -o a.h5");
  const Json diagram = json("diagram cubic.model --vary p=-1:1");
  std::filesystem::remove(folder.path("cubic.model"));
  CHECK(succeed("show a.h5") == printed);
  CHECK(json("show a.h5") == diagram);

  succeed("export a.h5 -o a.json");
  const Json rows = Json::parse(folder.read("a.json")).at("rows");
  CHECK(rows.size() == diagram["branches"][0].at("size"));
  for (const Json& row : rows) {
    const double x = row.at("state").at("x");
    CHECK(row.at("parameters").at("p").get<double>() == Approx(x * x * x - x).margin(1e-8));
    CHECK(is_near(row.at("quantities").at("square"), x * x));
  }
  succeed("export a.h5 -o points.csv --table points");
  CHECK(std::ranges::count(folder.read("points.csv"), '\n') == 3);

  succeed("plot a.h5 -o a.svg --y square --title Hysteresis");
  CHECK_THAT(folder.read("a.svg"), ContainsSubstring("<svg") && ContainsSubstring("Hysteresis"));
}

TEST_CASE_METHOD(Program, "compare tells by its status whether results differ") {
  succeed("diagram cubic.model --vary p=-1:1 -o a.h5");
  succeed("diagram cubic.model --vary p=-2:3 -o b.h5");
  folder.write("cubic.model", "param p = 0\nx' = p + 1.001*x - x^3\n");
  succeed("diagram cubic.model --vary p=-1:1 -o c.h5");
  CHECK(json("compare a.h5 b.h5").at("same") == true);
  const Outcome outcome = bifold("compare a.h5 c.h5 --json");
  CHECK(outcome.status == 1);
  CHECK(Json::parse(outcome.output).at("differences").at(0).at("change") == "moved");
  check_refusal("compare a.h5 none.h5", "none.h5");
  check_refusal("compare a.h5 b.h5 --rtol nan", "--rtol");
}

TEST_CASE_METHOD(Program, "verify writes only what it is asked for, and fails on an unexpected verdict") {
  const std::string analysis =
      "model = 'cubic.model'\n[runs.s]\ncommand = 'diagram'\nvary.p = [-1, 1]\n[figures.f]\nrun = 's'\n"
      "[[claims]]\nid = 'fold'\nvalue = 'fold[2].p'\nprinted = ";
  folder.write("a.toml", analysis + "'0.385'");
  CHECK(json("verify a.toml").at("claims").at(0).at("verdict") == "holds");
  CHECK(folder.files() == 2);
  folder.write("a.toml", analysis + "'0.384'");
  CHECK(bifold("verify a.toml -o out/new --junit out/claims.xml").status == 1);
  CHECK_THAT(folder.read("out/claims.xml"), ContainsSubstring("<failure"));
  CHECK_THAT(folder.read("out/new/a/f.svg"), ContainsSubstring("fold[2]"));
  CHECK_THAT(succeed("show out/new/a/s.h5"), ContainsSubstring("fold[2]"));
  CHECK(bifold("verify a.toml -o cubic.model").status == 2);
  check_refusal("verify --junit a.toml a.toml", "would replace");
  check_refusal("verify none.toml", "none.toml");
  check_refusal("verify '[old]'", "[old]");
  check_refusal("verify a.toml --jnit x", "--junit");
}

TEST_CASE_METHOD(Program, "convert writes a model with its settings, and never over its source") {
  folder.write("decay.ode", "par k=2\nx'=-k*x\ninit x=3\n");
  succeed("convert decay.ode --set k=5 --domain x=0:9 -o decay.model");
  CHECK(json("info decay.model").at("rates").at("x") == -15);
  CHECK_THAT(folder.read("decay.model"), ContainsSubstring("domain x in [0, 9]"));
  check_refusal("convert decay.model -o ./decay.model", "itself");
  check_refusal("convert decay.model -o decay.ode", "must end in .model");
}

TEST_CASE_METHOD(Program, "A figure that fails loses neither the printed nor the stored result") {
  const Outcome outcome = bifold("diagram cubic.model --vary p=-1:1 -o a.h5 --plot a.svg --y nothing");
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.errors, ContainsSubstring("nothing"));
  CHECK(succeed("show a.h5") == outcome.output);
}

}  // namespace
}  // namespace bifold
