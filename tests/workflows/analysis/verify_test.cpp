#include "bifold/workflows/analysis/outcome.hpp"
#include "scratch_folder.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

// The folds lie at a = ∓2 (b/3)^(3/2) = ∓0.3849001795, x = ±√(b/3). Claims start in line 15.
const std::string header = R"(model = "cubic.model"
[runs.curve]
command = "diagram"
vary = { a = [-3, 3] }
[runs.rest]
command = "equilibria"
[runs.wide]
like = "rest"
set = { b = 4 }
[runs.decay]
command = "simulate"
model = "decay.model"
until = 2
when.half = "y < 0.5"
)";

AnalysisOutcome verified(const std::string& analysis) {
  const ScratchFolder folder;
  folder.write("cubic.model", "param a = 0, b = 1\nx' = a + b*x - x^3");
  folder.write("decay.model", "param k = 1\ny' = -k*y\ninit y = 1");
  folder.write("analysis.toml", analysis);
  return verify({folder.path()}).at(0);
}

ClaimOutcome judged(const std::string& run, const std::string& keys) {
  return verified(header + "[[claims]]\nrun = '" + run + "'\n" + keys).claims.at(0);
}

}  // namespace

TEST_CASE("claims get their verdicts") {
  using enum Verdict;
  const auto [run, keys, verdict] = GENERATE(table<std::string, std::string, Verdict>({
      {"curve", "value = 'fold[2].a'\nequals = '2*(b/3)^1.5'", holds},
      {"curve", "value = 'fold[2].a'\nequals = 0.3849", refuted},
      {"curve", "value = 'fold[2].a'\nequals = 0.3849\nrtol = 1e-6", holds},
      {"curve", "value = 'fold[2].a'\nequals = '2*(b/3)^1.5'\nrtol = 1e-17", inconclusive},
      {"curve", "value = 'fold[1].a + fold[2].a'\nequals = 0", holds},
      {"curve", "value = 'fold[2].a'\nprinted = '0.385'", holds},
      {"curve", "value = 'fold[2].a'\nprinted = '0.384'", refuted},
      {"curve", "value = 'fold[2].a'\nprinted = '0.3850'", refuted},
      {"curve", "value = 'fold[1].a'\nprinted = '−3.8E-1'", holds},
      {"curve", "value = '1000*fold[2].a'\nprinted = '4e2'", holds},
      {"curve", "value = '1000*fold[2].a'\nprinted = '400'", refuted},
      {"curve", "value = 'fold[3].a'\nprinted = '1'", refuted},
      {"curve", "holds = 'not hopf[1].a > 0'", refuted},
      {"curve", "holds = 'fold[1].x > sqrt(1/3)'", inconclusive},
      {"curve", "vary.a = [0.01, 3, 'log']\nholds = 'count(fold) == 1'", holds},
      {"rest", "holds = 'count(stable) == 2 and not equilibrium[2].stable'", holds},
      {"rest", "set.b = -1\nholds = 'count(equilibrium) == 1'", holds},
      {"wide", "at = 'equilibrium[1]'\nvalue = 'x'\nequals = '2*runs.rest.equilibrium[1].x'", holds},
      {"rest", "holds = 'equilibrium[1].x < runs.wide.equilibrium[1].x'\nfor_all = { a = [-1, 1], b = [1, 3] }", holds},
      {"decay", "value = 'event.half.t'\nequals = 'log(2)/k'\nrtol = 1e-6\nfor_all.k = [0.5, 5]\ntrials = 5", holds},
      {"decay", "set.k = 0.1\nholds = 'event.half.t > 0'", refuted},
      {"decay", "holds = 'near(final.y, start.y*exp(-2), 1e-6)'\nfor_all.y = [1, 9]\ntrials = 5", holds},
      {"decay", "holds = 'maximum.y < 5'\nfor_all.y = [1, 9]", refuted},
  }));
  INFO(keys);
  CHECK(name_of(judged(run, keys).verdict) == name_of(verdict));
}

TEST_CASE("any verdict but the expected one fails the analysis") {
  const std::string claim = header + "[[claims]]\nrun = 'rest'\n";
  CHECK(verified(claim + "holds = 'b > 2'\nexpect = 'refuted'").as_expected());
  CHECK_FALSE(verified(claim + "holds = 'b > 2'").as_expected());
  CHECK_FALSE(verified(claim + "holds = 'b < 2'\nexpect = 'refuted'").as_expected());
  CHECK(verified("[[claims]]\nnot_checkable = 'No data.'").claims.at(0).verdict == Verdict::not_checkable);
}

TEST_CASE("a partial run decides nothing") {
  const ScratchFolder folder;
  folder.write("m.model", "x' = x^2\ninit x = 1");
  folder.write("a.toml",
               "model = 'm.model'\n[runs.r]\ncommand = 'simulate'\nuntil = 2\n[[claims]]\nholds = 'final.x < 0'");
  const ClaimOutcome claim = verify({folder.path("a.toml")}).at(0).claims.at(0);
  CHECK(claim.verdict == Verdict::inconclusive);
  CHECK_THAT(claim.reason, ContainsSubstring("partial"));
}

