#include "bifold/model/readers/xppaut/xppaut.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

#include "bifold/core/expression/removable.hpp"
#include "bifold/core/support/numbers.hpp"
#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/data_file.hpp"
#include "bifold/model/readers/holding.hpp"
#include "bifold/model/readers/overrides.hpp"
#include "bifold/model/readers/xppaut/compiler.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace xppaut {
namespace {

/// One guarded quotient may uncover another.
constexpr int most_guard_rounds = 4;

class Assembly {
 public:
  Assembly(const Source& source, const Overrides& overrides)
      : overrides_(overrides), messages_(source), declarations_(read_declarations(messages_, overrides.data)) {
    model_.data = declarations_.data;
    model_.path = source.path;
    model_.source = source.text;
    for (const Declaration& one : declarations_.all) {
      if (one.kind == Kind::auxiliary) outputs_.insert(one.name);
    }
  }

  Model run(std::span<const HeldLet> held) {
    if (model_.states.empty()) {
      throw InputError(text("{}: the model has no equations; write one for each state, such as x'=-x", model_.path));
    }
    for (const auto& [name, value] : held) {
      const Declaration* formula = compiler_.find(name);
      if (formula == nullptr || (formula->kind != Kind::fixed && formula->kind != Kind::derived)) continue;
      compiler_.hold(*formula, decimal(model_.graph, value));
      held_.insert(name);
    }
    set_initial_values(overrides_.set);
    add_formulas();
    for (int round = 0; round < most_guard_rounds && guard_divisions(); ++round) add_formulas();
    check_initial_values();
    freeze_structural_parameters();
    if (!holds_time(overrides_)) move_start();
    std::ranges::stable_partition(model_.states, std::not_fn(&State::is_parameter));
    model_.warnings = messages_.warnings();
    return std::move(model_);
  }

 private:
  /// The state that an initial value is for, or null.
  State* target(const Declaration& initial) {
    const Declaration* named = compiler_.find(initial.name);
    if (named != nullptr && named->kind == Kind::state) return &compiler_.state(*named);
    if (named == nullptr && !outputs_.contains(initial.name)) {
      messages_.fail(initial.position, text("'{}' has an initial value but no equation{}", initial.name,
                                            did_you_mean(initial.name, members(model_.states, &State::name))));
    }
    messages_.warn(initial.position, text("'{}' is not a state, so this initial value has no effect", initial.name));
    return nullptr;
  }

  /// The settings come before any formula, as the bounds of its sums may use them. Until then the quantities are only
  /// names, for the messages about settings.
  void set_initial_values(std::span<const Setting> settings) {
    for (const Declaration& one : declarations_.all) {
      if (one.kind == Kind::derived || one.kind == Kind::fixed) model_.quantities.push_back({one.name, model_.time});
      if (one.kind != Kind::initial_number) continue;
      if (State* state = target(one)) state->initial = compiler_.value(one);
    }
    apply_settings(model_, settings);
    for (const Declaration& one : declarations_.all) {
      State* state = one.kind == Kind::initial_formula ? target(one) : nullptr;
      const auto is_set = [&](const Setting& setting) { return lowercase(setting.name) == one.name; };
      if (state == nullptr || std::ranges::any_of(settings, is_set)) continue;
      state->initial = compiler_.at_start(compiler_.value(one), one.position);
    }
    for (State& state : model_.states) {
      state.lower = model_.graph.constant(-infinity);
      state.upper = model_.graph.constant(infinity);
    }
  }

  void add_formulas() {
    model_.quantities.clear();
    model_.events.clear();
    std::unordered_map<std::string, std::size_t> places;
    for (const Declaration& one : declarations_.all) {
      if ((one.kind != Kind::derived && one.kind != Kind::fixed) || held_.contains(one.name)) continue;
      const std::optional<Expr> value = for_output(one);
      if (!value) continue;
      places.emplace(one.name, model_.quantities.size());
      model_.quantities.push_back({one.name, *value});
    }
    for (const Declaration& one : declarations_.all) {
      if (one.kind == Kind::state) compiler_.state(one).rate = compiler_.value(one);
      if (one.kind == Kind::auxiliary) add_output(one, places);
      if (one.kind == Kind::event) add_event(one);
    }
  }

  /// What only the output needs must not stop the rest. A rate that uses it is refused in its turn.
  std::optional<Expr> for_output(const Declaration& one) {
    const std::optional<Expr> value = compiler_.value_if_possible(one);
    if (!value) messages_.warn(one.position, text("'{}' needs a delay or a random number, and is left out", one.name));
    return value;
  }

  void add_event(const Declaration& global) {
    try {
      model_.events.push_back(compiler_.event(global));
    } catch (const Unrepresentable&) {
      if (!overrides_.between_events) throw;
      compiler_.recover();
      model_.events.push_back({text("the event on line {}", messages_.source().line(global.position))});
    }
  }

  /// An `aux` may repeat a name. Among the quantities it then stands for that name, as in XPPAUT's output.
  void add_output(const Declaration& output, std::unordered_map<std::string, std::size_t>& places) {
    const std::optional<Expr> possible = for_output(output);
    if (!possible) return;
    const Expr value = *possible;
    const auto [found, is_new] = places.emplace(output.name, model_.quantities.size());
    if (is_new) return model_.quantities.push_back({output.name, value});
    if (std::exchange(model_.quantities[found->second].value, value) == value) return;
    messages_.warn(output.position,
                   text("this hides the other '{}' in the output; rename it to see both", output.name));
  }

