#include "bifold/model/readers/elaboration.hpp"

#include <algorithm>
#include <limits>

#include "bifold/core/support/numbers.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/data_file.hpp"
#include "bifold/model/readers/expander.hpp"
#include "bifold/model/readers/settings.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

/// A statement about one element counts above one about a range, and that above one about a whole array.
int specificity(const Statement& statement) {
  if (statement.subscripts.empty()) return 0;
  return std::ranges::count(statement.subscripts, Form::range, &Term::form) > 0 ? 1 : 2;
}

/// For each element, the statement of one role that speaks of it, if any.
using Choices = std::vector<const Statement*>;

class Elaboration {
 public:
  Elaboration(const Source& source, std::vector<Statement> statements)
      : source_(source), statements_(std::move(statements)), names_(source, statements_) {
    model_.path = source.path;
    model_.source = source.text;
  }

  Model run(const Overrides& overrides, std::span<const HeldLet> held) {
    model_.data = overrides.data;
    load_tables();
    std::vector<ResolvedSetting> changes;
    changes.reserve(overrides.set.size());
    std::vector<Parameter> free_starts;
    for (const Setting& setting : overrides.set) {
      ResolvedSetting& change = changes.emplace_back(interpret(setting, names_, model_));
      if (!setting.is_free) continue;
      free_starts.push_back({setting.name + "(0)", model_.graph.input(), change.value});
      change.value = free_starts.back().symbol;
    }
    lay_out(changes);
    attach_initial_values();
    for (const ResolvedSetting& change : changes) apply_change(change, elements_);

    const std::vector<Parameter> former_lets = free_lets(held);
    add_definitions();
    for (const Parameter& parameter : former_lets) {
      std::erase_if(model_.quantities, [&](const Quantity& quantity) { return quantity.name == parameter.name; });
      model_.parameters.push_back(parameter);
    }
    std::ranges::copy(free_starts, std::back_inserter(model_.parameters));
    add_states();
    add_domains();
    add_infections(!overrides.infected.empty());
    add_events();
    for (const Symbol& symbol : names_.symbols()) {
      if (symbol.role == Role::function && !symbol.called) expander_.check_function(*symbol.definitions.front());
    }
    check_values();
    return std::move(model_);
  }

 private:
  [[nodiscard]] const Symbol& symbol(std::uint32_t number) const { return names_.symbols()[number]; }

  void load_tables() {
    for (const Statement& statement : statements_) {
      if (!statement.table) continue;
      const TableSource& table = *statement.table;
      std::vector<Expr> knots, values;
      for (const auto [x, y] :
           read_points(data_file(source_, table.position, table.file, model_.data), table.file, table.headings)) {
        knots.push_back(decimal(model_.graph, x));
        values.push_back(decimal(model_.graph, y));
      }
      const auto rule = table.is_smooth ? Interpolant::Rule::monotone : Interpolant::Rule::linear;
      expander_.tabulate(*names_.find(statement.name),
                         {model_.graph, std::move(knots), values, rule, Interpolant::Ends::level});
    }
  }

  /// Gives each an input in place of its formula, unless a size or a range has used that already.
  std::vector<Parameter> free_lets(std::span<const HeldLet> held) {
    std::vector<Parameter> parameters;
    for (const auto& [name, value] : held) {
      for (const std::uint32_t element : elements_.of(*names_.find(array_name(name)))) {
        if (elements_[element].value || elements_.name(element) != name) continue;
        parameters.push_back({name, model_.graph.input(), decimal(model_.graph, value)});
        elements_[element].value = parameters.back().symbol;
      }
    }
    return parameters;
  }

  /// Sizes and scalar `let`s come first, as the ranges of the rest may use them.
  void lay_out(const std::vector<ResolvedSetting>& changes) {
    const auto is_early = [](const Symbol& one) {
      return one.rank == 0 && (one.role == Role::size || one.role == Role::let);
    };
    for (std::uint32_t number = 0; number < names_.symbols().size(); ++number) {
      if (is_early(symbol(number))) define(number);
    }
    for (const ResolvedSetting& change : changes) {
      if (symbol(change.symbol).role == Role::size) apply_change(change, elements_);
    }
    std::vector<bool> defined(names_.symbols().size(), false);
    for (const Statement& statement : statements_) {
      if (statement.role == Role::event) continue;
      const std::uint32_t number = *names_.find(statement.name);
      const Symbol& named = symbol(number);
      if (defined[number] || statement.role != named.role || is_early(named) || named.role == Role::function) continue;
      defined[number] = true;
      define(number);
    }
    for (const std::uint32_t state : states_) elements_.add_initial(state);
    expander_.finish_layout();
    if (states_.empty()) refuse_no_states();
  }

