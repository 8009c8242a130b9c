#include "bifold/workflows/analysis/outcome.hpp"
#include "scratch_folder.hpp"
#include "studies.hpp"

namespace bifold::testing {

TEST_CASE("every claim of the analyses has its expected verdict") {
  const std::vector<AnalysisOutcome> outcomes = verify({"analyses"});
  CHECK(members(outcomes, &AnalysisOutcome::name) ==
        Texts{"allergy", "antacid", "asthma", "cholera", "hodgkin_huxley", "rhinitis"});
  for (const AnalysisOutcome& outcome : outcomes) {
    for (const ClaimOutcome& claim : outcome.claims) {
      INFO(outcome.name << ' ' << claim.id << ": " << claim.reason);
      CHECK(claim.as_expected());
      CHECK_FALSE(claim.says.empty());
      if (claim.expected == Verdict::refuted) CHECK_FALSE(claim.explanation.empty());
    }
  }
}

TEST_CASE("a flipped sign, or a parameter that is 0.1% off, fails verification") {
  const auto [paper, right, wrong] = GENERATE(table<std::string, std::string, std::string>({
      {"antacid", "+ delta*u", "- delta*u"},
      {"antacid", "eps = 1e-8", "eps = 1.001e-8"},
      {"cholera", "+ psi*R", "- psi*R"},
      {"cholera", "omega = 0.5", "omega = 0.5005"},
      {"asthma", "+ sigma", "- sigma"},
      {"asthma", "rho = 0.00031", "rho = 0.00031031"},
      {"allergy", "+ gamma2*Xi", "- gamma2*Xi"},
      {"allergy", "gamma1 = 0.0116", "gamma1 = 0.0116116"},
      {"hodgkin_huxley", "gk = 36", "gk = 36.036"},
      {"rhinitis", "R' = gamma*I", "R' = -gamma*I"},
      {"rhinitis", "I0 = 10", "I0 = 10.01"},
  }));
  INFO(paper << ": " << wrong);
  const ScratchFolder folder;
  std::filesystem::copy("analyses/" + paper, folder.path());
  std::string model = folder.read(paper + ".model");
  REQUIRE(model.find(right) != std::string::npos);
  folder.write(paper + ".model", model.replace(model.find(right), right.size(), wrong));
  CHECK_FALSE(verify({folder.path()}).at(0).as_expected());
}

}  // namespace bifold::testing
