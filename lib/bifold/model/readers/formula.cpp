#include "bifold/model/readers/formula.hpp"

#include <algorithm>
#include <unordered_map>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/builtins.hpp"
#include "bifold/model/readers/expression_parser.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

constexpr long most_terms = 4'000'000;
constexpr double largest_subscript = 1e9;

/// Calls `visit` with each name that a model defines, and its value.
template <typename Visit>
void for_each_name(Model& model, Visit visit) {
  for (const State& state : model.states) visit(state.name, state.symbol);
  for (const Parameter& parameter : model.parameters) visit(parameter.name, parameter.symbol);
  for (const Quantity& quantity : model.quantities) visit(quantity.name, quantity.value);
  for (const Size& size : model.sizes) visit(size.name, model.graph.constant(static_cast<double>(size.value)));
}

class FormulaCompiler {
 public:
  FormulaCompiler(Model& model, const Source& source) : model_(model), graph_(model.graph), source_(source) {
    for_each_name(model, [&](const std::string& name, Expr value) { values_.emplace(canonical_name(name), value); });
  }

  Expr visit(const Term& term) {
    switch (term.form) {
      case Form::number: return term.exact ? graph_.constant(term.number) : graph_.rounded(term.number);
      case Form::negation: return graph_.negate(visit(term.operands.front()));
      case Form::inverse: return graph_.apply(Op::equal, visit(term.operands.front()), Graph::zero);
      case Form::chain: return chain(term);
      case Form::name: return value(term.text, term);
      case Form::index: return value(element_name(term), term);
      case Form::call: return call(term);
      case Form::string: source_.fail(term.position, "write names without quotation marks");
      case Form::member: return local_parameter(term);
      case Form::range: break;
    }
    source_.fail(term.position, "a range stands only in sum(i in 1..n, ...)");
  }

 private:
  /// Whether a term is true, where that is known already.
  [[nodiscard]] std::optional<bool> truth(Expr e) const {
    const auto known = graph_.value(e);
    return known && !std::isnan(*known) ? std::optional(*known != 0) : std::nullopt;
  }

  Expr chain(const Term& term) {
    Expr result = visit(term.operands.front());
    for (const Term& operand : term.arguments()) {
      const bool is_or = operand.joint == Joint::disjunction;
      if ((is_or || operand.joint == Joint::conjunction) && truth(result) == is_or) {
        result = is_or ? Graph::one : Graph::zero;
      } else {
        result = apply_joint(graph_, operand.joint, result, visit(operand));
      }
    }
    return result;
  }

  long whole(const Term& term) {
    const auto number = graph_.value(visit(term));
    if (!number || *number != std::floor(*number) || std::abs(*number) > largest_subscript) {
      source_.fail(term.position, "an index is a whole number up to 1e9, and cannot depend on parameters or states");
    }
    return static_cast<long>(*number);
  }

  std::string element_name(const Term& term) {
    const Term& array = term.operands.front();
    if (array.form != Form::name) {
      source_.fail(term.position, "only the name of an array takes indices, all in one bracket: u[i, j]");
    }
    std::vector<std::string> indices;
    for (const Term& index : term.arguments()) indices.push_back(std::to_string(whole(index)));
    return text("{}[{}]", array.text, join(indices, ","));
  }

  /// `reaction.name`, in a model that was read from SBML.
  Expr local_parameter(const Term& term) {
    const auto found = values_.find(text("{}.{}", term.operands.front().text, term.text));
    if (found == values_.end()) source_.fail(term.position, "a name cannot hold '.'; use '_', or '*' for a product");
    return found->second;
  }

  Expr value(const std::string& name, const Term& term) {
    const std::string canonical = canonical_name(name);
    for (auto local = locals_.rbegin(); local != locals_.rend(); ++local) {
      if (local->first == canonical) return local->second;
    }
    if (const auto found = values_.find(canonical); found != values_.end()) return found->second;
    if (name == "t") return model_.time;
    const auto builtin = std::ranges::find(builtins(), name, &Builtin::name);
    if (builtin == builtins().end()) refuse_name(name, term);
    if (builtin->arguments > 0) source_.fail(term.position, text("'{0}' is a function; call it as {0}(...)", name));
    return builtin->build(graph_, {});
  }

  [[noreturn]] void refuse_name(const std::string& name, const Term& term) {
    const std::string wanted = canonical_name(array_name(name));
    std::vector<std::string> known, elements;
    for_each_name(model_, [&](const std::string& defined, Expr) {
      const std::string_view array = array_name(defined);
      if (canonical_name(array) == wanted) elements.push_back(defined);
      if (known.empty() || known.back() != array) known.emplace_back(array);
    });
    if (elements.empty()) source_.fail(term.position, text("unknown name '{}'{}", name, did_you_mean(wanted, known)));
    source_.fail(term.position, text("there is no {}; the model has {}{}", name, elements.front(),
                                     elements.size() > 1 ? " to " + elements.back() : ""));
  }