TEST_CASE("for_all tries the corners and the inside, and shows a counterexample") {
  const ClaimOutcome corner = judged("rest", "holds = 'a + b < 3'\nfor_all = { a = [0, 1], b = [1, 2] }");
  CHECK(corner.verdict == Verdict::refuted);
  CHECK(corner.counterexample == "a = 1, b = 2");
  CHECK(judged("rest", "holds = 'abs(b - 1.37) > 0.011'\nfor_all.b = [1, 2]").verdict == Verdict::refuted);

  const ClaimOutcome sound =
      judged("curve", "value = 'fold[1].x'\nequals = 'sqrt(b/3)'\nfor_all.b = [1, 2]\ntrials = 8");
  CHECK(sound.verdict == Verdict::holds);
  CHECK(sound.evidence == Evidence::sampled);
  CHECK(sound.samples == 11);  // The set value, two corners and the trials.
}

TEST_CASE("a table of cases is a claim for each cell") {
  const AnalysisOutcome outcome = verified(header + R"([[claims]]
id = "table"
run = "curve"
value = { a = "fold[2].a", x = "fold[1].x" }
cases = [{ id = "three", set.b = 3, printed = { a = "2.00", x = "1.00" } },
         { printed = { x = "0.6", a = "0.5" }, expect.a = "refuted" }])");
  CHECK(members(outcome.claims, &ClaimOutcome::id) ==
        Texts{"table/three/a", "table/three/x", "table/2/x", "table/2/a"});
  CHECK(outcome.as_expected());
  CHECK(outcome.claims.back().verdict == Verdict::refuted);
}

TEST_CASE("figures draw runs, variations of them, or values across cases") {
  const AnalysisOutcome outcome = verified(header + R"([figures.rates]
run = "decay"
cases = [{}, { set.k = 2 }]
[figures.roots]
x = "b"
cases = [{ set.b = 4 }, { set.b = 9 }]
curves = [{ run = "rest", value = "equilibrium[1].x" }])");
  CHECK(outcome.figures.at(0).labels == Texts{"decay", "k = 2"});
  CHECK(outcome.runs.at(outcome.figures[0].runs.at(1)).result.find("values")->number("parameters/k", 0) == 2);
  CHECK(outcome.figures.at(1).curves.at(0).y.at(1) == near(3));
}

TEST_CASE("a mistake is an error with its file, line, cause and remedy") {
  const std::string claim = "[[claims]]\nrun = 'curve'\n";
  const auto [added, line, message] = GENERATE_COPY(table<std::string, int, std::string>({
      {"untill = 3", 15, "did you mean 'until'?"},
      {"from_init = true", 15, "not an option of simulate"},
      {"set.kk = 3", 15, "did you mean 'k'?"},
      {"[runs.r]\ncommand = 'diagrams'", 16, "choose from"},
      {"[runs.r]\ncommand = 'diagram'\nvary.c = [0, 1]", 15, "unknown parameter 'c'"},
      {"[runs.r]\ncommand = 'r0'\nmodel = 'none.model'", 17, "cannot read"},
      {"[runs.'../r']\nlike = 'rest'", 15, "name of a file"},
      {"[[claim]]", 15, "did you mean 'claims'?"},
      {"[[claims]\n", 15, "not valid TOML"},
      {"[[claims]]\nrun = 'curv'\nholds = 'b > 0'", 16, "did you mean 'curve'?"},
      {"[[claims]]\nholds = 'b > 0'", 15, "'run' is missing"},
      {claim, 15, "checks nothing"},
      {claim + "hold = 'b > 0'", 17, "did you mean 'holds'?"},
      {claim + "holds = 'fold[9].xx > 0'", 17, "did you mean 'x'?"},
      {claim + "holds = 'fold[1].x'", 17, "needs a condition"},
      {claim + "value = 'b'", 17, "needs 'equals' or 'printed'"},
      {claim + "value = 'b'\nprinted = 1.0", 18, "quotation marks"},
      {claim + "value = 'b'\nprinted = '1'\nrtol = 1", 19, "cannot stand beside"},
      {claim + "holds = 'b > 0'\nexpect = 'refute'", 18, "did you mean 'refuted'?"},
      {claim + "holds = 'b > 0'\nfor_all.bb = [1, 2]", 18, "did you mean 'b'?"},
      {claim + "holds = 'b > 0'\nfor_all.a = [1, 2]", 18, "already varies"},
      {claim + "holds = 'b > 0'\ncases = [{ id = 'x' }, { id = 'x' }]", 18, "used twice"},
      {"[figures.f]\nrun = 'curve'\ny = 'xx'", 17, "did you mean 'x'?"},
  }));
  CHECK_THROWS_WITH(verified(header + added),
                    ContainsSubstring("analysis.toml:" + std::to_string(line) + ":") && ContainsSubstring(message));
}

TEST_CASE("verifying nothing is an error") {
  const ScratchFolder folder;
  CHECK_THROWS_WITH(verify({folder.path()}), ContainsSubstring("no analysis.toml"));
  CHECK_THROWS_WITH(verified("title = 'Empty'"), ContainsSubstring("nothing to verify"));
}

}  // namespace bifold::testing
