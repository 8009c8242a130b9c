#include "bifold/model/readers/xppaut/compiler.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <utility>

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/data_file.hpp"
#include "bifold/model/readers/xppaut/formula_parser.hpp"
#include "bifold/model/readers/xppaut/functions.hpp"

namespace bifold::xppaut {
namespace {

constexpr std::size_t most_steps = 12'000'000, most_nodes = 4'000'000;
constexpr int deepest = 1000;
constexpr double tiny_divisor = 2.23e-15;
/// Of a longer table, the formula is worked out at the two points that are needed, and not at all of them.
constexpr std::size_t most_listed_points = 1000;

constexpr auto refused_functions = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"delay", "a delay"},
    {"del_shft", "a delay (del_shft)"},
    {"ran", "a random number (ran)"},
    {"normal", "a random number (normal)"},
    {"poisson", "a random number (poisson)"},
});

}  // namespace

Compiler::Compiler(const Declarations& declarations, Messages& messages, Model& model)
    : declarations_(declarations),
      messages_(messages),
      model_(model),
      graph_(model.graph),
      entries_(declarations.all.size()) {
  for (const Declaration& declaration : declarations.all) {
    if (declaration.kind <= Kind::state) declare(declaration);
  }
  if (declarations.start_time) start_time_ = number(*declarations.start_time);
}

void Compiler::declare(const Declaration& declaration) {
  const std::string& name = declaration.name;
  if (name == "t" || name == "pi") {
    messages_.fail(declaration.position, text("'{}' is reserved; choose another name", name));
  }
  if (const auto [earlier, is_new] = names_.emplace(name, &declaration); !is_new) {
    messages_.fail(declaration.position,
                   text("'{}' is already defined, on line {}, and case does not matter; rename one", name,
                        messages_.source().line(earlier->second->position)));
  }
  std::vector<const Declaration*>& row = row_of(declaration);
  entry(declaration).rank = row.size();
  row.push_back(&declaration);
  if (declaration.kind != Kind::parameter && declaration.kind != Kind::state) return;
  const Expr symbol = graph_.input();
  inputs_.emplace(symbol, &declaration);
  if (declaration.kind == Kind::parameter) {
    entry(declaration).place = model_.parameters.size();
    model_.parameters.push_back({name, symbol, number(declaration.value)});
  } else {
    entry(declaration).place = model_.states.size();
    model_.states.push_back({.name = name, .symbol = symbol, .is_parameter = declaration.is_parameter});
  }
}

const Declaration* Compiler::find(const std::string& name) const {
  const auto found = names_.find(name);
  return found == names_.end() ? nullptr : found->second;
}

void Compiler::guard(std::span<const Expr> quotients) {
  guarded_.insert(quotients.begin(), quotients.end());
  for (Entry& one : entries_) {
    one.value.reset();
    one.table.reset();
  }
  divisions_.clear();
  recorded_.clear();
  steps_ = 0;
}

void Compiler::spend(std::size_t steps, std::size_t position) {
  steps_ += steps;
  if (steps_ <= most_steps && graph_.size() <= most_nodes) return;
  messages_.fail(position, "written out, the sums and functions are too large; shorten them, or use a .model file");
}

Expr Compiler::value(const Declaration& declaration) {
  Entry& own = entry(declaration);
  if (own.held) return *own.held;
  if (own.value) return *own.value;
  if (own.is_open) {
    messages_.fail(declaration.position, text("'{}' is defined in terms of itself, so in XPPAUT it depends on the "
                                              "integrator's steps; give it a differential equation",
                                              declaration.name));
  }
  own.is_open = true;
  const std::optional<Expr> outer_index = std::exchange(index_, std::nullopt);
  const Expr outer_clock = std::exchange(clock_, model_.time);
  Expr result = visit(declaration.value, {&declaration});
  index_ = outer_index;
  clock_ = outer_clock;
  if (declaration.kind == Kind::derived) {
    const Expr constant = at_start(result, declaration.position, true);
    if (constant != result) {
      messages_.warn(declaration.position, text("as in XPPAUT, '{}' keeps the value that it has at the start; remove "
                                                "'!' to have it follow the states and t",
                                                declaration.name));
    }
    result = constant;
  }
  own.is_open = false;
  own.value = result;
  return result;
}

