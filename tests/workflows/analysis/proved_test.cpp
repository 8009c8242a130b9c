#include "bifold/workflows/analysis/outcome.hpp"
#include "bifold/workflows/verdicts/verdicts.hpp"
#include "scratch_folder.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

// The folds lie at a = ∓2 (b/3)^(3/2), x = ±√(b/3); at a = 0 the equilibria are 0 and ±√b.
const std::string header = R"(model = "cubic.model"
[runs.plain]
command = "diagram"
vary = { a = [-3, 3] }
[runs.curve]
like = "plain"
prove = true
[runs.rest]
command = "equilibria"
prove = true
[runs.double]
like = "rest"
model = "double.model"
[runs.centre]
like = "rest"
model = "centre.model"
[runs.tie]
like = "rest"
model = "tie.model"
[runs.kink]
like = "rest"
model = "kink.model"
)";

AnalysisOutcome verified(const std::string& run, const std::string& keys) {
  const ScratchFolder folder;
  folder.write("cubic.model", "param a = 0, b = 0.3, c = a + 1\nlet y = x^2/b\nx' = a + b*x - x^3");
  folder.write("double.model", "x' = (2 - x)*(x - 0.1)^2");
  folder.write("tie.model", "param c = if(3*0.1 <= 0.3, 1, 2)\nx' = c - x");
  folder.write("kink.model", "param a = 0, b = 0, c = 2\nx' = max(a, 0) + if(b == 0, 1, 2) + abs(c) - x");
  folder.write("centre.model", "x' = y\ny' = -x");
  folder.write("analysis.toml", header + "[[claims]]\nrun = '" + run + "'\n" + keys);
  return verify({folder.path()}).at(0);
}

}  // namespace

TEST_CASE("a verdict that follows from enclosures or from algebra is proved") {
  using enum Verdict;
  const auto [run, keys, verdict] = GENERATE(table<std::string, std::string, Verdict>({
      {"curve", "value = 'fold[2].a'\nequals = '2*(b/3)^1.5'", holds},
      {"curve", "value = 'fold[2].y'\nprinted = '0.333'", holds},
      {"curve", "value = 'fold[2].y'\nprinted = '0.334'", refuted},
      {"curve", "value = 'fold[1].a + fold[2].a'\nequals = 0", holds},
      {"curve", "value = 'fold[1].c'\nequals = 1", holds},
      {"curve", "holds = 'count(fold) >= 2 and any(fold, x < 0)'", holds},
      {"curve", "holds = 'count(fold) == 0'", refuted},
      {"curve", "holds = 'all(fold, x > 0)'", refuted},
      {"curve", "holds = 'fold[1].x > 0 or all(diagram, x < 9)'", holds},
      {"rest", "holds = 'count(equilibrium) == 3 and count(stable) == 2 and equilibrium[2].unstable == 1'", holds},
      {"rest", "holds = 'all(stable, near(y, 1, 1e-12)) and equilibrium[1].x > runs.curve.fold[1].x'", holds},
      {"rest", "value = 'greatest(stable, jacobian(x, x))'\nequals = '-2*b'", holds},
      {"kink", "value = 'equilibrium[1].jacobian(x, c)'\nequals = 1", holds},
      {"curve", "holds = 'fold[2].a > runs.plain.fold[1].a'", holds},
      {"curve", "holds = 'count(fold) == 2'", holds},
      {"curve", "holds = 'count(hopf) == 0'", holds},
      {"curve", "holds = 'least(fold, x) < 0'", holds},
      {"curve", "holds = 'fold[1].x > 0 and all(diagram, x < 9)'", holds},
      {"curve", "holds = 'all(fold, abs(x) < 1)'", holds},
      {"curve", "holds = 'fold[3].x > 0 or b > 0'", refuted},
      {"curve", "holds = 'fold[1].x > 0'\nfor_all.b = [1, 2]\ntrials = 1", holds},
      {"double", "holds = 'equilibrium[1].x > 1'", holds},
      {"double", "holds = 'count(equilibrium) < 3'", holds},
      {"rest", "set.b = -1\nholds = 'count(equilibrium) == 3'", refuted},
  }));
  INFO(keys);
  const ClaimOutcome claim = verified(run, keys).claims.at(0);
  CHECK(name_of(claim.verdict) == name_of(verdict));
  CHECK(name_of(claim.evidence) == "proved");
}

TEST_CASE("a verdict that rests on anything else is not proved") {
  const auto [run, keys] = GENERATE(table<std::string, std::string>({
      {"plain", "holds = 'fold[2].a > 0'"},
      {"plain", "holds = 'b > 0'"},
      {"curve", "holds = 'fold[1].coefficient.quadratic != 0'"},
      // These hold in doubles, and not as they are written.
      {"curve", "holds = 'b == 0.30000000000000001'"},
      {"curve", "holds = '1 + 1e-20 == 1'"},
      {"curve", "holds = '0.1 + 0.2 > b'"},
      {"curve", "holds = 'sqrt(0.3 - 0.30000000000000001) < 1'"},
      {"tie", "holds = 'c == 2'"},
      {"kink", "holds = 'equilibrium[1].jacobian(x, a) < 5'"},
      {"kink", "holds = 'equilibrium[1].jacobian(x, b) < 5'"},
      {"centre", "holds = 'count(stable) == 0'"},
  }));
  INFO(keys);
  const ClaimOutcome claim = verified(run, keys).claims.at(0);
  CHECK(name_of(claim.evidence) != "proved");
  CHECK_FALSE(claim.enclosure);
}

TEST_CASE("verdicts show the enclosure") {
  const AnalysisOutcome outcome = verified("curve", "value = 'fold[2].y'\nprinted = '0.333'");
  const auto [lower, upper] = outcome.claims.at(0).enclosure.value_or(std::array{0.0, 0.0});
  CHECK(lower < 1 / 3.0L);
  CHECK(upper > 1 / 3.0L);
  CHECK_THAT(verdicts_text({&outcome, 1}),
             ContainsSubstring("proved    claim-1  0.333   [0.33333333333333, 0.33333333333334]"));
  CHECK_THAT(verdicts_json({&outcome, 1}), ContainsSubstring("\"enclosure\":[0.3333"));
}

TEST_CASE("claims name a reaction's local parameter") {
  const ScratchFolder folder;
  folder.write("decay.xml", R"(<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
<listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>
<listOfSpecies><species id="S" compartment="cell" initialConcentration="1"/></listOfSpecies>
<listOfReactions><reaction id="J1" reversible="false">
<listOfReactants><speciesReference species="S"/></listOfReactants>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><ci>S</ci></apply></math>
<listOfParameters><parameter id="k" value="0.5"/></listOfParameters></kineticLaw>
</reaction></listOfReactions></model></sbml>)");
  folder.write("analysis.toml", R"toml(model = "decay.xml"
runs.rest.command = "equilibria"
[[claims]]
value = "equilibrium[1].jacobian(S, S)"
equals = "-J1.k"
cases = [{ id = "set", set.J1.k = 2 }, { id = "box", for_all."J1.k" = [1, 3], trials = 2 }, { id = "own", value = -0.5 }]
)toml");
  const AnalysisOutcome outcome = verify({folder.path()}).at(0);
  CHECK(outcome.claims.size() == 3);
  CHECK(outcome.as_expected());
}

}  // namespace bifold::testing
