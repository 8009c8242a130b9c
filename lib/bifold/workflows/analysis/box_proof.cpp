#include "bifold/workflows/analysis/box_proof.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/workflows/analysis/exact_box.hpp"

namespace bifold::analysis {
namespace {

using namespace algebra;

std::string by_methods(const std::set<std::string>& methods) {
  return "by exact algebra" +
         (methods.empty() ? "" : ", with " + join(std::vector(methods.begin(), methods.end()), " and "));
}

ExactVerdict decide_value(ExactBox& box, const Trial& trial, const Criterion& criterion, std::size_t work) {
  const PiecewiseValue value = criterion.exactly(box.interpreter);

  const Decision decision = decide(box.known() & ((!value.yes()) | value.missing | !box.defined()), work);
  if (decision.is_impossible()) return {Verdict::holds, by_methods(decision.methods)};
  if (!decision.is_possible()) return {.words = "it was not decided within the work that a claim is allowed"};
  // An eigenvalue on the axis leaves stability to the terms that are not linear, so it refutes nothing.
  box.interpreter.doubts_the_axis = expressions_of(trial.claim()).find("stable") != std::string::npos;
  const PiecewiseValue sure = box.interpreter.doubts_the_axis ? criterion.exactly(box.interpreter) : value;
  box.interpreter.doubts_the_axis = false;
  const Condition fails = sure.no() | sure.missing;
  ExactVerdict verdict = box.refutation(fails, decision.point, "it is false there");
  if (verdict.verdict == Verdict::refuted) return verdict;
  if (const Decision surely = decide(box.known() & box.admitted & box.defined() & fails, std::min(work, lemma));
      surely.is_possible()) {
    ExactVerdict second = box.refutation(fails, surely.point, "it is false there");
    if (second.verdict == Verdict::refuted) return second;
  }
  verdict.words = "it may be false, or have no value, " +
                  (verdict.point.empty() ? "at the set values" : "near " + written_point(trial.box(), verdict.point));
  return verdict;
}

}  // namespace

ExactVerdict decide_exactly(Trial& trial, const Criterion& criterion, std::size_t work) {
  const std::vector<const Query*> queries = criterion.queries();
  return in_ring(trial, queries, work, [&] {
    ExactBox box(trial, queries);
    if (std::optional<ExactVerdict> vacuous = box.vacuity()) return *vacuous;
    // What holds at all equilibria may be plainer from their equations than from their solutions.
    const bool has_two_ways = expressions_of(trial.claim()).find("all") != std::string::npos;
    ExactVerdict verdict;
    const Condition before = box.interpreter.axioms;
    for (int way = 0; way < (has_two_ways ? 3 : 1) && verdict.verdict == Verdict::inconclusive && verdict.point.empty();
         ++way) {
      const std::size_t share = Ring::current().work_left() / (!has_two_ways || way == 2 ? 1 : way == 0 ? 5 : 3);
      box.interpreter.leaves_unsolved = way == 1;
      box.interpreter.axioms = before;
      const std::string obstacle =
          attempt(share, [&] { verdict = decide_value(box, trial, criterion, share * 4 / 5); });
      if (!obstacle.empty()) verdict = {.words = obstacle};
    }
    return verdict;
  });
}

bool is_surely_admitted(Trial& trial, const BoxPoint& point) {
  const ExactVerdict found = in_ring(trial, {}, 2 * lemma, [&] {
    const ExactBox box(trial, {});
    return ExactVerdict{holds_at((!box.axioms()) | box.admitted, box.exact(point)) ? Verdict::holds
                                                                                   : Verdict::inconclusive};
  });
  return !trial.premise() || found.verdict == Verdict::holds;
}

}  // namespace bifold::analysis
