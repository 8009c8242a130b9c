#include "bifold/core/support/text.hpp"
#include "bifold/workflows/verdicts/wording.hpp"

namespace bifold {
namespace {

using namespace verdicts;

std::string counts(Outcomes analyses) {
  const Tally counts = tally(analyses);
  std::size_t all = 0;
  for (const std::size_t count : counts) all += count;
  return text(R"(tests="{}" failures="{}" errors="0" skipped="{}")", all,
              counts[static_cast<std::size_t>(Standing::unexpected)],
              counts[static_cast<std::size_t>(Standing::not_checkable)]);
}

std::string details(const ClaimOutcome& claim) {
  std::vector<std::string> lines;
  for (const std::string& line :
       {claim.says, claim.expression, stated(claim).empty() ? "" : "stated " + stated(claim),
        claim.computed.empty() ? "" : "computed " + claim.computed,
        claim.evidence == Evidence::none ? "" : "evidence: " + evidence_words(claim), remark(claim)}) {
    if (!line.empty()) lines.push_back(escaped(line));
  }
  return join(lines, "\n");
}

std::string outcome_element(const ClaimOutcome& claim) {
  if (!claim.as_expected()) {
    return text(R"(<failure type="{}" message="{}">{}</failure>)", name_of(claim.verdict),
                escaped(verdict_words(claim) + (claim.reason.empty() ? "" : "; " + claim.reason)), details(claim));
  }
  if (claim.verdict == Verdict::not_checkable) return text(R"(<skipped message="{}"/>)", escaped(claim.reason));
  return text("<system-out>{}, as expected\n{}</system-out>", name_of(claim.verdict), details(claim));
}

}  // namespace

std::string verdicts_junit(Outcomes analyses) {
  std::string xml =
      text("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"bifold\" {}>\n", counts(analyses));
  for (const AnalysisOutcome& analysis : analyses) {
    xml += text("  <testsuite name=\"{}\" {}>\n", escaped(analysis.name), counts({&analysis, 1}));
    for (const ClaimOutcome& claim : analysis.claims) {
      xml +=
          text("    <testcase classname=\"{}\" name=\"{}\" file=\"{}\" line=\"{}\">\n      {}\n    </testcase>\n",
               escaped(analysis.name), escaped(claim.id), escaped(analysis.path), claim.line, outcome_element(claim));
    }
    xml += "  </testsuite>\n";
  }
  return xml + "</testsuites>\n";
}

}  // namespace bifold
