#include "bifold/workflows/verdicts/verdicts.hpp"

#include "bifold/workflows/compare/compare.hpp"
#include "bifold/workflows/verdicts/mathml.hpp"
#include "scratch_folder.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

std::vector<AnalysisOutcome> with_words(const std::string& words) {
  AnalysisOutcome analysis{words, words, words, words, words, {{words, "x' = -x  # " + words}}};
  for (const Verdict verdict : {Verdict::holds, Verdict::refuted, Verdict::not_checkable}) {
    for (const Verdict expected : {verdict, Verdict::inconclusive}) {
      analysis.claims.push_back({words,
                                 words,
                                 words,
                                 words,
                                 7,
                                 words,
                                 words,
                                 words,
                                 words,
                                 1.0,
                                 0.0,
                                 2.0,
                                 std::nullopt,
                                 verdict,
                                 expected,
                                 Evidence::computed,
                                 0,
                                 words,
                                 words,
                                 words});
    }
  }
  return {analysis};
}

}  // namespace

TEST_CASE("results/ is what the analyses give") {
  const ScratchFolder folder;
  const std::vector<AnalysisOutcome> analyses = verify({"analyses"});
  CHECK(write_report_folder(analyses, folder.path()).empty());
  std::vector<Comparison> comparisons = compare_paths("results", folder.path());
  // ./run adds this diagram, which belongs to no analysis.
  std::erase_if(comparisons, [](const Comparison& one) { return one.file == "antacid/antacid.h5"; });
  INFO(comparison_text(comparisons, default_rtol) << "If the change is meant, ./run renews results/.");
  CHECK(comparisons.size() >= analyses.size());
  for (const Comparison& comparison : comparisons) CHECK(comparison.differences.empty());
  CHECK_THAT(folder.read("report.html"), ContainsSubstring("data:image/svg+xml") && !ContainsSubstring(folder.path()));
  CHECK_THAT(folder.read("README.md"),
             ContainsSubstring("(antacid/fig1.svg)") && ContainsSubstring("Hopf point: table2, wide"));
}

TEST_CASE("users' text stays text") {
  const auto analyses = with_words("<b>\"a|b\" & [c](d)\x01\n# *e*");
  for (const std::string& page : {verdicts_html(analyses, {}), verdicts_junit(analyses)}) {
    CHECK_THAT(page, ContainsSubstring("&lt;b&gt;&quot;a|b&quot; &amp; [c](d)  # *e*") && !ContainsSubstring("<b>\"") &&
                         !ContainsSubstring("\x01"));
  }
  CHECK_THAT(verdicts_markdown(analyses, {}), ContainsSubstring(R"(\<b\>"a\|b" \& \[c\](d)  \# \*e\*)") &&
                                                  !ContainsSubstring("a|b") && !ContainsSubstring("[c]("));
  CHECK_THAT(verdicts_text(analyses), !ContainsSubstring("\x01"));
}

TEST_CASE("a verdict that was not expected is a failure, and one that was is none") {
  const auto analyses = with_words("w");
  CHECK_THAT(verdicts_junit(analyses), ContainsSubstring(R"(tests="6" failures="3" errors="0" skipped="1")"));
  CHECK_THAT(verdicts_text(analyses), ContainsSubstring("w:7: w: refuted, but expected: inconclusive") &&
                                          ContainsSubstring("3 of 6 claims have an unexpected verdict."));
}

TEST_CASE("a computed number is written in the manner of the printed one") {
  const ClaimOutcome claim{.printed = "1.94e-3", .computed = "0.001937978", .value = 0.00193797821};
  const std::vector analyses{AnalysisOutcome{.claims = {claim}}};
  CHECK_THAT(verdicts_text(analyses), ContainsSubstring("1.94e-3  1.937978e-3"));
}

TEST_CASE("equations keep the brackets that they need") {
  const auto typeset = [](const std::string& rate) { return verdicts::typeset_model("x' = " + rate); };
  for (const char* rate : {"a - (b - c)", "a*(b + c)", "(a*b)^c", "(-a)^2", "(a^b)^c", "-(a + b)", "a*(-b)"}) {
    CHECK_THAT(typeset(rate), ContainsSubstring("<mo>(</mo>"));
  }
  for (const char* rate : {"(a + b)/(c + d)", "a^(b + c)", "-a^2", "-a*b + c", "sqrt(a + b)"}) {
    CHECK_THAT(typeset(rate), !ContainsSubstring("<mo>(</mo>"));
  }
  CHECK_THAT(typeset("beta1"), ContainsSubstring("<msub><mrow><mi>β</mi></mrow><mrow><mn>1</mn></mrow></msub>"));
  CHECK(verdicts::typeset_model("<sbml/>").empty());
}

TEST_CASE("a README that bifold did not write is kept") {
  const ScratchFolder folder;
  folder.write("README.md", "mine");
  CHECK_THAT(write_report_folder(with_words("w"), folder.path()).at(0), ContainsSubstring("README.md"));
  CHECK(folder.read("README.md") == "mine");
  CHECK_THAT(folder.read("report.html"), ContainsSubstring("</html>"));
}

}  // namespace bifold::testing
