#include "bifold/model/readers/expander.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/builtins.hpp"

namespace bifold {
namespace {

using Kind = Binding::Kind;

/// The value of a term that uses an element not yet expanded.
constexpr Expr pending = std::numeric_limits<Expr>::max();

constexpr double largest_index = 1e9;
constexpr std::size_t most_elements = 4'000'000;
constexpr std::size_t most_nodes = 5'000'000, most_nodes_of_call = 1'000'000;
constexpr std::size_t most_visits = 60'000'000;
/// A call or a sum that takes fewer visits is quicker to write out again than to look up.
constexpr std::size_t least_remembered_visits = 64;
constexpr std::size_t deepest_expansion = 2000;

/// Whether a statement's value may follow the states and time.
bool is_dynamic(Role role) { return role == Role::let || role == Role::equation || role == Role::infection; }

}  // namespace

Expr Expander::expand(const Term& term, Role role, const Index& index) {
  while (true) {
    const Expr result = attempt(term, role, index);
    if (result != pending) return result;
    expand_lacking();
  }
}

Expr Expander::value(std::uint32_t element) {
  lacking_.push_back(element);
  expand_lacking();
  return *elements_[element].value;
}

void Expander::expand_lacking() {
  while (!lacking_.empty()) {
    const std::uint32_t number = lacking_.back();
    Element& element = elements_[number];
    if (!element.value) {
      if (!std::exchange(element.open, true)) path_.push_back(number);
      const Term& term = element.statement->values.front();
      const Expr result = attempt(term, element.statement->role, element.index);
      if (result == pending) continue;
      element.value = element.statement->role == Role::size ? graph_.constant(whole(result, term)) : result;
      element.open = false;
      path_.pop_back();
    }
    lacking_.pop_back();
  }
}

std::vector<Index> Expander::indices(const Statement& statement) {
  std::vector<Index> found;
  cover(statement, 0, {}, found);
  return found;
}

void Expander::cover(const Statement& statement, std::size_t slot, Index index, std::vector<Index>& found) {
  if (slot == statement.subscripts.size()) return found.push_back(index);
  const auto bound = [&](const Term& term) { return whole(expand(term, Role::size, index), term); };
  const Term& subscript = statement.subscripts[slot];
  const bool is_range = subscript.form == Form::range;
  const int first = bound(is_range ? subscript.operands[0] : subscript);
  const int last = is_range ? bound(subscript.operands[1]) : first;
  const std::size_t earlier = found.size() + (laid_out_ ? 0 : elements_.size());
  if (last >= first && earlier + (last - first) >= most_elements) {
    source_.fail(subscript.position,
                 text("the model is too large: its arrays have over {} elements; use smaller sizes", most_elements));
  }
  for (index[slot] = first; index[slot] <= last; ++index[slot]) cover(statement, slot + 1, index, found);
}

void Expander::check_function(const Statement& function) {
  ++attempts_;
  role_ = Role::let;
  locals_.assign(function.subscripts.size(), pending);
  (void)visit(function.values.front());
  expand_lacking();
}

int Expander::whole(Expr e, const Term& term) const {
  const auto number = graph_.value(e);
  if (!number) {
    source_.fail(term.position,
                 "an index or a range cannot depend on parameters or states; declare a count with 'size'");
  }
  if (*number != std::floor(*number) || std::abs(*number) > largest_index) {
    source_.fail(term.position, text("a size or an index is a whole number up to 1e9, but this is {}", *number));
  }
  return static_cast<int>(*number);
}

Expr Expander::attempt(const Term& term, Role role, const Index& index) {
  ++attempts_;
  role_ = role;
  locals_.clear();
  for (const int i : index) locals_.push_back(i == 0 ? Graph::zero : graph_.constant(i));
  return visit(term);
}

Expr Expander::visit(const Term& term) {
  if (++visits_ > most_visits || graph_.size() > most_nodes) {
    source_.fail(term.position,
                 "the model is too large once its sums and functions are written out; use smaller sizes");
  }
  if (++depth_ > deepest_expansion) {
    source_.fail(term.position, "functions are nested too deeply here; name the steps with 'let'");
  }
  const Expr result = dispatch(term);
  --depth_;
  return result;
}

Expr Expander::dispatch(const Term& term) {
  switch (term.form) {
    case Form::number: return term.exact ? graph_.constant(term.number) : graph_.rounded(term.number);
    case Form::chain: return chain(term);
    case Form::call: return call(term);
    case Form::negation:
    case Form::inverse: {
      const Expr operand = visit(term.operands.front());
      if (operand == pending) return pending;
      return term.form == Form::negation ? graph_.negate(operand) : graph_.apply(Op::equal, operand, Graph::zero);
    }
    default: return reference(term);
  }
}

Expr Expander::chain(const Term& term) {
  Expr result = visit(term.operands.front());
  for (const Term& operand : term.arguments()) {
    // `i > 1 and u[i-1] > 0` must not look for u[0].
    if (const bool is_or = operand.joint == Joint::disjunction; is_or || operand.joint == Joint::conjunction) {
      if (result == pending) return pending;
      const auto known = graph_.value(result);
      if (known && !std::isnan(*known) && (*known != 0) == is_or) {
        result = is_or ? Graph::one : Graph::zero;
        continue;
      }
    }
    const Expr next = visit(operand);
    result = result == pending || next == pending ? pending : apply_joint(graph_, operand.joint, result, next);
  }
  return result;
}

Expr Expander::reference(const Term& term) {
  const auto [kind, number] = term.binding;
  if (kind == Kind::local) return locals_[frame_ + number];
  if (kind == Kind::builtin) return builtins()[number].build(graph_, {});
  if (kind == Kind::time) {
    require_dynamic(term, "the time t");
    return time_;
  }
  const Symbol& symbol = names_.symbols()[number];
  if ((!laid_out_ || role_ == Role::size) &&
      (symbol.rank > 0 || (symbol.role != Role::size && symbol.role != Role::let))) {
    source_.fail(term.position,
                 text("a size or a range cannot depend on '{}', which is {}; declare a count with 'size'", symbol.name,
                      symbol.rank > 0 ? "an array" : role_name(symbol.role)));
  }
  Index index{};
  for (std::size_t k = 0; k < symbol.rank; ++k) {
    const Expr subscript = visit(term.arguments()[k]);
    if (subscript == pending) return pending;
    index[k] = whole(subscript, term.arguments()[k]);
  }
  if (const auto element = elements_.find(number, index)) return use(*element, term);
  source_.fail(term.position, text("{}; a boundary value is written 'let {} = ...'",
                                   elements_.describe_absence(number, index), elements_.name(number, index)));
}

Expr Expander::use(std::uint32_t element, const Term& term) {
  const Element& used = elements_[element];
  if (used.statement->role == Role::equation) {
    if (role_ == Role::init) return need(used.initial, term);
    if (!is_dynamic(role_)) require_dynamic(term, text("the state '{}'", elements_.name(element)));
    return used.input;
  }
  // A parameter stands as its input, but its definition is expanded first so that circles show.
  const Expr result = need(element, term);
  if (result == pending) return pending;
  if (used.statement->role == Role::parameter) return used.input;
  if (!is_dynamic(role_) && moves(result)) {
    require_dynamic(term, text("'{}', which follows the states or the time", elements_.name(element)));
  }
  return result;
}

Expr Expander::need(std::uint32_t element, const Term& term) {
  if (elements_[element].value) return *elements_[element].value;
  if (elements_[element].open) refuse_circle(element, term);
  lacking_.push_back(element);
  return pending;
}

/// Calls and sums are expanded once for each set of arguments, or nested ones would cost exponential time.
template <typename Compute>
Expr Expander::remember(Binding binding, std::span<const Expr> arguments, Compute compute) {
  if (std::ranges::count(arguments, pending) > 0) return pending;
  const auto role = static_cast<char32_t>(is_dynamic(role_) ? Role::let : role_);
  std::u32string key{binding.number, role << 8U | static_cast<char32_t>(binding.kind)};
  key.append(arguments.begin(), arguments.end());
  if (const auto entry = remembered_.find(key); entry != remembered_.end()) {
    if (entry->second.value != pending || entry->second.attempt == attempts_) return entry->second.value;
  }
  const std::size_t earlier_visits = visits_;
  const Expr result = compute();
  if (visits_ - earlier_visits >= least_remembered_visits) remembered_[std::move(key)] = {result, attempts_};
  return result;
}

Expr Expander::call(const Term& term) {
  const Binding binding = term.binding;
  if (binding.kind == Kind::choice) return choice(term.arguments());
  std::vector<Expr> arguments;
  if (binding.kind == Kind::sum) {
    for (const std::uint32_t slot : names_.captured(term)) arguments.push_back(locals_[frame_ + slot]);
    return remember(binding, arguments, [&] { return sum(term, term.arguments(), 1); });
  }
  for (const Term& argument : term.arguments()) arguments.push_back(visit(argument));
  if (binding.kind == Kind::builtin) {
    return std::ranges::count(arguments, pending) > 0 ? pending : builtins()[binding.number].build(graph_, arguments);
  }
  if (const auto table = tables_.find(binding.number); table != tables_.end()) {
    return arguments.front() == pending ? pending : table->second.at(graph_, arguments.front());
  }
  return remember(binding, arguments, [&] {
    const std::size_t outer_frame = std::exchange(frame_, locals_.size()), earlier_nodes = graph_.size();
    locals_.insert(locals_.end(), arguments.begin(), arguments.end());
    const Expr result = visit(names_.symbols()[binding.number].definitions.front()->values.front());
    locals_.resize(std::exchange(frame_, outer_frame));
    if (graph_.size() - earlier_nodes > most_nodes_of_call) {
      source_.fail(term.position, "this call is too large: written out, it has over a million operations");
    }
    return result;
  });
}

Expr Expander::choice(std::span<const Term> arguments) {
  const Expr condition = visit(arguments[0]);
  if (condition == pending) return pending;
  if (const auto known = graph_.value(condition); known && !std::isnan(*known)) {
    // A proof checks the comparisons that were settled here, so a bare number is put on record as one.
    if (!is_comparison(graph_[condition].op)) (void)graph_.apply(Op::equal, condition, Graph::zero);
    return visit(arguments[*known != 0 ? 1 : 2]);
  }
  const Expr then = visit(arguments[1]);
  const Expr otherwise = visit(arguments[2]);
  return then == pending || otherwise == pending ? pending : graph_.apply(Op::select, condition, then, otherwise);
}

Expr Expander::sum(const Term& term, std::span<const Term> arguments, long repeats) {
  if (arguments.size() == 1) return visit(arguments.front());
  const std::vector<Term>& bounds = arguments.front().operands;
  const Expr lower = visit(bounds[0]);
  const Expr upper = visit(bounds[1]);
  if (lower == pending || upper == pending) return pending;
  const int first = whole(lower, bounds[0]), last = whole(upper, bounds[1]);
  const long count = repeats * (last - first + 1);
  if (count > static_cast<long>(most_elements)) {
    source_.fail(term.position, text("the model is too large: this sum has over {} terms", most_elements));
  }
  std::vector<Expr> terms;
  for (int i = first; i <= last; ++i) {
    locals_.push_back(graph_.constant(i));
    terms.push_back(sum(term, arguments.subspan(1), count));
    locals_.pop_back();
  }
  return std::ranges::count(terms, pending) > 0 ? pending : graph_.sum(std::move(terms));
}

bool Expander::moves(Expr e) {
  if (graph_[e].known) return false;
  if (!laid_out_) return true;
  if (moving_.empty()) {
    std::vector<Expr> inputs{time_};
    for (std::uint32_t number = 0; number < elements_.size(); ++number) {
      if (elements_[number].initial != 0) inputs.push_back(elements_[number].input);
    }
    moving_ = graph_.dependence(inputs);
  }
  while (moving_.size() <= e) {
    bool moving = false;
    for_each_operand(graph_[moving_.size()], [&](Expr operand) { moving = moving || moving_[operand]; });
    moving_.push_back(moving);
  }
  return moving_[e];
}

void Expander::require_dynamic(const Term& term, std::string_view what) const {
  if (is_dynamic(role_)) return;
  source_.fail(term.position, text("{} cannot use {}; {}", role_name(role_), what,
                                   role_ == Role::parameter ? "define it with 'let' instead"
                                   : role_ == Role::size    ? "use numbers and other sizes"
                                                            : "use numbers and parameters"));
}

void Expander::refuse_circle(std::uint32_t element, const Term& term) {
  std::vector<std::string> circle;
  for (auto at = std::ranges::find(path_, element); at != path_.end(); ++at) {
    circle.push_back((elements_[*at].statement->role == Role::init ? "init " : "") + elements_.name(*at));
  }
  source_.fail(term.position, describe_circle(std::move(circle)));
}

}  // namespace bifold
