#include "bifold/workflows/analysis/box_proof.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/rigorous_model.hpp"
#include "bifold/dynamics/symbolic/hurwitz.hpp"
#include "bifold/dynamics/theorems/attraction.hpp"

namespace bifold::analysis {
namespace {

using namespace algebra;

/// A box and a premise in exact terms, with the runs of a claim. It needs a ring.
class ExactBox {
 public:
  /// If `is_general`, the parameters outside the box are symbols too, of which only the signs are known.
  ExactBox(Trial& trial, std::span<const Query* const> queries, bool is_general = false)
      : numerals(long_numerals_in(trial.own().model, trial.own().request.overrides, expressions_of(trial.claim()))),
        interpreter([this](const Subject& subject) -> ExactRun& { return run(subject); }, numerals),
        trial_(trial),
        is_general_(is_general) {
    for (const Query* query : queries) differentiated_parameters(query->program().root, differentiated_);
    if (trial.premise()) differentiated_parameters(trial.premise()->program().root, differentiated_);
    for (const BoxSide& side : trial.box()) add_side(side);
    interpreter.context = admitted;
    if (!trial.premise()) return;
    const PiecewiseValue premise = interpreter.value(trial.premise()->program());
    // What is not known of another run's answer may still be true.
    const std::vector<bool>& used = trial.premise()->program().used;
    interpreter.context = propagated(admitted & (std::ranges::count(used, true) > 1 ? !premise.no() : premise.yes()));
    admitted &= premise.yes();
    for (auto& [key, own] : runs_) own.assume(interpreter.context);
  }

  ExactRun& run(const Subject& subject) {
    const std::pair key{subject.request, subject.name};
    if (const auto found = runs_.find(key); found != runs_.end()) return found->second;
    const Model& model = *subject.model;
    std::map<std::size_t, Rational> given;
    for (const std::size_t side : trial_.sides_of(subject))
      given.emplace(parameter_index(model, trial_.box()[side].parameter), sides_[side]);
    const std::vector<double> values = parameter_values(model);
    const std::vector<bool> is_exponent = exponents_of_states(model);
    for (std::size_t p = 0; is_general_ && p < values.size(); ++p) {
      const auto& [name, symbol, definition] = model.parameters[p];
      const std::optional<mpq_class> number =
          model.graph[definition].known ? Translation(model.graph, numerals)(definition).as_number() : std::nullopt;
      if (given.contains(p) || is_exponent[p] || !number || *number <= 0) continue;
      const auto [entry, is_new] = general_.try_emplace({name, *number});
      given[p] = is_new ? entry->second = Rational::of(new_unknown(name, values[p], positive)) : entry->second;
    }
    const std::vector<double> own = long_numerals_in(model, subject.request->overrides, expressions_of(trial_.claim()));
    ExactRun& made = runs_.try_emplace(key, subject, given, differentiated_, own).first->second;
    made.assume(interpreter.context);
    return made;
  }

  [[nodiscard]] Condition axioms() const {
    Condition all = interpreter.axioms;
    for (const auto& [key, own] : runs_) all &= own.axioms;
    return all;
  }

  /// What is known of the parameters, and of the unknowns that stand for roots.
  [[nodiscard]] Condition known() const { return interpreter.context & axioms(); }

  [[nodiscard]] Condition defined() const {
    Condition all;
    for (const auto& [key, own] : runs_) all &= own.defined();
    return all;
  }

  /// The values of the box's unknowns, with typical ones for those that it lacks.
  [[nodiscard]] ExactPoint in_box(const ExactPoint& point) const {
    ExactPoint kept;
    for (const Rational& side : sides_) {
      for (const Variable x : side.variables())
        kept[x] = point.contains(x) ? point.at(x) : decimal_of(meaning(x).typical);
    }
    return kept;
  }

  [[nodiscard]] ExactPoint exact(const BoxPoint& doubles) const {
    ExactPoint point;
    for (std::size_t k = 0; k < sides_.size(); ++k) {
      for (const Variable x : sides_[k].variables()) point[x] = decimal_of(doubles[k]);
    }
    return point;
  }

  [[nodiscard]] BoxPoint doubles(const ExactPoint& point) const {
    WidePoint there(in_box(point));
    BoxPoint values;
    for (const Rational& side : sides_) values.push_back(with_digits(there.number(side), 15));
    return values;
  }

