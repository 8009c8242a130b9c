#include "bifold/workflows/verdicts/mathml.hpp"

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/expression_parser.hpp"
#include "bifold/model/readers/statement_parser.hpp"
#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/verdicts/wording.hpp"

namespace bifold::verdicts {
namespace {

enum Level { disjunction, conjunction, comparison, sum, product, power, atom };

struct Sign {
  const char* symbol;
  Level level;
};

/// In the order of Joint.
constexpr auto signs = std::to_array<Sign>({{"+", sum},
                                            {"−", sum},
                                            {"·", product},
                                            {"/", product},
                                            {"^", power},
                                            {"&lt;", comparison},
                                            {"≤", comparison},
                                            {"&gt;", comparison},
                                            {"≥", comparison},
                                            {"=", comparison},
                                            {"≠", comparison},
                                            {"∧", conjunction},
                                            {"∨", disjunction}});
constexpr const char* thin_space = R"(<mspace width=".17em"/>)";

const Sign& sign_of(const Term& operand) { return signs.at(static_cast<std::size_t>(operand.joint)); }

std::string element(std::string_view tag, std::string_view content) { return text("<{0}>{1}</{0}>", tag, content); }
std::string mo(std::string_view symbol) { return element("mo", symbol); }
std::string row(std::string_view content) { return element("mrow", content); }
std::string pair(std::string_view tag, std::string_view a, std::string_view b) { return element(tag, row(a) + row(b)); }
std::string bracketed(const std::string& content) { return row(mo("(") + content + mo(")")); }

/// beta1 is β with the subscript 1, and mu_h is μ with h. Two letters are still a symbol; more are a word.
std::string name(std::string_view written) {
  const std::size_t cut = written.find_first_of("_0123456789", 1);
  if (cut != std::string_view::npos && written.back() != '_') {
    const std::string_view below = written.substr(cut + (written[cut] == '_' ? 1 : 0));
    const bool is_number = below.find_first_not_of("0123456789") == std::string_view::npos;
    return pair("msub", name(written.substr(0, cut)),
                element(is_number ? "mn" : "mi", escaped(figure::with_greek(below))));
  }
  const std::string letters = figure::with_greek(written);
  const bool is_two_letters = letters.size() == 2 && static_cast<unsigned char>(letters[0]) < 0x80;
  if (is_two_letters && letters != "ln" && letters != "if") {
    return row(element("mi", escaped(letters.substr(0, 1))) + element("mi", escaped(letters.substr(1))));
  }
  return element("mi", escaped(letters));
}

std::string number(double value) {
  const std::string digits = text("{}", value);
  const std::size_t e = digits.find('e');
  if (e == std::string::npos) return element("mn", digits);
  const int exponent = std::stoi(digits.substr(e + 1));
  const std::string scale =
      pair("msup", "<mn>10</mn>", text("<mn>{}{}</mn>", exponent < 0 ? "−" : "", std::abs(exponent)));
  return digits.starts_with("1e") ? scale : row(element("mn", digits.substr(0, e)) + mo("×") + scale);
}

bool is_call_of(const Term& term, std::string_view function, std::size_t arguments) {
  return term.form == Form::call && term.operands[0].text == function && term.arguments().size() == arguments;
}

Level level_of(const Term& term) {
  if (term.form == Form::chain) return sign_of(term.operands.back()).level;
  if (term.form == Form::number && text("{}", term.number).find('e') != std::string::npos) return product;
  return term.form == Form::negation || term.form == Form::inverse || is_call_of(term, "sum", 2) ? sum : atom;
}

std::string typeset(const Term& term);

/// In brackets, if it binds less tightly than its place needs.
std::string operand(const Term& term, int least) {
  return level_of(term) < least ? bracketed(typeset(term)) : typeset(term);
}

std::string listed(std::span<const Term> terms) {
  std::vector<std::string> parts;
  for (const Term& term : terms) parts.push_back(typeset(term));
  return join(parts, mo(","));
}

std::string side_by_side(const std::vector<const Term*>& factors, bool is_in_fraction) {
  if (factors.size() == 1 && is_in_fraction) return typeset(*factors[0]);
  std::string out;
  for (const Term* factor : factors) {
    const std::string next =
        out.empty() && factor->form == Form::negation ? typeset(*factor) : operand(*factor, product);
    const Term* first = factor;
    while (first->form == Form::chain && level_of(*first) >= product) first = first->operands.data();
    out += (out.empty() ? "" : first->form == Form::number ? mo("·") : thin_space) + next;
  }
  return out;
}

std::string fraction(const Term& chain) {
  std::vector<const Term*> above, below;
  for (const Term& factor : chain.operands) {
    (!above.empty() && factor.joint == Joint::divide ? below : above).push_back(&factor);
  }
  if (below.empty()) return side_by_side(above, false);
  return pair("mfrac", side_by_side(above, true), side_by_side(below, true));
}

/// The operands of a chain that is no product or power, each but the first with its sign. A line may break between
/// them.
std::vector<std::string> pieces(const Term& term) {
  if (term.form != Form::chain || level_of(term) > sum) return {typeset(term)};
  std::vector<std::string> all;
  all.reserve(term.operands.size());
  for (const Term& part : term.operands) {
    all.push_back(all.empty()
                      ? operand(part, level_of(term))
                      : text(R"(<mo form="infix">{}</mo>{})", sign_of(part).symbol, operand(part, level_of(term) + 1)));
  }
  return all;
}

std::string call(const Term& term) {
  const std::span<const Term> arguments = term.arguments();
  if (is_call_of(term, "sqrt", 1)) return element("msqrt", typeset(arguments[0]));
  if (is_call_of(term, "rest", 1)) return pair("msup", operand(arguments[0], atom), mo("∗"));
  if (is_call_of(term, "abs", 1)) return row(mo("|") + typeset(arguments[0]) + mo("|"));
  if (is_call_of(term, "sum", 2))
    return pair("munder", mo("∑"), typeset(arguments[0])) + operand(arguments[1], product);
  return typeset(term.operands[0]) + bracketed(listed(arguments));
}

std::string typeset(const Term& term) {
  const std::vector<Term>& parts = term.operands;
  switch (term.form) {
    case Form::number: return number(term.number);
    case Form::string: return element("mtext", escaped(term.text));
    case Form::name: return name(term.text);
    case Form::negation: return row(mo("−") + operand(parts[0], product));
    case Form::inverse: return row(mo("¬") + operand(parts[0], atom));
    case Form::call: return call(term);
    case Form::index: return pair("msub", typeset(parts[0]), listed(term.arguments()));
    case Form::member: return typeset(parts[0]) + mo(".") + name(term.text);
    case Form::range: return name(term.text) + mo("=") + typeset(parts[0]) + mo("…") + typeset(parts[1]);
    case Form::chain: break;
  }
  if (level_of(term) == power) return pair("msup", operand(parts[0], atom), typeset(parts[1]));
  return row(level_of(term) == product ? fraction(term) : join(pieces(term), ""));
}

std::string math(std::string_view content) { return text(R"(<math displaystyle="true">{}</math>)", content); }

std::string left_side(const Statement& statement) {
  std::string side = name(statement.name);
  if (statement.role == Role::function) return side + bracketed(listed(statement.subscripts));
  std::vector<std::string> indices;
  indices.reserve(statement.subscripts.size());
  for (const Term& index : statement.subscripts) {
    indices.push_back(index.form == Form::range ? name(index.text) : typeset(index));
  }
  if (!indices.empty()) side = pair("msub", side, join(indices, mo(",")));
  const std::string d = R"(<mi mathvariant="normal">d</mi>)";
  if (statement.role == Role::equation) return pair("mfrac", d + side, d + "<mi>t</mi>");
  return statement.role == Role::init ? side + bracketed("<mn>0</mn>") : side;
}

/// Two elements, so that a grid can align the equals signs.
std::string equation(const Statement& statement) {
  std::vector<std::string> right = pieces(statement.values.front());
  right.front() = R"(<mo form="infix">=</mo>)" + row(right.front());
  for (const Term& index : statement.subscripts) {
    if (index.form == Form::range) right.push_back(mo(",") + R"(<mspace width="1em"/>)" + typeset(index));
  }
  for (std::string& piece : right) piece = math(piece);
  return element("span", math(left_side(statement))) + element("span", join(right, "<wbr>"));
}

}  // namespace

std::string typeset_statement(std::string statement) try {
  if (const std::size_t equals = statement.find(" = "); equals != std::string::npos) statement.insert(equals + 1, "=");
  const Term term = parse_expression({"", statement, false});
  std::vector<std::string> parts = pieces(term);
  // A line may also break within the sides of a comparison.
  if (level_of(term) == comparison) {
    parts = pieces(term.operands[0]);
    std::vector<std::string> right = pieces(term.operands[1]);
    right.front() = text(R"(<mo form="infix">{}</mo>{})", sign_of(term.operands[1]).symbol, row(right.front()));
    parts.insert(parts.end(), right.begin(), right.end());
  }
  for (std::string& part : parts) part = math(part);
  return join(parts, "<wbr>");
} catch (const InputError&) {
  return element("code", escaped(statement));
}

std::string typeset_model(const std::string& source) try {
  std::string equations, definitions, values;
  for (const Statement& statement : parse_statements({"", source})) {
    switch (statement.role) {
      case Role::equation: equations += equation(statement) + "\n"; break;
      case Role::let:
      case Role::function: definitions += equation(statement) + "\n"; break;
      case Role::size:
      case Role::parameter:
      case Role::init: values += element("li", equation(statement)) + "\n"; break;
      default: break;
    }
  }
  return text(
      "<div class=\"system\">\n<div class=\"equations\">\n{}</div>\n<div class=\"equations\">\n{}</div>\n</div>\n"
      "<ul class=\"values\">\n{}</ul>\n",
      equations, definitions, values);
} catch (const InputError&) {
  return "";
}

}  // namespace bifold::verdicts
