#include "bifold/workflows/analysis/judge.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/workflows/analysis/box_proof.hpp"
#include "bifold/workflows/analysis/cases.hpp"
#include "bifold/workflows/analysis/sampling.hpp"

namespace bifold::analysis {
namespace {

/// A proof over a box is checked against the numerics at so many points.
constexpr std::size_t cross_checks = 3;
/// Where no proof is asked for, the algebra gets this share of its work to look for a counterexample.
constexpr std::size_t hint_work = claim_work / 14;

void take(const ExactVerdict& exact, ClaimOutcome& outcome) {
  outcome.verdict = exact.verdict;
  outcome.evidence = Evidence::proved;
  outcome.samples = 0;
  outcome.counterexample = exact.counterexample;
  outcome.lyapunov = exact.function;
  if (exact.verdict == Verdict::holds) {
    outcome.proof = exact.words;
    outcome.reason.clear();
  } else if (outcome.reason.empty()) {
    outcome.reason = exact.words;
  }
}

/// The numbers that are shown with a proved verdict come from the numerics, which must not contradict a proof.
ClaimOutcome with_numbers(Trial& trial, const Criterion& criterion, const ExactVerdict& exact) {
  ClaimOutcome outcome;
  for (const BoxPoint& point :
       exact.verdict == Verdict::holds ? admitted_points(trial, cross_checks) : std::vector<BoxPoint>{exact.point}) {
    const ClaimOutcome there = judge_at(trial, criterion, point);
    if (there.verdict == exact.verdict && outcome.verdict != exact.verdict) outcome = there;
    if (there.verdict != Verdict::refuted || exact.verdict != Verdict::holds) continue;
    return {.evidence = Evidence::sampled,
            .reason = text("the algebra proves it, but the numerics refute it at {}: {}",
                           written_point(trial.box(), point), there.reason)};
  }
  take(exact, outcome);
  return outcome;
}

/// A counterexample of the numerics is exact if the run's own proofs bear it out.
void prove_counterexample(Trial& trial, const Criterion& criterion, const BoxPoint& point, ClaimOutcome& outcome) {
  const Run* run = trial.proving_run(point);
  for (std::size_t k = 1; k < trial.subjects().size(); ++k) {
    if (criterion.uses(k)) return;
  }
  if (run == nullptr || !is_surely_admitted(trial, point)) return;
  std::vector<Subject> subjects = trial.subjects();
  subjects[0] = {"", &run->model, &run->request};
  std::vector<const Result*> results(subjects.size());
  results[0] = &run->result.value();
  ClaimOutcome proved = outcome;
  Criterion(trial.claim(), subjects).prove(results, proved);
  if (proved.verdict != Verdict::refuted || proved.evidence != Evidence::proved) return;
  outcome = std::move(proved);
  outcome.samples = 0;
}

ClaimOutcome over_box(Trial& trial, const Criterion& criterion) {
  (void)trial.results(criterion.queries());  // A mistake in a run is not to be blamed on the box.
  ExactVerdict exact;
  if (trial.wants_proof()) exact = decide_exactly(trial, criterion, claim_work);
  if (exact.verdict != Verdict::inconclusive) return with_numbers(trial, criterion, exact);
  if (exact.is_vacuous) return {.evidence = Evidence::sampled, .reason = exact.words};

  auto [outcome, counterexample] = sample(trial, criterion);
  if (outcome.verdict != Verdict::refuted && !trial.wants_proof() && trial.trials() > 0)
    exact = decide_exactly(trial, criterion, hint_work);
  if (outcome.verdict != Verdict::refuted && !exact.point.empty() && trial.admits(&exact.point)) {
    ClaimOutcome there = judge_at(trial, criterion, exact.point);
    if (there.verdict == Verdict::refuted) {
      there.counterexample = written_point(trial.box(), counterexample = exact.point);
      there.evidence = Evidence::sampled;
      there.samples = outcome.samples + 1;
      outcome = std::move(there);
    }
  }
  if (outcome.verdict != Verdict::refuted && exact.verdict == Verdict::refuted)
    return with_numbers(trial, criterion, exact);
  if (outcome.verdict == Verdict::refuted && trial.wants_proof())
    prove_counterexample(trial, criterion, counterexample, outcome);
  if (trial.wants_proof() && outcome.evidence != Evidence::proved) outcome.unproved = exact.words;
  return outcome;
}

ClaimOutcome at_set_values(Trial& trial, const Criterion& criterion) {
  if (!trial.admits(nullptr))
    return {.evidence = Evidence::computed, .reason = "the set values do not meet the premise"};
  const std::vector<const Result*> results = trial.results(criterion.queries());
  ClaimOutcome outcome = criterion.judge(results);
  if (trial.own().request.prove) criterion.prove(results, outcome);
  if (!trial.wants_proof() || outcome.evidence == Evidence::proved) return outcome;
  const ExactVerdict exact = decide_exactly(trial, criterion, claim_work / 4);
  if (exact.verdict != Verdict::inconclusive && exact.verdict == outcome.verdict) {
    take(exact, outcome);
  } else {
    outcome.unproved =
        "the run's enclosures do not decide it, and " +
        (exact.verdict == Verdict::inconclusive ? exact.words : "the numerics do not bear out the algebra");
  }
  return outcome;
}

ClaimOutcome of_flow(Trial& trial) {
  const FlowClaim claim(trial);
  const std::string rise = claim.function ? find_rise(trial, claim) : "";
  const ExactVerdict exact = decide_exactly(trial, claim, rise.empty());
  if (exact.is_vacuous) return {.evidence = Evidence::sampled, .reason = exact.words};
  ClaimOutcome outcome = exact.verdict == Verdict::inconclusive ? sample_flow(trial, claim) : ClaimOutcome();
  if (exact.verdict != Verdict::inconclusive) {
    take(exact, outcome);
    if (exact.verdict == Verdict::holds && claim.function) outcome.lyapunov = trial.claim().text_of("lyapunov");
  } else {
    outcome.unproved = rise.empty() ? exact.words : "the function rises at " + rise;
  }
  return outcome;
}

ClaimOutcome tried(Trial& trial) {
  const Entry& claim = trial.claim();
  for (const char* key : {"within", "lyapunov"}) {
    if (claim.find(key) != nullptr && claim.find("attracts") == nullptr)
      claim.find(key)->fail(text("'{}' needs 'attracts' beside it", key));
  }
  if (claim.find("invariant") != nullptr || claim.find("attracts") != nullptr) return of_flow(trial);
  if (claim.find("trials") != nullptr && trial.box().empty())
    claim.find("trials")->fail("'trials' needs 'for_all' beside it");
  const Criterion criterion(claim, trial.subjects());
  return trial.box().empty() ? at_set_values(trial, criterion) : over_box(trial, criterion);
}

Verdict expected_verdict(const Entry& claim) {
  const Entry* expect = claim.find("expect");
  if (expect == nullptr) return Verdict::holds;
  const std::vector<std::string> names(verdict_names.begin(), verdict_names.end() - 1);
  const auto found = std::ranges::find(names, expect->as_text());
  if (found != names.end()) return static_cast<Verdict>(found - names.begin());
  const std::string remedy = did_you_mean(expect->written, names);
  expect->fail(
      text("unknown verdict '{}'{}", expect->written, remedy.empty() ? "; choose from " + join(names, ", ") : remedy));
}

ClaimOutcome listed(const Entry& claim) {
  const std::vector<std::string> keys{"id", "says", "where", "not_checkable", "explanation", "ours"};
  claim.allow_only(keys, "a claim that is not checkable");
  return {
      .verdict = Verdict::not_checkable, .expected = Verdict::not_checkable, .reason = claim.text_of("not_checkable")};
}

ClaimOutcome checked(const Entry& claim, Runs& runs) {
  const Verdict expected = expected_verdict(claim);
  Trial trial(claim, runs);
  ClaimOutcome outcome = tried(trial);
  const auto written = [&](std::string_view key) { return claim.find(key) != nullptr ? claim.find(key)->written : ""; };
  outcome.expected = expected;
  outcome.run = runs.choose(claim).name;
  outcome.expression = written("holds") + written("value");
  if (claim.find("invariant") != nullptr) outcome.expression = "invariant: " + written("invariant");
  if (claim.find("attracts") != nullptr) outcome.expression = "attracts: " + written("attracts");
  if (claim.find("within") != nullptr) outcome.expression += " within " + written("within");
  if (claim.find("at") != nullptr) outcome.expression += " at " + written("at");
  if (const Entry* set = claim.find("set"); set != nullptr && set->type == Entry::Type::table) {
    outcome.expression += " with " + describe_case(*set);
  }
  std::vector<std::string> sides;
  for (const BoxSide& side : trial.box()) sides.push_back(side.written());
  outcome.box = join(sides, ", ");
  outcome.given = written("given");
  outcome.printed = written("printed");
  outcome.equals = written("equals");
  return outcome;
}

}  // namespace

ClaimOutcome judge(const Entry& claim, Runs& runs) {
  ClaimOutcome outcome = claim.find("not_checkable") != nullptr ? listed(claim) : checked(claim, runs);
  outcome.id = claim.text_of("id");
  outcome.says = claim.text_of("says");
  outcome.where = claim.text_of("where");
  outcome.explanation = claim.text_of("explanation");
  outcome.ours = claim.find("ours") != nullptr && claim.find("ours")->as_truth();
  outcome.line = static_cast<long>(claim.source->line(claim.position));
  return outcome;
}

}  // namespace bifold::analysis
