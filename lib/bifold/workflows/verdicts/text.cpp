#include "bifold/core/support/text.hpp"

#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/results/report/grid.hpp"
#include "bifold/workflows/verdicts/wording.hpp"

namespace bifold {
namespace {

using namespace verdicts;
using figure::printable;

/// The first of a condition's comparisons, which keeps the lines short.
std::string first_comparison(const std::string& computed) {
  const std::size_t end = computed.find("; ");
  return end == std::string::npos ? computed : computed.substr(0, end) + "; ...";
}

std::string finding(const ClaimOutcome& claim) {
  return claim.enclosure ? enclosure_words(claim) : first_comparison(computed_words(claim));
}

/// What does not fit into the table: why there is no proof, and the function that was found for one.
std::string footnotes(const AnalysisOutcome& analysis) {
  std::string lines;
  for (const ClaimOutcome& claim : analysis.claims) {
    if (!claim.unproved.empty()) lines += printable(text("  {} is not proved: {}", claim.id, claim.unproved)) + "\n";
    if (!claim.lyapunov.empty())
      lines += printable(text("  {} is proved with V = {}", claim.id, claim.lyapunov)) + "\n";
  }
  return lines;
}

std::string claims_table(const AnalysisOutcome& analysis) {
  std::vector<Cells> rows{{"verdict", "evidence", "claim", "stated", "computed"}};
  for (const ClaimOutcome& claim : analysis.claims) {
    std::string verdict = claim.as_expected() ? verdict_words(claim) : text("{} (!)", name_of(claim.verdict));
    if (standing_of(claim) == Standing::erratum) verdict += " (known)";
    rows.push_back({verdict, evidence_words(claim), claim.id, target_words(claim), finding(claim)});
  }
  return analysis.claims.empty() ? "" : aligned(std::move(rows)) + footnotes(analysis);
}

/// Begins with the file and the line, as editors expect.
std::string surprise(const AnalysisOutcome& analysis, const ClaimOutcome& claim) {
  std::string lines =
      printable(text("{}:{}: {}: {}", analysis.path, claim.line, claim.id, verdict_words(claim))) + "\n";
  const auto add = [&](const char* label, const std::string& words) {
    if (!words.empty()) lines += text("  {:<10}{}\n", label, printable(words));
  };
  add("says", claim.says);
  add("tests", claim.expression);
  add("given", claim.given);
  add("evidence", evidence_words(claim));
  add("stated", stated(claim));
  add("computed", computed_words(claim));
  add("because", claim.reason);
  add("at", claim.counterexample);
  return lines;
}

}  // namespace

std::string verdicts_text(Outcomes analyses) {
  std::string tables, surprises;
  std::vector<Cells> totals{{"analysis"}};
  totals[0].insert(totals[0].end(), standing_names.begin(), standing_names.end());
  for (const AnalysisOutcome& analysis : analyses) {
    const std::string heading = analysis.title.empty() ? analysis.name : analysis.name + ": " + analysis.title;
    tables += text("{}\n{}\n", printable(heading), claims_table(analysis));
    for (const ClaimOutcome& claim : analysis.claims) {
      if (!claim.as_expected()) surprises += surprise(analysis, claim) + "\n";
    }
    Cells& row = totals.emplace_back(Cells{analysis.name});
    for (const std::size_t count : tally({&analysis, 1})) row.push_back(count == 0 ? "" : text("{}", count));
  }
  return tables + surprises + (analyses.size() > 1 ? aligned(std::move(totals)) + "\n" : "") + conclusion(analyses) +
         "\n";
}

}  // namespace bifold
