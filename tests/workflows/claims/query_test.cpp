#include "bifold/workflows/claims/query.hpp"

#include <thread>

#include "studies.hpp"

namespace bifold::testing {
namespace {

/// A model, run once, that can be asked questions.
struct Asked {
  explicit Asked(const std::string& source, Request wanted = {})
      : model(parse_model(source)), request(std::move(wanted)), result(run(model, request)) {}

  [[nodiscard]] Query query(const std::string& words) const { return {{"claim", words, false}, model, request}; }
  Answer operator()(const std::string& words) const { return query(words).evaluate(result); }

  Model model;
  Request request;
  Result result;
};

// Folds at a = ∓2/(3√3), x = ±1/√3.
const std::string cubic = "param a = 0, b = 1\nlet twice = 2*x\nlet c = 3*b\ncube(z) = z^3\nx' = a + b*x - cube(x)";

bool in_doubt(const Answer& answer) { return !answer.missing && !answer.is_true() && !answer.is_false(); }

}  // namespace

TEST_CASE("special points are counted along the parameter, with their own values") {
  const Asked ask(cubic, diagram_request("a=-1:1"));
  CHECK(ask("count(fold)").value == 2);
  CHECK(ask("count(hopf)").value == 0);
  CHECK(ask("fold[1].a").value == near(-2 / std::sqrt(27)));
  CHECK(ask("fold[count(fold)].twice").value == near(-2 / std::sqrt(3)));
  CHECK(ask("at(fold[1], cube(x) + c)").value == near(1 / std::sqrt(27) + 3));
  CHECK(ask("a + c").value == 3);
  CHECK(ask("where(fold, x < 0)[1].a").value == near(2 / std::sqrt(27)));
  CHECK(ask("interval[2].equilibria == 3 and interval[2].stable == 2").is_true());
}

TEST_CASE("a point that is not there is missing, unless a guard comes first") {
  const Asked ask(cubic, diagram_request("a=-1:1"));
  CHECK(ask("fold[3].a").missing);
  CHECK(ask("not hopf[1].frequency > 0").missing);
  CHECK(ask("least(hopf, a)").missing);
  CHECK(ask("count(hopf) == 0 or hopf[1].frequency > 0").is_true());
  CHECK(ask("if(count(fold) > 2, fold[3].a, 7)").value == 7);
}

TEST_CASE("a comparison within the error is in doubt, and doubt spreads only where it matters") {
  const Asked ask(cubic, diagram_request("a=-1:1"));
  const std::string doubt = "fold[2].x < -1/sqrt(3)";
  CHECK(in_doubt(ask(doubt)));
  CHECK(in_doubt(ask("not " + doubt)));
  CHECK(in_doubt(ask(doubt + " and 1 < 2")));
  CHECK(ask(doubt + " or 1 < 2").is_true());
  CHECK(ask(doubt + " and 2 < 1").is_false());
  CHECK(ask(doubt + " + 1e-9").is_true());
  CHECK(in_doubt(ask("count(fold, x < -1/sqrt(3)) == 0")));
  CHECK(in_doubt(ask("log(-1) > 0")));
  CHECK(in_doubt(ask("fold[1].elasticity(x, b) > 0")));
  CHECK(in_doubt(ask(doubt + " or fold[3].x > 0")));
  CHECK(in_doubt(ask("all(where(diagram, x > 9), x < 0)")));
}

TEST_CASE("undecided stability and families leave counts in doubt") {
  CHECK(in_doubt(Asked("x' = y\ny' = -x")("count(stable) == 0")));
  const Asked line("x' = -x*y\ny' = -y");
  CHECK(in_doubt(line("count(equilibrium) == 0")));
  CHECK(line("count(isolated) == 0 and count(family) == 1").is_true());
}

TEST_CASE("eigenvalues, Jacobian entries and elasticities are exact") {
  // The equilibrium is (a, b/a), with the Jacobian [b - 1, a²; -b, -a²].
  const Asked ask("param a = 2, b = 3\nlet s = x + b*y\nx' = a - (b + 1)*x + x^2*y\ny' = b*x - x^2*y");
  CHECK(ask("equilibrium[1].jacobian(x, y)").value == near(4));
  CHECK(ask("equilibrium[1].jacobian(y, b)").value == near(2));
  CHECK(ask("equilibrium[1].eigenvalue[1].re").value == near(-1));
  CHECK(ask("abs(equilibrium[1].eigenvalue[2].im)").value == near(std::sqrt(3)));
  CHECK(ask("equilibrium[1].elasticity(y, a)").value == near(-1));
  CHECK(ask("equilibrium[1].elasticity(s, b)").value == near(9 / 6.5));
}

TEST_CASE("an elasticity follows a conserved total") {
  const Asked ask("param k = 3, n = 2\nx' = y - k*x\ny' = k*x - y\ninit x = n");
  CHECK(ask("equilibrium[1].elasticity(x, n)").value == near(1));
  CHECK(ask("equilibrium[1].elasticity(x, k)").value == near(-0.75));
}

TEST_CASE("a condition along a branch is searched between its points") {
  const Asked ask("param a = 1\nx' = a - x^3", diagram_request("a=0.1:8"));
  CHECK(ask("least(diagram, (x - 1.2345)^2 + 1)").value == near(1, 1e-12));
  CHECK(ask("greatest(diagram, x)").value == near(2));
  CHECK(ask("all(diagram, abs(x - 1.2345) > 1e-6)").is_false());
  CHECK(ask("all(diagram, stable)").is_true());
  CHECK(ask("all(diagram, stable)").sampled);
}

TEST_CASE("texts, arrays and R0 can be asked for") {
  const Asked hopf("param a = 0\nx' = a*x - y - x*(x^2 + y^2)\ny' = x + a*y - y*(x^2 + y^2)",
                   diagram_request("a=-1:1"));
  CHECK(hopf("hopf[1].criticality == \"supercritical\"").is_true());
  CHECK(hopf("hopf[1].frequency").value == near(1));
  CHECK_THROWS_WITH(hopf("hopf[1].criticality != \"super\""), ContainsSubstring("supercritical subcritical"));

  const Asked array("size n = 4\nu[i in 1..n]' = i - u[i]");
  CHECK(array("at(equilibrium[1], sum(i in 1..n, u[i]) + u[n])").value == near(14));

  const Asked sis("param b = 3, g = 2\nS' = 1 - S - b*S*I\nI' = b*S*I - g*I\ninit S = 1\ninfected I",
                  {.command = Command::r0});
  CHECK(sis("R0*disease_free.S").value == near(1.5));
  CHECK(sis("elasticity.g").value == near(-1));
}

TEST_CASE("mistakes are refused before anything is evaluated") {
  const Asked ask(cubic, diagram_request("a=-1:1"));
  const auto [words, message] = GENERATE(table<std::string, std::string>({
      {"fold[1].twise", "did you mean 'twice'?"},
      {"fodl[1].a", "did you mean 'fold'?"},
      {"count(folds)", "did you mean 'fold'?"},
      {"hopf[9].nonsense", "unknown name 'nonsense'"},
      {"x > 0", "as in fold[1].x"},
      {"fold.a", "say which one"},
      {"fold[1]", "stands for points"},
      {"fold[0].a", "counted from 1"},
      {"fold[1].frequency", "'fold' has no 'frequency'"},
      {"count(cusp)", "two parameters"},
      {"count(torus)", "cycles"},
      {"count(stable)", "command equilibria"},
      {"R0", "a line 'infected'"},
      {"all(fold, x)", "not a condition"},
      {"sqrt(1, 2)", "takes 1 argument"},
      {"runs.other.a", "unknown run 'other'"},
  }));
  CHECK_THROWS_WITH(ask.query(words), ContainsSubstring(message));
}

TEST_CASE("threads share one query") {
  const Asked ask(cubic);
  const Study study(ask.model, ask.request, std::vector<std::size_t>{1});
  const Query query = ask.query("equilibrium[1].x");
  std::vector<double> found(4);
  {
    std::vector<std::jthread> threads;
    threads.reserve(found.size());
    for (std::size_t k = 0; k < found.size(); ++k) {
      threads.emplace_back(
          [&, k] { found[k] = query.evaluate(study.run(std::vector<Assignment>{{1, k + 1.0}})).value; });
    }
  }
  for (std::size_t k = 0; k < found.size(); ++k) CHECK(found[k] == near(std::sqrt(k + 1.0)));
}

}  // namespace bifold::testing
