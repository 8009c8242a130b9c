#include "bifold/api/traced.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <unordered_set>
#include <utility>

#include "bifold/api/model.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/builtins.hpp"
#include "bifold/model/readers/reader.hpp"
#include "bifold/results/report/model_file.hpp"
#include "bifold/support/error.hpp"

namespace bifold::api {
namespace {

constexpr const char* traced_name = "<function>";

constexpr auto joints = std::to_array<std::pair<std::string_view, Joint>>({
    {"+", Joint::add},
    {"-", Joint::subtract},
    {"*", Joint::multiply},
    {"/", Joint::divide},
    {"^", Joint::power},
    {"<", Joint::less},
    {"<=", Joint::less_equal},
    {"==", Joint::equal},
    {"and", Joint::conjunction},
    {"or", Joint::disjunction},
});

thread_local Recording* current = nullptr;
std::atomic<std::uint64_t> recordings_begun;

[[noreturn]] void refuse_stray() {
  throw InputError("a traced value is used outside the call of the right-hand side, or the thread, that made it");
}

/// The writer of model files renames what the language would not take, but the caller will ask by the names given.
void check_names(const std::vector<std::string>& given, const std::vector<std::string>& written) {
  const std::unordered_set<std::string_view> kept(written.begin(), written.end());
  for (const std::string& name : given) {
    if (kept.contains(name)) continue;
    throw InputError(text(
        "'{}' cannot be a name in this model; use letters, digits and _, and no built-in that the model needs", name));
  }
}

}  // namespace

/// The model that this thread's traced arithmetic adds to, for as long as this lives.
class Recording {
 public:
  Recording() : outer_(std::exchange(current, this)) { model_.path = traced_name; }
  ~Recording() { current = outer_; }
  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;

  TracedVector declare(const std::vector<State>& states) {
    TracedVector x("state");
    for (const State& state : states) {
      if (!(state.lower <= state.upper)) {
        throw InputError(text("the domain of '{}' is empty; give the lower bound first", state.name));
      }
      model_.states.push_back({.name = state.name,
                               .symbol = add_symbol(x, state.name, state.initial),
                               .initial = number(state.initial),
                               .lower = number(state.lower),
                               .upper = number(state.upper)});
    }
    return x;
  }

  TracedVector declare(const std::vector<Parameter>& parameters) {
    TracedVector p("parameter");
    for (const auto& [name, value] : parameters) {
      model_.parameters.push_back({.name = name, .symbol = add_symbol(p, name, value), .definition = number(value)});
    }
    return p;
  }

  [[nodiscard]] Traced time() const { return traced(model_.time); }

  static TracedVector unset_rates(TracedVector states) {
    std::ranges::fill(states.values_, Traced());
    return states;
  }

  Traced apply(std::string_view word, std::initializer_list<Traced> operands) {
    std::array<Expr, 3> x{};
    std::ranges::transform(operands, x.begin(), [this](const Traced& operand) { return node(operand); });
    Graph& graph = model_.graph;
    if (word == "if") return traced(graph.apply(Op::select, x[0], x[1], x[2]));
    if (word == "-" && x[0] == Graph::zero) return traced(graph.negate(x[1]));
    for (const auto& [sign, joint] : joints) {
      if (sign == word) return traced(apply_joint(graph, joint, x[0], x[1]));
    }
    return traced(std::ranges::find(builtins(), word, &Builtin::name)->build(graph, {x.data(), operands.size()}));
  }

  /// The text of the model with these rates.
  std::string finish(const TracedVector& rates) {
    if (rates.names_ != members(model_.states, &bifold::State::name)) {
      throw InputError("the right-hand side replaces dx as a whole; set its elements");
    }
    for (std::size_t i = 0; i < rates.size(); ++i) {
      if (!rates[i].is_set_) {
        throw InputError(
            text("the right-hand side does not set the rate of '{}'; take dx by reference, and set "
                 "each of its elements, if only to 0",
                 rates.names_[i]));
      }
      model_.states[i].rate = node(rates[i]);
    }
    std::string written = model_file(model_);
    const bifold::Model read = parse_model(written, traced_name);
    check_names(rates.names_, members(read.states, &bifold::State::name));
    check_names(members(model_.parameters, &bifold::Parameter::name),
                members(read.parameters, &bifold::Parameter::name));
    return written;
  }

 private:
  Expr add_symbol(TracedVector& vector, const std::string& name, double value) {
    if (!names_.insert(name).second) throw InputError(text("the name '{}' is given twice", name));
    if (!std::isfinite(value)) throw InputError(text("the value of '{}' is {}; give a finite one", name, value));
    const Expr symbol = model_.graph.input();
    vector.names_.push_back(name);
    vector.values_.push_back(traced(symbol));
    return symbol;
  }

  /// As in a model file, 0.1 means a tenth.
  Expr number(double value) {
    if (std::isnan(value)) throw InputError("the right-hand side uses a constant that is not a number");
    return value == std::floor(value) ? model_.graph.constant(value) : model_.graph.rounded(value);
  }

  Expr node(const Traced& value) {
    if (value.recording_ == 0) return number(value.number_);
    if (value.recording_ != id_) refuse_stray();
    return value.node_;
  }

  [[nodiscard]] Traced traced(Expr e) const {
    Traced value(0);
    value.recording_ = id_;
    value.node_ = e;
    return value;
  }

  bifold::Model model_;
  std::unordered_set<std::string> names_;
  std::uint64_t id_ = ++recordings_begun;
  Recording* outer_;
};

Traced Traced::record(std::string_view word, std::initializer_list<Traced> operands) {
  if (current == nullptr) refuse_stray();
  return current->apply(word, operands);
}

std::size_t TracedVector::checked(std::size_t place) const {
  if (place < size()) return place;
  throw InputError(text("there is no {} at place {}; there are {}, counted from 0", noun_,
                        static_cast<std::ptrdiff_t>(place), size()));
}

std::size_t TracedVector::place_of(std::string_view name) const {
  const auto found = std::ranges::find(names_, name);
  if (found == names_.end()) throw InputError(text("unknown {} '{}'{}", noun_, name, did_you_mean(name, names_)));
  return found - names_.begin();
}

Model Model::trace(const std::vector<State>& states, const std::vector<Parameter>& parameters, const Function& rates,
                   const Options& options) {
  Recording recording;
  const TracedVector x = recording.declare(states), p = recording.declare(parameters);
  TracedVector dx = Recording::unset_rates(x);
  rates(x, p, dx, recording.time());
  // What is analysed is the text, so a stored result repeats the run exactly.
  return from_text(recording.finish(dx), options, traced_name);
}

}  // namespace bifold::api