  Expr call(const Term& term) {
    const Term& function = term.operands.front();
    if (function.form != Form::name) source_.fail(term.position, "an operator is missing; a product needs '*'");
    const std::string& name = function.text;
    const std::span<const Term> arguments = term.arguments();
    const auto require = [&](std::size_t wanted, bool takes_more = false) {
      if (arguments.size() == wanted || (takes_more && arguments.size() > wanted)) return;
      source_.fail(term.position, text("'{}' takes {}{} argument{}, not {}", name, takes_more ? "at least " : "",
                                       wanted, wanted == 1 ? "" : "s", arguments.size()));
    };
    if (name == "sum") {
      require(2, true);
      return sum(arguments);
    }
    if (name == "if") {
      require(3);
      const Expr condition = visit(arguments[0]);
      if (const auto known = truth(condition)) return visit(arguments[*known ? 1 : 2]);
      const Expr then = visit(arguments[1]);
      return graph_.apply(Op::select, condition, then, visit(arguments[2]));
    }
    if (name == "rate") {
      require(1);
      return state(arguments[0]).rate;
    }
    if (name == "jacobian") {
      require(2);
      const Expr rate = state(arguments[0]).rate, variable = state(arguments[1]).symbol;
      return directional_derivative(graph_, {&rate, 1}, {&variable, 1}, {&Graph::one, 1}).front();
    }
    const auto builtin = std::ranges::find(builtins(), name, &Builtin::name);
    if (builtin == builtins().end() || builtin->arguments == 0) refuse_function(function);
    require(builtin->arguments, builtin->takes_more);
    std::vector<Expr> values;
    for (const Term& argument : arguments) values.push_back(visit(argument));
    return builtin->build(graph_, values);
  }

  [[noreturn]] void refuse_function(const Term& function) const {
    if (values_.contains(canonical_name(function.text))) {
      source_.fail(function.position, text("'{0}' is not a function; a product is written {0}*(...)", function.text));
    }
    std::vector<std::string> known{"if", "sum", "rate", "jacobian"};
    for (const Builtin& builtin : builtins()) known.emplace_back(builtin.name);
    std::string remedy = did_you_mean(function.text, known);
    if (remedy.empty()) remedy = "; to use one of the model's own functions here, give its value a 'let' there";
    source_.fail(function.position, text("unknown function '{}'{}", function.text, remedy));
  }

  const State& state(const Term& term) {
    const auto found = std::ranges::find(model_.states, visit(term), &State::symbol);
    if (found == model_.states.end()) source_.fail(term.position, "the name of a state must stand here");
    return *found;
  }

  Expr sum(std::span<const Term> arguments) {
    const Term& range = arguments.front();
    if (arguments.size() == 1) return visit(range);
    if (range.form != Form::range) source_.fail(range.position, "a sum is written sum(i in 1..n, term)");
    const long first = whole(range.operands[0]), last = whole(range.operands[1]);
    terms_ += std::max(last - first + 1, 0L);
    if (terms_ > most_terms) source_.fail(range.position, text("the sums have over {} terms", most_terms));
    std::vector<Expr> terms;
    for (long i = first; i <= last; ++i) {
      locals_.emplace_back(canonical_name(range.text), graph_.constant(static_cast<double>(i)));
      terms.push_back(sum(arguments.subspan(1)));
      locals_.pop_back();
    }
    return graph_.sum(std::move(terms));
  }

  Model& model_;
  Graph& graph_;
  const Source& source_;
  std::unordered_map<std::string, Expr> values_;
  std::vector<std::pair<std::string, Expr>> locals_;
  long terms_ = 0;
};

}  // namespace

Expr compile_formula(Model& model, std::string_view text, std::string_view what) {
  const std::string origin(what);
  const Source source{origin, as_spelled_in(model.path, decode_text(text, origin)), false};
  return FormulaCompiler(model, source).visit(parse_expression(source));
}

void add_quantities(Model& model, std::span<const Setting> lets) {
  for (const Setting& let : lets) {
    const std::string what = text("--let {}", let.name);
    const std::vector<Token> tokens = tokenize({what, as_spelled_in(model.path, decode_text(let.name, what)), false});
    if (tokens.size() != 2 || tokens[0].kind != TokenKind::name || is_reserved(tokens[0].text) ||
        tokens[0].text == "t") {
      throw InputError(text("{}: choose a plain name other than t, as in --let total=S+I", what));
    }
    const std::string canonical = canonical_name(tokens[0].text);
    for_each_name(model, [&](const std::string& name, Expr) {
      if (canonical_name(array_name(name)) != canonical) return;
      throw InputError(text("{}: the model already has this name; choose another", what));
    });
    model.quantities.push_back({tokens[0].text, compile_formula(model, let.value, what)});
  }
}

}  // namespace bifold
