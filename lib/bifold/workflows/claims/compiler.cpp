#include "bifold/workflows/claims/compiler.hpp"

#include <algorithm>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/support/files.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/features.hpp"
#include "bifold/model/readers/builtins.hpp"
#include "bifold/model/readers/expression_parser.hpp"
#include "bifold/model/readers/statement_parser.hpp"
#include "bifold/workflows/claims/lowering.hpp"

namespace bifold::claims {
namespace {

constexpr long most_terms = 1'000'000;

void expect_arguments(const Term& name, std::span<const Term> arguments, std::size_t count, std::string_view example,
                      const Source& source) {
  if (arguments.size() == count) return;
  source.fail(name.position, text("'{}' takes {} argument{}{}{}", name.text, count, count == 1 ? "" : "s",
                                  example.empty() ? "" : ", as in ", example));
}

Instruction negated(Instruction test) { return condition(instruction(Action::negation, std::move(test))); }

Instruction relation(Joint joint, Instruction a, Instruction b) {
  Instruction made = condition(instruction(Action::relation, std::move(a), std::move(b)));
  made.joint = joint;
  return made;
}

/// Joined in pairs, so that a long sum makes no deep tree.
template <typename Join>
Instruction balanced(std::span<Instruction> terms, const Join& join) {
  if (terms.size() == 1) return std::move(terms.front());
  const std::size_t half = (terms.size() + 1) / 2;
  return join(balanced(terms.first(half), join), balanced(terms.subspan(half), join));
}

Instruction added(std::span<Instruction> terms) {
  if (terms.empty()) return constant(0);
  return balanced(terms, [](Instruction a, Instruction b) { return operation(Op::add, std::move(a), std::move(b)); });
}

}  // namespace

Program compile(const Source& source, std::span<const Subject> subjects, const std::optional<Source>& at) {
  return Compiler(subjects).program(source, at);
}

Program compile_in_states(const Source& source, std::span<const Subject> subjects, bool has_rest) {
  return Compiler(subjects).in_states(source, has_rest);
}

Program Compiler::in_states(const Source& source, bool has_rest) {
  has_rest_ = has_rest;
  const Scope scope{.source = &source, .point = named(collections(), "start")};
  return {value(parse_expression(source), scope), {subjects_.begin(), subjects_.end()}, used_};
}

Program Compiler::program(const Source& source, const std::optional<Source>& point_source) {
  used_.front() = true;
  Scope scope{.source = &source};
  const Term term = parse_expression(source);
  if (!point_source) return {value(term, scope), {subjects_.begin(), subjects_.end()}, used_};

  const Scope outer{.source = &*point_source};
  const Term written = parse_expression(*point_source);
  Instruction point = one_point(points(written, outer), written, outer);
  Instruction inner = value(term, at(point, scope));
  const bool is_condition = inner.is_condition;
  Instruction root = instruction(Action::at, std::move(point), std::move(inner));
  root.is_condition = is_condition;
  return {std::move(root), {subjects_.begin(), subjects_.end()}, used_};
}

Instruction Compiler::value(const Term& term, const Scope& scope) {
  if (++terms_ > most_terms)
    scope.source->fail(term.position, "the expression is too large; name parts of it with 'let'");
  switch (term.form) {
    case Form::number: return constant(term.number, term.exact);
    case Form::negation: return operation(Op::negate, value(term.operands[0], scope));
    case Form::inverse: return negated(value(term.operands[0], scope));
    case Form::chain: return chain(term, scope);
    case Form::string:
      scope.source->fail(term.position, "a text can only be compared, as in hopf[1].criticality == \"subcritical\"");
    case Form::range: scope.source->fail(term.position, "a range stands only in a sum, as in sum(i in 1..n, u[i])");
    default: return path_value(segments(term, scope), scope);
  }
}

Instruction Compiler::test(const Term& term, const Scope& scope) {
  Instruction made = value(term, scope);
  if (!made.is_condition)
    scope.source->fail(term.position, "this is a number, not a condition; compare it with something");
  return made;
}

Instruction Compiler::chain(const Term& term, const Scope& scope) {
  const Term &first = term.operands[0], &second = term.operands[1];
  const Joint joint = second.joint;
  if ((joint == Joint::equal || joint == Joint::unequal) &&
      (first.form == Form::string) != (second.form == Form::string)) {
    const bool word_first = first.form == Form::string;
    Instruction same = path_value(segments(word_first ? second : first, scope), scope, word_first ? &first : &second);
    return joint == Joint::equal ? std::move(same) : negated(std::move(same));
  }
  std::vector<Instruction> terms;
  for (const Term& operand : term.operands) {
    terms.push_back(value(operand, scope));
    if (&operand != &first && operand.joint == Joint::subtract) terms.back() = operation(Op::negate, terms.back());
  }
  if (joint == Joint::add || joint == Joint::subtract) return added(terms);
  if (joint == Joint::power) return operation(Op::power, std::move(terms[0]), std::move(terms[1]));
  if (joint != Joint::multiply && joint != Joint::divide) {
    return balanced(terms, [&](Instruction a, Instruction b) { return relation(joint, std::move(a), std::move(b)); });
  }
  if (terms.size() > 1000) scope.source->fail(term.position, "this product has more than 1000 factors");
  for (std::size_t k = 1; k < terms.size(); ++k) {
    const Op op = term.operands[k].joint == Joint::divide ? Op::divide : Op::multiply;
    terms[0] = operation(op, std::move(terms[0]), std::move(terms[k]));
  }
  return std::move(terms[0]);
}

Instruction Compiler::call(const Term& name, std::span<const Term> arguments, const Scope& scope) {
  if (std::optional<Instruction> own = model_function(name, arguments, scope)) return std::move(*own);
  if (lists("count all any least greatest at", name.text)) return reduction(name, arguments, scope);
  if (lists("rate jacobian elasticity", name.text)) return derivative(name, arguments, scope);
  if (name.text == "sum") return sum(name, arguments, scope);
  if (name.text == "rest") {
    if (!has_rest_) scope.source->fail(name.position, "'rest' belongs in the 'lyapunov' of a claim with 'attracts'");
    expect_arguments(name, arguments, 1, "rest(x)", *scope.source);
    return instruction(Action::at_rest, value(arguments[0], scope));
  }
  if (name.text == "if") {
    expect_arguments(name, arguments, 3, "if(x > 0, a, b)", *scope.source);
    Instruction choice =
        instruction(Action::choice, value(arguments[0], scope), value(arguments[1], scope), value(arguments[2], scope));
    choice.is_condition = choice.operands[1].is_condition && choice.operands[2].is_condition;
    return choice;
  }
  if (name.text == "near") {
    expect_arguments(name, arguments, 3, "near(x, 0.5, 1e-6)", *scope.source);
    const Instruction target = value(arguments[1], scope);
    return relation(Joint::less_equal, operation(Op::abs, operation(Op::subtract, value(arguments[0], scope), target)),
                    operation(Op::multiply, value(arguments[2], scope), operation(Op::abs, target)));
  }
  return builtin(name, arguments, scope);
}

std::optional<Instruction> Compiler::model_function(const Term& name, std::span<const Term> arguments,
                                                    const Scope& scope) {
  // A model keeps its functions only in its text.
  const Model& own = model(scope);
  if (lists(".ode .xml .sbml", lowercase_extension(own.path)) || own.source.find(name.text) == std::string::npos)
    return {};
  const Source source{own.path, own.source};
  for (const Statement& statement : parse_statements(source)) {
    if (statement.role != Role::function || statement.name != name.text) continue;
    expect_arguments(name, arguments, statement.subscripts.size(), "", *scope.source);
    Scope body{&source, scope.subject, scope.point};
    for (std::size_t k = 0; k < arguments.size(); ++k)
      body.locals[statement.subscripts[k].text] = value(arguments[k], scope);
    return value(statement.values.front(), body);
  }
  return {};
}

Instruction Compiler::builtin(const Term& name, std::span<const Term> arguments, const Scope& scope) {
  const Builtin* function = named(builtins(), name.text);
  if (function == nullptr) unknown(name, name.text, scope);
  if (!function->takes_more || arguments.size() < function->arguments) {
    expect_arguments(name, arguments, function->arguments, "", *scope.source);
  }
  std::vector<Expr> inputs;
  std::vector<Instruction> values;
  for (const Term& argument : arguments) {
    inputs.push_back(graph(scope).input());
    values.push_back(value(argument, scope));
  }
  const Expr root = function->build(graph(scope), inputs);
  return lower(model(scope), graph(scope), root, values);
}

Instruction Compiler::reduction(const Term& name, std::span<const Term> arguments, const Scope& scope) {
  const std::string& word = name.text;
  if (word == "count" && arguments.size() == 1) return instruction(Action::count, points(arguments[0], scope));
  const bool is_extreme = word == "least" || word == "greatest";
  const std::string example =
      word == "at" ? "at(fold[1], x + y)" : word + (is_extreme ? "(diagram, x)" : "(fold, x > 0)");
  expect_arguments(name, arguments, 2, example, *scope.source);
  Instruction over = points(arguments[0], scope);
  const Scope inner = at(over, scope);
  Instruction body = is_extreme || word == "at" ? value(arguments[1], inner) : test(arguments[1], inner);
  if (word == "at") {
    Instruction made = instruction(Action::at, one_point(std::move(over), arguments[0], scope), std::move(body));
    made.is_condition = made.operands[1].is_condition;
    return made;
  }
  if (word == "count") {
    Instruction kept = instruction(Action::where, std::move(over), std::move(body));
    kept.collection = inner.point;
    return instruction(Action::count, std::move(kept));
  }
  if (word == "all") return condition(instruction(Action::all, std::move(over), std::move(body)));
  if (word == "any") return negated(instruction(Action::all, std::move(over), negated(std::move(body))));
  if (word == "least") return instruction(Action::least, std::move(over), std::move(body));
  return operation(Op::negate, instruction(Action::least, std::move(over), operation(Op::negate, std::move(body))));
}

Instruction Compiler::derivative(const Term& name, std::span<const Term> arguments, const Scope& scope) {
  const bool is_rate = name.text == "rate", is_elasticity = name.text == "elasticity";
  const std::string example = name.text + (is_rate ? "(x)" : is_elasticity ? "(x, k)" : "(x, y)");
  expect_arguments(name, arguments, is_rate ? 1 : 2, example, *scope.source);
  if (scope.point == nullptr || !(is_elasticity ? scope.point->has_equilibria() : scope.point->has_states())) {
    scope.source->fail(name.position, text("say at which equilibrium, as in equilibrium[1].{}{}", example,
                                           is_elasticity ? "; that of R0 is elasticity.k" : ""));
  }
  const Model& own = model(scope);
  const Expr of = model_name(segments(arguments[0], scope), scope);
  if (is_elasticity) return lower_elasticity(own, graph(scope), of, parameter(segments(arguments[1], scope), scope));

  const auto state = std::ranges::find(own.states, of, &State::symbol);
  if (state == own.states.end()) scope.source->fail(arguments[0].position, "this is not a state, so it has no rate");
  if (is_rate) return lower(own, graph(scope), state->rate);
  const Expr by = model_name(segments(arguments[1], scope), scope);
  if (graph(scope)[by].op != Op::input) scope.source->fail(arguments[1].position, "expected a state or a parameter");
  const std::vector<PartialDerivative> entry = sparse_jacobian(graph(scope), {&state->rate, 1}, {&by, 1});
  const Expr slope = entry.empty() ? Graph::zero : entry.front().value;
  const bool is_by_state = std::ranges::count(own.states, by, &State::symbol) > 0;
  return lower(own, graph(scope),
               is_by_state ? slope : graph(scope).add(slope, off_kinks(graph(scope), state->rate, by)));
}

Instruction Compiler::sum(const Term& name, std::span<const Term> arguments, const Scope& scope) {
  if (arguments.size() < 2 || arguments[0].form != Form::range) {
    scope.source->fail(name.position, "a sum is written sum(i in 1..n, u[i])");
  }
  const Term& range = arguments[0];
  const long last = whole_number(range.operands[1], scope);
  Scope inner = scope;
  std::vector<Instruction> terms;
  for (long k = whole_number(range.operands[0], scope); k <= last; ++k) {
    inner.locals[range.text] = constant(static_cast<double>(k));
    terms.push_back(arguments.size() > 2 ? sum(name, arguments.subspan(1), inner) : value(arguments[1], inner));
  }
  return added(terms);
}

long Compiler::whole_number(const Term& term, const Scope& scope) {
  const Instruction made = value(term, scope);
  const double number = made.number.value;
  if (made.action != Action::constant || number != std::floor(number) || std::abs(number) > 1e9) {
    scope.source->fail(term.position, "expected a whole number, made of numbers and sizes");
  }
  return static_cast<long>(number);
}

}  // namespace bifold::claims