  void define(std::uint32_t number) {
    std::vector<Element> pieces;
    for (const Statement* statement : symbol(number).definitions) {
      for (const Index& index : expander_.indices(*statement)) pieces.push_back({statement, number, index});
    }
    elements_.define(number, std::move(pieces));
    for (const std::uint32_t element : elements_.of(number)) {
      const Role role = elements_[element].statement->role;
      if (role != Role::equation && role != Role::parameter) continue;
      elements_[element].input = model_.graph.input();
      (role == Role::equation ? states_ : parameters_).push_back(element);
    }
  }

  [[noreturn]] void refuse_no_states() const {
    const auto equation = std::ranges::find(statements_, Role::equation, &Statement::role);
    if (equation != statements_.end()) {
      source_.fail(equation->position, "the model has no states, as the ranges of its equations are empty");
    }
    throw InputError(text("{}: the model has no equations; write one for each state, such as x' = -x", source_.path));
  }

  /// The states that an init, domain, infected or infection statement names.
  std::vector<std::uint32_t> targets(const Statement& statement) {
    const std::uint32_t array = *names_.find(statement.name);
    const auto is_state = [&](std::uint32_t element) { return elements_[element].statement->role == Role::equation; };
    std::vector<std::uint32_t> found;
    if (statement.subscripts.empty()) {
      std::ranges::copy_if(elements_.of(array), std::back_inserter(found), is_state);
      return found;
    }
    for (const Index& index : expander_.indices(statement)) {
      const auto element = elements_.find(array, index);
      if (!element) source_.fail(statement.position, elements_.describe_absence(array, index));
      if (!is_state(*element)) {
        source_.fail(statement.position, text("{} is a boundary value, and only a state has {}",
                                              elements_.name(*element), role_name(statement.role)));
      }
      found.push_back(*element);
    }
    return found;
  }

  Choices choose(Role role) {
    std::vector<const Statement*> candidates;
    for (const Statement& statement : statements_) {
      if (statement.role == role) candidates.push_back(&statement);
    }
    std::ranges::sort(candidates, {}, [](const Statement* one) { return std::pair(specificity(*one), one->position); });
    Choices chosen(elements_.size(), nullptr);
    for (const Statement* statement : candidates) {
      for (const std::uint32_t state : targets(*statement)) {
        if (chosen[state] != nullptr && specificity(*chosen[state]) == specificity(*statement)) {
          source_.fail(statement->position,
                       text("'{}' already has {}, on line {}; remove one of the two", elements_.name(state),
                            role_name(role), source_.line(chosen[state]->position)));
        }
        chosen[state] = statement;
      }
    }
    return chosen;
  }

  void attach_initial_values() {
    const Choices chosen = choose(Role::init);
    for (const std::uint32_t state : states_) {
      Element& initial = elements_[elements_[state].initial];
      initial.statement = chosen[state];
      if (initial.statement != nullptr) initial.value.reset();
    }
  }

  void add_definitions() {
    for (const std::uint32_t element : parameters_) {
      model_.parameters.push_back({elements_.name(element), elements_[element].input, expander_.value(element)});
    }
    for (std::uint32_t number = 0; number < names_.symbols().size(); ++number) {
      for (const std::uint32_t element : elements_.of(number)) {
        const Statement& statement = *elements_[element].statement;
        if (statement.role != Role::size && statement.role != Role::let) continue;
        const Expr value = expander_.value(element);
        if (symbol(number).role == Role::let) model_.quantities.push_back({elements_.name(element), value});
        if (statement.role != Role::size) continue;
        model_.sizes.push_back({statement.name, static_cast<long>(*model_.graph.value(value))});
        if (model_.sizes.back().value < 0) source_.fail(statement.position, "a size cannot be negative");
      }
    }
  }

  void add_states() {
    const Expr lower = model_.graph.constant(-infinity), upper = model_.graph.constant(infinity);
    model_.states.reserve(states_.size());
    for (const std::uint32_t state : states_) {
      model_.states.push_back({elements_.name(state), elements_[state].input, expander_.value(state),
                               expander_.value(elements_[state].initial), lower, upper});
    }
  }

