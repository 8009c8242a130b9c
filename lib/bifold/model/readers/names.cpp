#include "bifold/model/readers/names.hpp"

#include <algorithm>

#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/builtins.hpp"
#include "bifold/model/readers/lexer.hpp"

namespace bifold {
namespace {

using Kind = Binding::Kind;

bool defines(const Statement& statement) { return statement.role <= Role::equation; }

std::string indices(std::size_t count) {
  return count == 0 ? "no index" : text("{} {}", count, count == 1 ? "index" : "indices");
}

std::optional<Binding> built_in(std::string_view name) {
  if (name == "t") return Binding{Kind::time};
  if (name == "if") return Binding{Kind::choice};
  if (name == "sum") return Binding{Kind::sum};
  const auto found = std::ranges::find(builtins(), name, &Builtin::name);
  if (found == builtins().end()) return std::nullopt;
  return Binding{Kind::builtin, static_cast<std::uint32_t>(found - builtins().begin())};
}

bool is_function(Binding binding, const std::vector<Symbol>& symbols) {
  if (binding.kind == Kind::symbol) return symbols[binding.number].role == Role::function;
  if (binding.kind == Kind::builtin) return builtins()[binding.number].arguments > 0;
  return binding.kind == Kind::choice || binding.kind == Kind::sum;
}

}  // namespace

std::string_view role_name(Role role) {
  switch (role) {
    case Role::size: return "a size";
    case Role::parameter: return "a parameter";
    case Role::let: return "a 'let'";
    case Role::function: return "a function";
    case Role::equation: return "a state";
    case Role::init: return "an initial value";
    case Role::domain: return "a domain";
    case Role::infected: return "a place among the infected";
    case Role::event: return "an event";
    case Role::infection: break;
  }
  return "an infection term";
}

std::string describe_circle(std::vector<std::string> names) {
  constexpr std::size_t most_shown = 8;
  const std::string first = names.front();
  if (names.size() == 1) return text("circular definition: {} uses itself", first);
  if (names.size() > most_shown) {
    names.resize(most_shown);
    names.back() = "...";
  }
  names.push_back(first);
  return text("circular definition: {} uses {}", first, join(std::span(names).subspan(1), ", which uses "));
}

Names::Names(const Source& source, std::span<Statement> statements) : source_(source) {
  for (const Statement& statement : statements) {
    if (defines(statement)) declare(statement);
  }
  calls_.resize(symbols_.size());
  for (Statement& statement : statements) {
    if (statement.role == Role::event && statement.subscripts.size() > most_indices) {
      source_.fail(statement.position, text("an event has at most {}", indices(most_indices)));
    }
    if (!defines(statement) && statement.role != Role::event) check_target(statement);
    bind(statement);
  }
  refuse_recursion();
}

std::optional<std::uint32_t> Names::find(std::string_view name) const {
  const auto found = numbers_.find(canonical_name(name));
  return found != numbers_.end() ? std::optional(found->second) : std::nullopt;
}

void Names::declare(const Statement& statement) {
  const std::size_t rank = statement.role == Role::function ? 0 : statement.subscripts.size();
  if (rank > most_indices) source_.fail(statement.position, text("an array has at most {}", indices(most_indices)));
  if (rank > 0 && statement.role == Role::size) source_.fail(statement.position, "a size is one number, not an array");
  const auto [entry, is_new] = numbers_.try_emplace(canonical_name(statement.name), symbols_.size());
  if (is_new) return symbols_.push_back({statement.name, {&statement}, rank, statement.role});

  Symbol& symbol = symbols_[entry->second];
  const bool roles_agree = statement.role == symbol.role || statement.role == Role::let || symbol.role == Role::let;
  if (rank == 0 || rank != symbol.rank || !roles_agree) {
    source_.fail(statement.position,
                 text("'{}' is already defined on line {}, as {}{}; remove or rename one of the two", statement.name,
                      source_.line(symbol.definitions.front()->position), role_name(symbol.role),
                      rank != symbol.rank ? " with " + indices(symbol.rank) : ""));
  }
  symbol.definitions.push_back(&statement);
  if (statement.role != Role::let) symbol.role = statement.role;
}

void Names::check_target(const Statement& statement) const {
  const auto number = find(statement.name);
  if (!number) {
    std::vector<std::string> states;
    for (const Symbol& symbol : symbols_) {
      if (symbol.role == Role::equation) states.push_back(symbol.name);
    }
    std::string remedy = did_you_mean(statement.name, states);
    if (remedy.empty()) remedy = text("; there is no equation {}' = ...", statement.name);
    source_.fail(statement.position, text("unknown state '{}'{}", statement.name, remedy));
  }
  const Symbol& symbol = symbols_[*number];
  if (symbol.role != Role::equation) {
    source_.fail(statement.position, text("'{}' is {}, and only a state has {}", symbol.name, role_name(symbol.role),
                                          role_name(statement.role)));
  }
  if (!statement.subscripts.empty() && statement.subscripts.size() != symbol.rank) {
    source_.fail(statement.position, text("'{}' takes {}", symbol.name, indices(symbol.rank)));
  }
}

void Names::bind_formula(Term& term) {
  function_.reset();
  locals_.assign(most_indices, {});
  bind(term);
}

void Names::bind(Statement& statement) {
  function_ = statement.role == Role::function ? find(statement.name) : std::nullopt;
  locals_.assign(function_ ? statement.subscripts.size() : most_indices, {});
  used_slots_.clear();
  for (std::size_t slot = 0; slot < statement.subscripts.size(); ++slot) {
    Term& subscript = statement.subscripts[slot];
    if (function_ || subscript.form == Form::range) {
      for (Term& bound : subscript.operands) bind(bound);
      add_local(slot, subscript);
    } else if (subscript.form == Form::name && !find(subscript.text) &&
               std::ranges::count(locals_, canonical_name(subscript.text)) == 0) {
      source_.fail(subscript.position, text("unknown name '{0}'; an index needs its range, as in {1}[{0} in 1..n]",
                                            subscript.text, statement.name));
    } else {
      bind(subscript);
    }
  }
  for (Term& value : statement.values) bind(value);
}

void Names::add_local(std::size_t slot, const Term& name) {
  std::string canonical = canonical_name(name.text);
  if (std::ranges::count(locals_, canonical) > 0) {
    source_.fail(name.position, text("'{}' is already an argument or an index here; choose another name", name.text));
  }
  locals_[slot] = std::move(canonical);
}

void Names::bind(Term& term) {
  switch (term.form) {
    case Form::number: return;
    case Form::string: source_.fail(term.position, "a model has no quoted text; write names without quotation marks");
    case Form::member: source_.fail(term.position, "a name cannot hold '.'; use '_', or '*' for a product");
    case Form::range: source_.fail(term.position, "a range stands only on the left of '=', or in sum(i in 1..n, ...)");
    case Form::name:
    case Form::index: return bind_value(term);
    case Form::call: return bind_call(term);
    default:
      for (Term& operand : term.operands) bind(operand);
  }
}

void Names::bind_value(Term& term) {
  Term& name = term.form == Form::name ? term : term.operands.front();
  if (name.form != Form::name) {
    if (name.form == Form::member) bind(name);
    source_.fail(term.position, "only the name of an array takes indices, all in one bracket: u[i, j]");
  }
  term.binding = look_up(name, false);
  if (is_function(term.binding, symbols_)) {
    source_.fail(
        term.position,
        text("'{0}' is a function; call it as {0}(...), or define '{0}' if it is meant as a value", name.text));
  }
  if (term.binding.kind == Kind::local) used_slots_.push_back(term.binding.number);
  const std::size_t rank = term.binding.kind == Kind::symbol ? symbols_[term.binding.number].rank : 0;
  const std::size_t given = term.form == Form::name ? 0 : term.arguments().size();
  if (rank == 0 && given > 0) {
    source_.fail(term.position, text("'{}' is not an array; a product needs '*' and round brackets", name.text));
  }
  if (rank != given) source_.fail(term.position, text("'{}' is an array, and takes {}", name.text, indices(rank)));
  for (std::size_t k = 1; k <= given; ++k) bind(term.operands[k]);
}

void Names::bind_call(Term& call) {
  Term& name = call.operands.front();
  if (name.form != Form::name) {
    if (name.form == Form::member) bind(name);
    source_.fail(call.operands.back().position, "an operator is missing before this bracket; a product needs '*'");
  }
  const bool has_range = call.operands.size() > 1 && call.operands[1].form == Form::range;
  call.binding = name.text == "sum" && has_range ? Binding{Kind::sum} : look_up(name, true);
  const auto [kind, number] = call.binding;
  if (!is_function(call.binding, symbols_)) {
    std::string remedy = text("; a product is written {}*(...)", name.text);
    if (kind == Kind::symbol && symbols_[number].rank > 0) {
      remedy = text("; an element is written {}[...]", name.text);
    } else if (kind == Kind::symbol && symbols_[number].role == Role::equation) {
      remedy += ", and a state stands without (t): delays are not supported";
    } else if (const auto hidden = built_in(name.text); hidden && is_function(*hidden, symbols_)) {
      remedy = "; the model's own name hides the built-in function, so rename it";
    }
    source_.fail(call.position, text("'{}' is not a function{}", name.text, remedy));
  }
  if (kind == Kind::sum) return bind_sum(call);
  if (kind == Kind::choice) check_count(call, 3, false);
  if (kind == Kind::builtin) check_count(call, builtins()[number].arguments, builtins()[number].takes_more);
  if (kind == Kind::symbol) {
    check_count(call, symbols_[number].definitions.front()->subscripts.size(), false);
    symbols_[number].called = true;
    if (function_) calls_[*function_].push_back({number, call.position});
  }
  for (Term& argument : std::span(call.operands).subspan(1)) bind(argument);
}

void Names::bind_sum(Term& sum) {
  const std::span<Term> arguments = std::span(sum.operands).subspan(1);
  const auto is_range = [](const Term& term) { return term.form == Form::range; };
  if (arguments.size() < 2 || arguments.size() > most_indices + 1 ||
      !std::all_of(arguments.begin(), arguments.end() - 1, is_range)) {
    source_.fail(sum.position, text("a sum is written sum(i in 1..n, term), with up to {} ranges", most_indices));
  }
  const std::size_t outer_slots = locals_.size(), earlier_uses = used_slots_.size();
  for (Term& range : arguments.first(arguments.size() - 1)) {
    for (Term& bound : range.operands) bind(bound);
    locals_.push_back(canonical_name(range.text));
  }
  bind(arguments.back());
  locals_.resize(outer_slots);

  std::vector<std::uint32_t> slots;
  for (const std::uint32_t slot : std::span(used_slots_).subspan(earlier_uses)) {
    if (slot < outer_slots && std::ranges::count(slots, slot) == 0) slots.push_back(slot);
  }
  sum.binding.number = captured_.size();
  captured_.push_back(std::move(slots));
}

Binding Names::look_up(const Term& name, bool as_function) const {
  const std::string canonical = canonical_name(name.text);
  for (auto slot = static_cast<std::uint32_t>(locals_.size()); slot-- > 0;) {
    if (locals_[slot] == canonical) return {Kind::local, slot};
  }
  if (const auto found = numbers_.find(canonical); found != numbers_.end()) return {Kind::symbol, found->second};
  if (const auto binding = built_in(name.text)) return *binding;

  std::vector<std::string> known = as_function ? std::vector<std::string>{"if", "sum"} : locals_;
  std::erase(known, "");
  for (const Symbol& symbol : symbols_) {
    if ((symbol.role == Role::function) == as_function) known.push_back(symbol.name);
  }
  for (const Builtin& builtin : builtins()) {
    if ((builtin.arguments > 0) == as_function) known.emplace_back(builtin.name);
  }
  std::string remedy = did_you_mean(name.text, known);
  if (name.text == "e") remedy = "; the exponential is written exp(x)";
  if (name.text == "pow") remedy = "; a power is written x^y";
  if (remedy.empty() && !symbols_.empty()) {
    remedy = as_function ? text("; define it as {}(x) = ...", name.text) : "; define it with 'param' or 'let'";
  }
  source_.fail(name.position, text("unknown {} '{}'{}", as_function ? "function" : "name", name.text, remedy));
}

void Names::check_count(const Term& call, std::size_t wanted, bool takes_more) const {
  const std::size_t given = call.arguments().size();
  if (given == wanted || (takes_more && given > wanted)) return;
  source_.fail(call.position, text("'{}' takes {}{} argument{}, not {}", call.operands.front().text,
                                   takes_more ? "at least " : "", wanted, wanted == 1 ? "" : "s", given));
}

/// Depth first: a call of a function on the present path closes a circle.
void Names::refuse_recursion() const {
  std::vector<std::size_t> followed(symbols_.size(), 0);
  std::vector<bool> on_path(symbols_.size(), false);
  std::vector<std::uint32_t> path;
  for (std::uint32_t root = 0; root < symbols_.size(); ++root) {
    for (path.push_back(root); !path.empty();) {
      const std::uint32_t caller = path.back();
      on_path[caller] = followed[caller] < calls_[caller].size();
      if (!on_path[caller]) {
        path.pop_back();
        continue;
      }
      const Call call = calls_[caller][followed[caller]++];
      if (on_path[call.function]) {
        std::vector<std::string> circle;
        for (auto at = std::ranges::find(path, call.function); at != path.end(); ++at) {
          circle.push_back(symbols_[*at].name);
        }
        source_.fail(call.position, describe_circle(circle) + "; write a recurrence as an array of 'let's");
      }
      path.push_back(call.function);
    }
  }
}

}  // namespace bifold