void Compiler::recover() {
  for (Entry& one : entries_) {
    one.is_open = false;
    one.reset.reset();
  }
  index_.reset();
  clock_ = model_.time;
  depth_ = 0;
}

std::optional<Expr> Compiler::value_if_possible(const Declaration& declaration) try {
  return value(declaration);
} catch (const Unrepresentable&) {
  recover();
  return std::nullopt;
}

void Compiler::hold(const Declaration& declaration, Expr value) {
  const Expr symbol = graph_.input();
  inputs_.emplace(symbol, &declaration);
  entry(declaration).held = symbol;
  entry(declaration).place = model_.parameters.size();
  model_.parameters.push_back({declaration.name, symbol, value});
}

ResetEvent Compiler::event(const Declaration& global) {
  const Expr level = value(global);
  const Joint test =
      global.direction > 0 ? Joint::greater_equal : (global.direction < 0 ? Joint::less_equal : Joint::equal);
  ResetEvent event{.name = text("the event on line {}", messages_.source().line(global.position)),
                   .condition = apply_joint(graph_, test, level, Graph::zero),
                   .fires_at_start = global.direction == 0};
  if (global.direction == 0 && level != model_.time) {
    messages_.warn(global.position,
                   "with the sign 0, XPPAUT fires only if a step lands exactly on 0, and bifold at every passage "
                   "through 0; use the sign 1 or -1 for the two to agree");
  }
  for (const Action& action : global.actions) {
    const Declaration* target = find(action.name);
    if (target == nullptr || target->kind != Kind::state) {
      messages_.fail(action.position, text("an event sets states and parameters, and '{}' is neither{}", action.name,
                                           did_you_mean(action.name, members(model_.states, &State::name))));
    }
    const Reset reset{state(*target).symbol, visit(action.value, {&global})};
    std::erase_if(event.resets, [&](const Reset& earlier) { return earlier.state == reset.state; });
    event.resets.push_back(reset);
    if (!target->is_parameter) entry(*target).reset = reset.value;
  }
  for (const Action& action : global.actions) entry(*find(action.name)).reset.reset();
  return event;
}

Expr Compiler::look_up(const Declaration& declaration, Expr argument) {
  Entry& own = entry(declaration);
  const Tabulation& table = declaration.table;
  const bool is_listed = !table.values.empty() || table.points <= most_listed_points;
  if (is_listed && (!graph_[argument].known || !own.table)) spend(table.points, declaration.position);
  if (own.table) return own.table->at(graph_, argument);
  const Expr outer_clock = clock_, first = decimal(graph_, table.first);
  const std::optional<Expr> outer_index = std::exchange(index_, std::nullopt);
  const Expr length = graph_.subtract(decimal(graph_, table.last), first),
             intervals = graph_.constant(static_cast<double>(table.points - 1));
  const auto knot = [&](Expr k) { return graph_.add(first, graph_.divide(graph_.multiply(length, k), intervals)); };
  const auto formula_at = [&](Expr x) {
    clock_ = x;
    return visit(declaration.value, {&declaration});
  };
  const Expr plain = table.values.empty() ? formula_at(first) : Graph::zero;
  if (at_start(plain, declaration.position, true) != plain) {
    messages_.fail(declaration.position, "the formula of a table can use t and parameters, but no state");
  }
  Expr result = Graph::zero;
  if (is_listed) {
    std::vector<Expr> knots, values;
    for (std::size_t k = 0; k < table.points; ++k) {
      knots.push_back(knot(graph_.constant(static_cast<double>(k))));
      values.push_back(table.values.empty() ? formula_at(knots.back()) : decimal(graph_, table.values[k]));
    }
    result = own.table.emplace(graph_, std::move(knots), values, table.rule, Interpolant::Ends::extended)
                 .at(graph_, argument);
  } else {
    const Expr place = graph_.divide(graph_.multiply(graph_.subtract(argument, first), intervals), length);
    const Expr inside =
        graph_.apply(Op::min, graph_.apply(Op::max, place, Graph::zero), graph_.subtract(intervals, Graph::one));
    const Expr k = graph_.apply(Op::floor, inside), left = formula_at(knot(k));
    const Expr rise = graph_.subtract(formula_at(knot(graph_.add(k, Graph::one))), left);
    result = graph_.add(left, graph_.multiply(rise, graph_.subtract(place, k)));
  }
  clock_ = outer_clock;
  index_ = outer_index;
  return result;
}