  void add_domains() {
    domains_ = choose(Role::domain);
    for (std::size_t k = 0; k < states_.size(); ++k) {
      const Statement* domain = domains_[states_[k]];
      if (domain == nullptr) continue;
      model_.states[k].lower = expander_.expand(domain->values[0], Role::domain, elements_[states_[k]].index);
      model_.states[k].upper = expander_.expand(domain->values[1], Role::domain, elements_[states_[k]].index);
    }
  }

  /// Where the infected are named from outside the file, annotate_states checks them.
  void add_infections(bool named_outside) {
    const Choices infected = choose(Role::infected), infections = choose(Role::infection);
    for (std::size_t k = 0; k < states_.size(); ++k) {
      State& state = model_.states[k];
      state.infected = infected[states_[k]] != nullptr;
      const Statement* infection = infections[states_[k]];
      if (infection == nullptr) continue;
      if (!state.infected && !named_outside) {
        source_.fail(infection->position,
                     text("'{}' has new infections but is not infected; list it after 'infected'", state.name));
      }
      state.infection = expander_.expand(infection->values.front(), Role::infection, elements_[states_[k]].index);
    }
  }

  void add_events() {
    for (const Statement& statement : statements_) {
      if (statement.role != Role::event) continue;
      const std::string name = text("the event on line {}", source_.line(statement.position));
      for (const Index& index : expander_.indices(statement)) {
        const auto formula = [&](std::size_t k) {
          return expander_.expand(statement.values[k], Role::equation, index);
        };
        ResetEvent event{name, formula(0)};
        for (std::size_t k = 1; k < statement.values.size(); k += 2) {
          const Term& target = statement.values[k];
          const Expr state = formula(k);
          const bool is_named =
              (target.form == Form::name || target.form == Form::index) && target.binding.kind == Binding::Kind::symbol;
          if (!is_named || symbol(target.binding.number).role != Role::equation ||
              std::ranges::count(model_.states, state, &State::symbol) == 0) {
            source_.fail(target.position,
                         "only a state can be reset; to change a parameter k, make it one by k' = 0 and 'init'");
          }
          if (std::ranges::count(event.resets, state, &Reset::state) > 0) {
            source_.fail(target.position,
                         "this state is reset twice, and all right sides are taken before the reset; keep one");
          }
          event.resets.push_back({state, formula(k + 1)});
        }
        model_.events.push_back(std::move(event));
      }
    }
  }

  /// At the values that the parameters have now.
  void check_values() {
    const std::vector<double> parameters = parameter_values(model_);
    const std::vector<double> values =
        evaluate_all(model_.graph, members(model_.parameters, &Parameter::symbol), parameters);
    for (std::size_t k = 0; k < parameters_.size(); ++k) {
      require_finite(parameters[k], parameters_[k], "the parameter");
    }
    for (std::size_t k = 0; k < states_.size(); ++k) {
      const State& state = model_.states[k];
      require_finite(values[state.initial], elements_[states_[k]].initial, "the initial value of");
      const double lower = values[state.lower], upper = values[state.upper];
      if (lower <= upper && lower < infinity && upper > -infinity) continue;
      source_.fail(
          domains_[states_[k]]->values.front().position,
          text("the domain of '{}' is empty: [{}, {}]; the lower bound comes first", state.name, lower, upper));
    }
  }

  void require_finite(double value, std::uint32_t element, std::string_view what) {
    if (std::isfinite(value)) return;
    source_.fail(elements_[element].statement->position,
                 text("{} '{}' is {}; it must be a finite number", what, elements_.name(element),
                      std::isnan(value) ? "undefined" : "infinite"));
  }

  const Source& source_;
  std::vector<Statement> statements_;
  Names names_;
  Model model_;
  Elements elements_{source_, names_};
  Expander expander_{source_, names_, elements_, model_};
  std::vector<std::uint32_t> states_, parameters_;  ///< Their elements, in the model's order.
  Choices domains_;
};

}  // namespace

Model elaborate(const Source& source, std::vector<Statement> statements, const Overrides& overrides,
                std::span<const HeldLet> held) {
  return Elaboration(source, std::move(statements)).run(overrides, held);
}

}  // namespace bifold
