#include <nlohmann/json.hpp>

#include "bifold/workflows/verdicts/wording.hpp"

namespace bifold {
namespace {

using Json = nlohmann::ordered_json;

Json claim_json(const AnalysisOutcome& analysis, const ClaimOutcome& claim) {
  Json object{{"analysis", analysis.name},           {"id", claim.id},
              {"verdict", name_of(claim.verdict)},   {"expected", name_of(claim.expected)},
              {"evidence", name_of(claim.evidence)}, {"line", claim.line}};
  const auto add_text = [&](const char* key, const std::string& words) {
    if (!words.empty()) object[key] = words;
  };
  add_text("says", claim.says);
  add_text("where", claim.where);
  add_text("run", claim.run);
  add_text("expression", claim.expression);
  add_text("printed", claim.printed);
  add_text("equals", claim.equals);
  add_text("computed", claim.computed);
  add_text("reason", claim.reason);
  add_text("counterexample", claim.counterexample);
  add_text("for_all", claim.box);
  add_text("given", claim.given);
  add_text("proof", claim.proof);
  add_text("lyapunov", claim.lyapunov);
  add_text("not_proved", claim.unproved);
  add_text("explanation", claim.explanation);
  if (claim.value) object["value"] = *claim.value;
  if (claim.error) object["error"] = *claim.error;
  if (claim.enclosure) object["enclosure"] = *claim.enclosure;
  if (claim.target) object["target"] = *claim.target;
  if (claim.samples > 0) object["samples"] = claim.samples;
  if (claim.ours) object["ours"] = true;
  return object;
}

}  // namespace

std::string verdicts_json(Outcomes analyses) {
  Json summaries = Json::array(), claims = Json::array();
  bool any_partial = false;
  for (const AnalysisOutcome& analysis : analyses) {
    const bool partial = std::ranges::any_of(analysis.runs, [](const RunOutcome& run) { return run.result.partial(); });
    any_partial = any_partial || partial;
    summaries.push_back({{"name", analysis.name},
                         {"path", analysis.path},
                         {"title", analysis.title},
                         {"source", analysis.source},
                         {"partial", partial},
                         {"as_expected", analysis.as_expected()}});
    for (const ClaimOutcome& claim : analysis.claims) claims.push_back(claim_json(analysis, claim));
  }
  const Json report{{"command", "verify"},
                    {"partial", any_partial},
                    {"as_expected", std::ranges::all_of(analyses, &AnalysisOutcome::as_expected)},
                    {"analyses", std::move(summaries)},
                    {"claims", std::move(claims)}};
  return report.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace bifold