std::vector<Expr> Compiler::inputs_of(Expr e, std::size_t position) {
  std::vector<Expr> inputs, pending{e};
  std::unordered_set<Expr> seen{e};
  while (!pending.empty()) {
    const Expr next = pending.back();
    pending.pop_back();
    if (graph_[next].op == Op::input) inputs.push_back(next);
    for_each_operand(graph_[next], [&](Expr operand) {
      if (!graph_[operand].known && seen.insert(operand).second) pending.push_back(operand);
    });
  }
  spend(seen.size(), position);
  return inputs;
}

Expr Compiler::at_start(Expr e, std::size_t position, bool keeps_parameters) {
  std::vector<Expr> from, to;
  for (const Expr input : inputs_of(e, position)) {
    if (input != model_.time && inputs_.at(input)->kind != Kind::state) continue;
    if (input != model_.time && keeps_parameters && inputs_.at(input)->is_parameter) continue;
    from.push_back(input);
    to.push_back(input == model_.time ? start_time_ : state(*inputs_.at(input)).initial);
  }
  if (from.empty()) return e;
  spend(graph_.size() / 64, position);
  return graph_.substitute({&e, 1}, from, to).front();
}

long Compiler::whole(const Term& term, const Scope& scope, std::string_view what) {
  Expr e = visit(term, scope);
  if (!graph_[e].known) {
    const std::vector<Expr> inputs = inputs_of(e, term.position);
    std::vector<Expr> values;
    for (const Expr input : inputs) {
      if (input == model_.time || inputs_.at(input)->kind == Kind::state) {
        messages_.fail(term.position, text("{} cannot depend on the states or on t", what));
      }
      structural_.insert(input);
      values.push_back(model_.parameters[entry(*inputs_.at(input)).place].definition);
    }
    spend(graph_.size() / 64, term.position);
    e = graph_.substitute({&e, 1}, inputs, values).front();
  }
  const double exact = graph_.value(e).value_or(INFINITY);
  if (!(std::abs(exact) <= 1e9)) messages_.fail(term.position, text("{} must be a whole number up to 1e9", what));
  if (exact != std::trunc(exact)) {
    messages_.warn(term.position, text("as in XPPAUT, {} is cut from {} to {}", what, exact, std::trunc(exact)));
  }
  return static_cast<long>(exact);
}

Expr Compiler::visit(const Term& term, const Scope& scope) {
  spend(1, term.position);
  if (++depth_ > deepest) {
    messages_.fail(term.position, "the definitions are nested too deeply; does a function call itself?");
  }
  Expr result = Graph::zero;
  switch (term.form) {
    case Form::negation: result = graph_.negate(visit(term.operands.front(), scope)); break;
    case Form::inverse: result = graph_.apply(Op::equal, visit(term.operands.front(), scope), Graph::zero); break;
    case Form::chain: result = chain(term, scope); break;
    case Form::name: result = name(term, scope); break;
    case Form::call: result = call(term, scope); break;
    default: result = number(term);
  }
  --depth_;
  return result;
}