  [[nodiscard]] std::vector<double> values_at_start() const {
    return bifold::values_at_start(model_, model_.graph.value(compiler_.start_time()).value_or(0));
  }

  /// The nodes whose being undefined makes a rate or a quantity undefined.
  [[nodiscard]] std::vector<bool> spoiling(const std::vector<double>& values) const {
    std::vector<bool> spoils(values.size(), false);
    for (const State& state : model_.states) spoils[state.rate] = true;
    for (const Quantity& quantity : model_.quantities) spoils[quantity.value] = true;
    for (auto e = static_cast<Expr>(values.size()); e-- > 0;) {
      spoils[e] = spoils[e] && !std::isfinite(values[e]);
      if (spoils[e]) for_each_operand(model_.graph[e], [&](Expr operand) { spoils[operand] = true; });
    }
    return spoils;
  }

  /// XPPAUT divides by a tiny number in place of 0. That is copied only where a run could not start without it, as it
  /// would put a switch into every quotient. Returns whether the formulas must be worked out again.
  bool guard_divisions() {
    const std::vector<double> values = values_at_start();
    const std::vector<bool> spoils = spoiling(values);
    std::vector<Compiler::Division> by_zero;
    for (const Compiler::Division& division : compiler_.divisions()) {
      if (division.is_modulo && values[division.divisor] < 0) {
        messages_.warn(division.position,
                       "as in XPPAUT, mod with a negative divisor is C's fmod, plus the divisor "
                       "where that is negative: mod(-1,-3) is -4");
      }
      if (!division.is_modulo && values[division.divisor] == 0 && spoils[division.result]) by_zero.push_back(division);
    }
    if (by_zero.empty()) return false;
    const std::vector<Expr> limits = remove_singularities(model_.graph, members(by_zero, &Compiler::Division::result));
    const std::vector<double> limit_values = values_at_start();
    std::vector<Expr> guarded;
    for (std::size_t k = 0; k < by_zero.size(); ++k) {
      const bool has_limit = std::isfinite(limit_values[limits[k]]);
      messages_.warn(by_zero[k].position,
                     has_limit ? "this quotient is 0/0 at the start: XPPAUT takes 0 there, and bifold the limit"
                               : "this divisor is 0 at the start; as in XPPAUT, 2.23e-15 stands in for it there");
      if (!has_limit) guarded.push_back(by_zero[k].result);
    }
    if (!guarded.empty()) compiler_.guard(guarded);
    return !guarded.empty();
  }

  void check_initial_values() {
    const std::vector<double> values = values_at_start();
    for (const Declaration& one : declarations_.all) {
      const State* state = one.kind == Kind::initial_formula ? target(one) : nullptr;
      if (state == nullptr || std::isfinite(values[state->initial])) continue;
      messages_.fail(one.position, text("the initial value of '{}' is not a finite number", one.name));
    }
  }

  /// Varying one would not reshape the equations, so each becomes a constant.
  void freeze_structural_parameters() {
    const auto is_structural = [&](const Parameter& one) { return compiler_.structural().contains(one.symbol); };
    std::vector<Parameter> frozen;
    std::ranges::copy_if(model_.parameters, std::back_inserter(frozen), is_structural);
    if (frozen.empty()) return;
    std::erase_if(model_.parameters, is_structural);
    substitute(model_, members(frozen, &Parameter::symbol), members(frozen, &Parameter::definition));
    for (const Parameter& one : frozen) {
      if (std::ranges::count(model_.quantities, one.name, &Quantity::name) > 0) continue;
      model_.quantities.push_back({one.name, one.definition});
    }
  }

  /// Every simulation starts at 0. The file's clock is kept where the rates depend on it and can wait for it.
  void move_start() {
    Graph& graph = model_.graph;
    const Expr start = compiler_.start_time();
    const double t0 = *graph.value(start);
    if (t0 == 0) return;
    const std::size_t position = declarations_.start_time->position;
    const std::vector<bool> uses_time = graph.dependence({&model_.time, 1});
    if (t0 > 0 && std::ranges::any_of(model_.states, [&](const State& state) { return uses_time[state.rate]; })) {
      const Expr is_early = graph.apply(Op::less, model_.time, start);
      for (State& state : model_.states) state.rate = graph.apply(Op::select, is_early, Graph::zero, state.rate);
      messages_.warn(position, text("simulations start at 0, so the states keep their initial values until {}", t0));
      return;
    }
    const Expr clock = graph.add(model_.time, start);
    substitute(model_, {&model_.time, 1}, {&clock, 1});
    messages_.warn(position,
                   text("--until and the times of a simulation count from this start: their 0 is t = {}", t0));
  }

  const Overrides& overrides_;
  Messages messages_;
  Declarations declarations_;
  std::set<std::string> outputs_, held_;
  Model model_;
  Compiler compiler_{declarations_, messages_, model_};
};

}  // namespace
}  // namespace xppaut

Model read_xppaut(const Source& source, const Overrides& overrides, std::span<const HeldLet> held) {
  return xppaut::Assembly(source, overrides).run(held);
}

}  // namespace bifold
