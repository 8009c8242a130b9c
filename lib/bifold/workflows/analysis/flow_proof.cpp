// The exact verdicts on `invariant` and `attracts`.

#include <algorithm>

#include "bifold/dynamics/symbolic/hurwitz.hpp"
#include "bifold/dynamics/theorems/attraction.hpp"
#include "bifold/workflows/analysis/box_proof.hpp"
#include "bifold/workflows/analysis/exact_box.hpp"

namespace bifold::analysis {
namespace {

using namespace algebra;

Translation translation_of(const claims::StateFormula& formula, ExactBox& box, const Trial& trial,
                           const Rationals& rest = {}) {
  Translation translate = box.run(trial.subjects()[0]).model().translation(formula.graph);
  for (std::size_t i = 0; i < rest.size(); ++i) translate.bind(formula.rest[i], rest[i]);
  if (formula.r0 != Graph::zero) {
    const PiecewiseValue r0 = box.interpreter.value(Query({"", "R0", false}, trial.plain_subjects()).program());
    if (r0.pieces.size() != 1 || !implies(box.known(), r0.pieces[0].when, lemma))
      throw Obstacle("R0 has no one formula over the box");
    translate.bind(formula.r0, r0.pieces[0].value);
  }
  return translate;
}

StateRegion region_of(const FlowClaim& claim, ExactBox& box, const Trial& trial) {
  if (!claim.region) return {};
  if (!claim.region->is_conjunction)
    throw Obstacle("only a region of inequalities joined by 'and' is proved invariant");
  Translation translate = translation_of(*claim.region, box, trial);
  StateRegion region;
  for (const auto& [g, is_strict] : claim.region->inequalities) region.push_back({translate(g), is_strict});
  return region;
}

ExactVerdict decide_invariant(ExactBox& box, const FlowClaim& claim, const Trial& trial) {
  const ExactModel& model = box.run(trial.subjects()[0]).model();
  const StateRegion region = region_of(claim, box, trial);
  StateRegion kept;
  if (!implies(box.known(), box.defined(), lemma))
    return {.words = "the model has no meaning for some parameters of the box"};
  if (is_impossible(box.known() & model.on_level() & model.in_domain() & in_region(region), glance))
    return {.words = "the region is empty", .is_vacuous = true};
  const ProofAttempt proof = prove_invariant(model, box.known(), region, kept);
  if (proof.outcome == ProofAttempt::Outcome::proved) return {Verdict::holds, proof.words};
  ExactPoint point = box.in_box(proof.counterexample);
  if (proof.outcome == ProofAttempt::Outcome::open || !holds_at((!box.axioms()) | box.admitted, point))
    return {.words = proof.words};
  for (const Variable x : model.states) {
    if (proof.counterexample.contains(x)) point[x] = proof.counterexample.at(x);
  }
  return {Verdict::refuted, proof.words, written(point)};
}

/// Another equilibrium in the interior stays where it is. A stable one on its edge attracts an open set, and one that
/// is unstable attracts none.
ExactVerdict refute_attraction(ExactBox& box, const FlowClaim& claim, const Trial& trial,
                               const ExactInterpreter::Chosen& target) {
  ExactRun& run = box.run(trial.subjects()[0]);
  const ExactModel& model = run.model();
  StateRegion region = region_of(claim, box, trial);
  std::ranges::copy(domain_faces(model), std::back_inserter(region));
  const auto spectrum = [&](const Rationals& x) {
    return characteristic_factors(substituted(model.jacobian(), model.at(x)));
  };
  const auto is_unstable = [&](const Rationals& x) {
    Condition holds = false;
    for (const Monic& factor : spectrum(x)) holds |= has_unstable_root(factor);
    return holds & substituted(model.is_smooth(), model.at(x));
  };
  const auto any_other = [&](const Rationals& x, const auto& is_rival) {
    Condition holds = false;
    for (const auto& [values, exists] : run.equilibria().singles) {
      Condition differs = false;
      for (std::size_t i = 0; i < x.size(); ++i) differs |= has_sign(values[i] - x[i], nonzero);
      if (!differs.is_false()) holds |= exists & differs & is_rival(values);
    }
    return holds;
  };
  const auto is_inside = [&](const Rationals& x) { return substituted(in_interior(region), model.at(x)); };
  const auto attracts = [&](const Rationals& x) {
    return substituted(in_closure(region) & model.is_smooth(), model.at(x)) &
           is_hurwitz(substituted(model.jacobian(), model.at(x)));
  };
  const auto is_flat = [&](const RegionFace& face) {
    return std::ranges::none_of(model.states,
                                [&](Variable x) { return depends_on(derivative(face.g, x), model.states); });
  };
  const std::array<std::pair<const char*, std::function<Condition(const Rationals&)>>, 3> rivals{{
      {"another equilibrium lies in the interior", [&](const Rationals& x) { return any_other(x, is_inside); }},
      {"the equilibrium is unstable", is_unstable},
      {"another equilibrium is stable",
       [&](const Rationals& x) { return std::ranges::all_of(region, is_flat) ? any_other(x, attracts) : false; }},
  }};
  ExactVerdict verdict;
  for (const auto& [words, rival] : std::span(rivals).first(has_equation(region) ? 1 : 3)) {
    attempt(2 * lemma, [&, &words = words, &rival = rival] {
      Condition fails = false;
      for (const ExactInterpreter::Site& site : target.sites) fails |= site.is & rival(site.values);
      const Decision found = decide(box.known() & box.admitted & fails, lemma);
      if (!found.is_possible()) return;
      verdict = box.refutation(fails, found.point, words);
      const Condition has_room =
          substituted(in_interior(region) & model.on_level(), as_substitution(box.exact(verdict.point)));
      if (!decide(has_room, lemma).is_possible()) verdict = {};
    });
    if (verdict.verdict == Verdict::refuted) return verdict;
  }
  return {};
}

ExactVerdict attraction_in(ExactBox& box, const FlowClaim& claim, const Trial& trial, const std::vector<Signs>& rest) {
  ExactModel& model = box.run(trial.subjects()[0]).model();
  AttractionClaim attraction{{}, region_of(claim, box, trial), rest};
  if (claim.function)
    attraction.function = [&](const Rationals& at) {
      return translation_of(*claim.function, box, trial, at)(claim.function->value);
    };
  // The axioms of the equilibria's roots say nothing of the parameters.
  attraction.premise = box.interpreter.context;
  for (const Subject& subject : trial.subjects()) {
    if (subject.request->command == Command::r0) attraction.premise &= box.run(subject).axioms;
  }
  const ProofAttempt proof = prove_attraction(model, attraction);
  return {.verdict = proof.outcome == ProofAttempt::Outcome::proved ? Verdict::holds : Verdict::inconclusive,
          .words = proof.words,
          .function = proof.function};
}

ExactVerdict decide_attraction(ExactBox& box, const FlowClaim& claim, Trial& trial, bool may_prove) {
  const ExactInterpreter::Chosen target = box.interpreter.point(claim.rest[0].program());
  Condition exists = false;
  std::set<std::vector<Signs>> patterns;
  for (const ExactInterpreter::Site& site : target.sites) {
    exists |= site.is;
    std::vector<Signs> signs;
    for (const Rational& x : site.values)
      signs.push_back(x.is_zero()                                                        ? zero
                      : implies(box.known() & site.is, has_sign(x, positive), lemma / 4) ? positive
                                                                                         : any_sign);
    patterns.insert(signs);
  }
  ExactVerdict verdict{.words =
                           "the equilibrium was not shown to exist, and to be the one meant, for all the parameters"};
  if (!implies(box.known(), exists & box.defined(), lemma)) {
    const Decision lacks = decide(box.known() & box.admitted & target.missing, lemma);
    ExactVerdict refuted =
        lacks.is_possible() ? box.refutation(target.missing, lacks.point, "there is no such equilibrium") : verdict;
    if (refuted.verdict == Verdict::refuted) return refuted;
    patterns.clear();
  }
  for (const std::vector<Signs>& rest : may_prove ? patterns : decltype(patterns)()) {
    // The theorem for all positive parameters is often easier than for some of them, as they can then be solved for.
    verdict = {};
    attempt(Ring::current().work_left() / 3, [&] {
      ExactBox general(trial, {}, true);
      (void)general.run(trial.subjects()[0]);
      if (general.has_general_parameters()) verdict = attraction_in(general, claim, trial, rest);
    });
    if (verdict.verdict != Verdict::holds) {
      const std::string obstacle =
          attempt(Ring::current().work_left() * 2 / 3, [&] { verdict = attraction_in(box, claim, trial, rest); });
      if (!obstacle.empty()) verdict = {.words = obstacle};
    }
    if (verdict.verdict != Verdict::holds) break;
  }
  if (verdict.verdict == Verdict::holds) return verdict;
  ExactVerdict refuted = refute_attraction(box, claim, trial, target);
  return refuted.verdict == Verdict::refuted ? refuted : verdict;
}

}  // namespace

ExactVerdict decide_exactly(Trial& trial, const FlowClaim& claim, bool may_prove) {
  const std::array<const Query*, 1> queries{claim.rest.data()};

  return in_ring(trial, std::span(queries).first(claim.rest.empty() ? 0 : 1), claim_work, [&] {
    ExactBox box(trial, {});
    if (std::optional<ExactVerdict> vacuous = box.vacuity()) return *vacuous;
    return claim.rest.empty() ? decide_invariant(box, claim, trial) : decide_attraction(box, claim, trial, may_prove);
  });
}

}  // namespace bifold::analysis
