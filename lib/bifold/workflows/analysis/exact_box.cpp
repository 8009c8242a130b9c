#include "bifold/workflows/analysis/exact_box.hpp"

#include <algorithm>

#include "bifold/dynamics/proof/rigorous_model.hpp"

namespace bifold::analysis {

using namespace algebra;

namespace {

void require_as_written(const Model& model, const Request& request, const Trial& trial) {
  if (!is_read_as_written(model, request.overrides, expressions_of(trial.claim())))
    throw Obstacle("rounding may have changed a number as it was read");
}

}  // namespace

ExactBox::ExactBox(Trial& trial, std::span<const Query* const> queries, bool is_general)
    : numerals(long_numerals_in(trial.own().model, trial.own().request.overrides, expressions_of(trial.claim()))),
      interpreter([this](const Subject& subject) -> ExactRun& { return run(subject); }, numerals),
      trial_(trial),
      is_general_(is_general) {
  require_as_written(trial.own().model, trial.own().request, trial);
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

ExactRun& ExactBox::run(const Subject& subject) {
  const std::pair key{subject.request, subject.name};
  if (const auto found = runs_.find(key); found != runs_.end()) return found->second;
  const Model& model = *subject.model;
  require_as_written(model, *subject.request, trial_);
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

Condition ExactBox::axioms() const {
  Condition all = interpreter.axioms;
  for (const auto& [key, own] : runs_) all &= own.axioms;
  return all;
}

Condition ExactBox::defined() const {
  Condition all;
  for (const auto& [key, own] : runs_) all &= own.defined();
  return all;
}

ExactPoint ExactBox::in_box(const ExactPoint& point) const {
  ExactPoint kept;
  for (const Rational& side : sides_) {
    for (const Variable x : side.variables())
      kept[x] = point.contains(x) ? point.at(x) : decimal_of(meaning(x).typical);
  }
  return kept;
}

ExactPoint ExactBox::exact(const BoxPoint& doubles) const {
  ExactPoint point;
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    for (const Variable x : sides_[k].variables()) point[x] = decimal_of(doubles[k]);
  }
  return point;
}

BoxPoint ExactBox::doubles(const ExactPoint& point) const {
  WidePoint there(in_box(point));
  BoxPoint values;
  for (const Rational& side : sides_) values.push_back(with_digits(there.number(side), 15));
  return values;
}

ExactVerdict ExactBox::refutation(const Condition& fails, const ExactPoint& near, std::string words) const {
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

std::optional<ExactVerdict> ExactBox::vacuity() const {
  const Decision some = decide(admitted & axioms(), lemma);
  if (some.is_possible()) return std::nullopt;
  return ExactVerdict{.words = some.is_impossible() ? "no parameters of the box meet the premise"
                                                    : "no parameters were found that meet the premise",
                      .is_vacuous = some.is_impossible()};
}

void ExactBox::add_side(const BoxSide& side) {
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

ExactVerdict in_ring(const Trial& trial, std::span<const Query* const> queries, std::size_t work,
                     const std::function<ExactVerdict()>& task) try {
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

}  // namespace bifold::analysis
