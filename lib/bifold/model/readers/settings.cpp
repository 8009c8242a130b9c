#include "bifold/model/readers/settings.hpp"

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/expander.hpp"
#include "bifold/model/readers/expression_parser.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

[[noreturn]] void refuse(const ResolvedSetting& change, std::string_view cause) {
  throw InputError(text("{}: {}", change.label, cause));
}

/// A formula of numbers and built-ins, in which none of the model's names is known.
Expr formula_value(Term term, const Source& source, Model& model) {
  Names names(source, {});
  names.bind_formula(term);
  Elements elements(source, names);
  const Expr e = Expander(source, names, elements, model).expand(term, Role::let);
  const auto number = model.graph.value(e);
  if (!number || !std::isfinite(*number)) source.fail(term.position, "the value must be a finite number");
  return e;
}

bool is_whole(double number) { return number == std::floor(number) && std::abs(number) <= 1e9; }

std::uint32_t settable_symbol(const std::string& name, const Names& names, const ResolvedSetting& change) {
  const auto is_settable = [](const Symbol& symbol) {
    return symbol.role != Role::let && symbol.role != Role::function;
  };
  if (const auto number = names.find(name)) {
    const Symbol& symbol = names.symbols()[*number];
    if (is_settable(symbol)) return *number;
    refuse(change,
           text("'{}' is {}, which cannot be set; declare it with 'param', or set what it is made of, or use --hold",
                name, role_name(symbol.role)));
  }
  std::vector<std::string> known;
  for (const Symbol& symbol : names.symbols()) {
    if (is_settable(symbol)) known.push_back(symbol.name);
  }
  std::string remedy = did_you_mean(name, known);
  if (remedy.empty() && known.size() <= 50) remedy = "; the model has " + join(known, ", ");
  refuse(change, text("unknown name '{}'{}", name, remedy));
}

void interpret_target(const std::string& typed, const Names& names, Model& model, ResolvedSetting& change) {
  const Source source{change.label, decode_text(typed, change.label), false};
  const Term target = parse_expression(source);
  const Term& name = target.form == Form::index ? target.operands.front() : target;
  if (name.form != Form::name) refuse(change, "expected a name or an element, such as beta or u[3], before '='");
  change.symbol = settable_symbol(name.text, names, change);
  if (target.form != Form::index) return;

  const std::size_t rank = names.symbols()[change.symbol].rank;
  if (rank == 0) refuse(change, text("'{}' is not an array", name.text));
  if (target.arguments().size() != rank) refuse(change, text("the number of indices of '{}' is {}", name.text, rank));
  Index& index = change.index.emplace();
  for (std::size_t k = 0; k < rank; ++k) {
    const double number = *model.graph.value(formula_value(target.arguments()[k], source, model));
    if (!is_whole(number)) refuse(change, "an index is a whole number");
    index[k] = static_cast<int>(number);
  }
}

}  // namespace

ResolvedSetting interpret(const Setting& setting, const Names& names, Model& model) {
  ResolvedSetting change{.label = text("{}: --set {}={}", model.path, setting.name, setting.value)};
  interpret_target(setting.name, names, model, change);
  const Source source{change.label, decode_text(setting.value, change.label), false};
  change.value = formula_value(parse_expression(source), source, model);
  if (names.symbols()[change.symbol].role == Role::size) {
    const double number = *model.graph.value(change.value);
    if (!is_whole(number) || number < 0) refuse(change, "a size is a whole number from 0 to 1e9");
    change.value = model.graph.constant(number);
  }
  return change;
}

void apply_change(const ResolvedSetting& change, Elements& elements) {
  const auto set = [&](std::uint32_t number) {
    const Role role = elements[number].statement->role;
    if (role != Role::let) elements[role == Role::equation ? elements[number].initial : number].value = change.value;
    return role != Role::let;
  };
  if (!change.index) {
    for (const std::uint32_t number : elements.of(change.symbol)) set(number);
    return;
  }
  const auto number = elements.find(change.symbol, *change.index);
  if (!number) refuse(change, elements.describe_absence(change.symbol, *change.index));
  if (!set(*number)) {
    refuse(change, text("{} is a 'let', which cannot be set; give its value a 'param'", elements.name(*number)));
  }
}

}  // namespace bifold