Expr Compiler::number(const Term& term) {
  if (declarations_.numbers_as_names.contains(term.text)) {
    messages_.warn(term.position,
                   text("as in XPPAUT, this {0} is 0, since a list of parameters has made '{0}' a name", term.text));
    return Graph::zero;
  }
  return term.exact ? graph_.constant(term.number) : graph_.rounded(term.number);
}

Expr Compiler::chain(const Term& term, const Scope& scope) {
  Expr result = visit(term.operands.front(), scope);
  for (const Term& operand : term.arguments()) {
    const Expr next = visit(operand, scope);
    result = operand.joint == Joint::divide ? divide(result, next, operand.position)
                                            : apply_joint(graph_, operand.joint, result, next);
  }
  return result;
}

Expr Compiler::divide(Expr dividend, Expr divisor, std::size_t position) {
  const Expr quotient = graph_.divide(dividend, divisor);
  if (guarded_.contains(quotient)) {
    return graph_.apply(Op::select, graph_.apply(Op::equal, divisor, Graph::zero),
                        graph_.divide(dividend, graph_.rounded(tiny_divisor)), quotient);
  }
  if (recorded_.insert(quotient).second) divisions_.push_back({quotient, divisor, position});
  return quotient;
}

void Compiler::refuse_unknown(const Term& name, std::string_view what) const {
  std::vector<std::string> known;
  for (const Declaration& declaration : declarations_.all) {
    if (declaration.kind == Kind::auxiliary && declaration.name == name.text) {
      messages_.fail(name.position, text("'{}' is 'aux', for output only; define it without 'aux' too", name.text));
    }
    if (declaration.kind <= Kind::state) known.push_back(declaration.name);
  }
  messages_.fail(name.position, text("unknown {} '{}'{}", what, name.text, did_you_mean(name.text, known)));
}

Expr Compiler::name(const Term& term, const Scope& scope) {
  if (scope.function != nullptr) {
    const std::vector<std::string>& names = scope.function->arguments;
    const auto found = std::ranges::find(names, term.text);
    if (found != names.end()) return scope.arguments[found - names.begin()];
  }
  if (const Declaration* declared = find(term.text)) return use(*declared, term.position, scope);
  if (term.text == "t") return clock_;
  if (term.text == "pi") return graph_.rounded(std::numbers::pi);
  if (term.text != sum_index) refuse_unknown(term, "name");
  if (!index_) messages_.fail(term.position, "i' is the index of a sum, and stands only in sum(first,last)of(...)");
  return *index_;
}

Expr Compiler::use(const Declaration& used, std::size_t position, const Scope& scope) {
  if (used.kind == Kind::parameter) return model_.parameters[entry(used).place].symbol;
  if (used.kind == Kind::state)
    return scope.owner->kind == Kind::event ? entry(used).reset.value_or(state(used).symbol) : state(used).symbol;
  if (used.kind == Kind::function || used.kind == Kind::table)
    messages_.fail(position, text("'{0}' is a function; call it as {0}(...)", used.name));
  const Kind user = scope.owner->kind;
  if (used.kind == Kind::fixed && (user == Kind::derived || user == Kind::initial_formula)) {
    messages_.fail(position, text("XPPAUT has no value yet for the fixed quantity '{0}' when it works out '{1}'; make "
                                  "it a derived parameter, !{0}=...",
                                  used.name, scope.owner->name));
  }
  if (used.kind == Kind::fixed && user == Kind::fixed && &used > scope.owner) {
    messages_.warn(position, text("'{0}' is defined after '{1}', so XPPAUT uses its value from the evaluation before; "
                                  "bifold uses the present one. Move '{0}' up for the two to agree",
                                  used.name, scope.owner->name));
  }
  return value(used);
}