  /// A refutation, if `fails` is proved to hold at a point near the given one.
  [[nodiscard]] ExactVerdict refutation(const Condition& fails, const ExactPoint& near, std::string words) const {
    const Condition wanted = (!axioms()) | (admitted & defined() & fails);
    const auto is_example = [&](const ExactPoint& point) { return holds_at(wanted, point); };
    if (const ExactPoint point = tidied(in_box(near), is_example); is_example(point))
      return {Verdict::refuted, std::move(words), written(point), doubles(point)};
    // The point may have the equilibria that the flags stand for.
    Condition shown;
    for (const auto& [witness, flag] : interpreter.flags) shown &= holds_at(witness, near) ? flag : true;
    if (shown.is_true() || !holds_at((!shown) | wanted, in_box(near))) return {.point = doubles(near)};
    return {Verdict::refuted, std::move(words), written(in_box(near)), doubles(near)};
  }

  /// Why nothing can be proved of the premise; empty if some parameters are known to meet it.
  [[nodiscard]] std::optional<ExactVerdict> vacuity() const {
    const Decision some = decide(admitted & axioms(), lemma);
    if (some.is_possible()) return std::nullopt;
    return ExactVerdict{.words = some.is_impossible() ? "no parameters of the box meet the premise"
                                                      : "no parameters were found that meet the premise",
                        .is_vacuous = some.is_impossible()};
  }

  [[nodiscard]] bool has_general_parameters() const { return !general_.empty(); }

  std::vector<double> numerals;
  ExactInterpreter interpreter;
  Condition admitted;  ///< The box and the premise.

 private:
  void add_side(const BoxSide& side) {
    const auto is_it = [&](const State& state) {
      return state.name == side.parameter || array_name(state.name) == side.parameter;
    };
    if (std::ranges::any_of(trial_.own().model.states, is_it))
      throw Obstacle("nothing is proved over a box of initial values");
    if (side.lower == side.upper) return sides_.emplace_back(decimal_of(side.lower)), void();
    const Signs signs = side.lower >= 0 ? positive : side.upper <= 0 ? negative : any_sign;
    const Rational& x =
        sides_.emplace_back(Rational::of(new_unknown(side.parameter, with_digits(side.typical(), 15), signs)));
    if (std::isfinite(side.lower)) admitted &= has_sign(x - Rational(decimal_of(side.lower)), non_negative);
    if (std::isfinite(side.upper)) admitted &= has_sign(x - Rational(decimal_of(side.upper)), non_positive);
  }

  Trial& trial_;
  bool is_general_;
  Rationals sides_;
  std::set<std::string> differentiated_;
  std::map<std::pair<std::string, mpq_class>, Rational> general_;
  std::map<std::pair<const Request*, std::string>, ExactRun> runs_;
};

/// Does the work in a ring of its own, and turns an obstacle into a reason.
template <typename Work>
ExactVerdict in_ring(const Trial& trial, std::span<const Query* const> queries, std::size_t work,
                     const Work& task) try {
  std::vector<const Model*> models{&trial.own().model};
  for (std::size_t k = 1; k < trial.subjects().size(); ++k) {
    const auto uses = [k](const Query* query) { return query->uses(k); };
    if (std::ranges::any_of(queries, uses) || (trial.premise() && trial.premise()->uses(k)))
      models.push_back(trial.subjects()[k].model);
  }
  Symbols symbols(variables_for(models), work);
  return task();
} catch (const Obstacle& obstacle) {
  return {.words = obstacle.what()};
}

std::string by_methods(const std::set<std::string>& methods) {
  return "by exact algebra" +
         (methods.empty() ? "" : ", with " + join(std::vector(methods.begin(), methods.end()), " and "));
}

ExactVerdict decide_value(ExactBox& box, const Trial& trial, const Criterion& criterion, std::size_t work) {
  const PiecewiseValue value = criterion.exactly(box.interpreter);
  const Condition fails = value.no() | value.missing;
  const Decision decision = decide(box.known() & ((!value.yes()) | value.missing | !box.defined()), work);
  if (decision.is_impossible()) return {Verdict::holds, by_methods(decision.methods)};
  if (!decision.is_possible()) return {.words = "it was not decided within the work that a claim is allowed"};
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

ExactVerdict decide_exactly(Trial& trial, const FlowClaim& claim, bool may_prove) {
  const std::array<const Query*, 1> queries{claim.rest.data()};

  return in_ring(trial, std::span(queries).first(claim.rest.empty() ? 0 : 1), claim_work, [&] {
    ExactBox box(trial, {});
    if (std::optional<ExactVerdict> vacuous = box.vacuity()) return *vacuous;
    return claim.rest.empty() ? decide_invariant(box, claim, trial) : decide_attraction(box, claim, trial, may_prove);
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