Expr Compiler::call(const Term& term, const Scope& scope) {
  const std::string& name = term.operands.front().text;
  const std::span<const Term> arguments = term.arguments();
  const auto require = [&](std::size_t wanted) {
    if (arguments.size() == wanted) return;
    messages_.fail(term.position,
                   text("'{}' takes {} argument{}, not {}", name, wanted, wanted == 1 ? "" : "s", arguments.size()));
  };
  if (name == "sum" || name == "shift") {
    require(name == "sum" ? 3 : 2);
    return name == "sum" ? sum(term, scope) : shift(term, scope);
  }
  if (name == "if") {
    require(3);
    const Expr condition = visit(arguments[0], scope);
    if (const auto known = graph_.value(condition)) return visit(arguments[*known != 0 ? 1 : 2], scope);
    const Expr then = visit(arguments[1], scope);
    return graph_.apply(Op::select, condition, then, visit(arguments[2], scope));
  }
  const Declaration* own = find(name);
  if (own != nullptr && own->kind == Kind::table) {
    require(1);
    return look_up(*own, visit(arguments[0], scope));
  }
  const bool is_own = own != nullptr && own->kind == Kind::function;
  for (const auto& [refused, feature] : refused_functions) {
    if (name == refused && !is_own) messages_.refuse(term.position, feature);
  }
  const Builtin* builtin = is_own ? nullptr : find_function(name);
  if (!is_own && builtin == nullptr) {
    if (own == nullptr) refuse_unknown(term.operands.front(), "function");
    messages_.fail(term.position, text("'{0}' is not a function; a product is written {0}*(...)", name));
  }
  require(is_own ? own->arguments.size() : builtin->arguments);
  std::vector<Expr> values;
  for (const Term& argument : arguments) values.push_back(visit(argument, scope));
  if (is_own) return visit(own->value, {scope.owner, own, values});

  if (name.starts_with("bessel")) {
    const long order = whole(arguments[0], scope, "the order of a Bessel function");
    if (order < 0 || order > highest_bessel_order) {
      messages_.fail(term.position, text("'{}' is supported for the orders 0 to {}", name, highest_bessel_order));
    }
    values[0] = graph_.constant(static_cast<double>(order));
    spend(1000, term.position);
  }
  const Expr result = builtin->build(graph_, values);
  if (name == "mod" && recorded_.insert(result).second) divisions_.push_back({result, values[1], term.position, true});
  return result;
}

Expr Compiler::sum(const Term& term, const Scope& scope) {
  const long first = whole(term.arguments()[0], scope, "a bound of a sum");
  const long last = whole(term.arguments()[1], scope, "a bound of a sum");
  const bool is_nested = index_.has_value();
  if (is_nested) {
    messages_.warn(term.position, "as in XPPAUT, this sum shares i' with the one around it, and leaves it changed");
  }
  if (last >= first) spend(static_cast<std::size_t>(last - first), term.position);
  std::vector<Expr> terms;
  for (long i = first; i <= last; ++i) {
    index_ = graph_.constant(static_cast<double>(i));
    terms.push_back(visit(term.arguments()[2], scope));
  }
  if (!is_nested) index_.reset();
  return graph_.sum(std::move(terms));
}

Expr Compiler::shift(const Term& term, const Scope& scope) {
  const Term& base = term.arguments()[0];
  const bool is_argument = scope.function != nullptr && std::ranges::count(scope.function->arguments, base.text) > 0;
  const Declaration* from = base.form == Form::name && !is_argument ? find(base.text) : nullptr;
  if (from == nullptr) messages_.fail(base.position, "shift counts from a state, a parameter or a fixed quantity");
  const long distance = whole(term.arguments()[1], scope, "the distance of a shift");
  const std::vector<const Declaration*>& row = row_of(*from);
  const long place = static_cast<long>(entry(*from).rank) + distance;
  if (place < 0 || place >= std::ssize(row)) {
    messages_.fail(term.position, text("shift({},{}) leaves the names of its kind, which run from '{}' to '{}'",
                                       base.text, distance, row.front()->name, row.back()->name));
  }
  return use(*row[place], term.position, scope);
}

}  // namespace bifold::xppaut
