#include "bifold/results/report/latex.hpp"

#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/expression_parser.hpp"
#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/results/report/formulas.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

std::string latex_words(std::string_view words) {
  std::string safe;
  for (const char c : figure::printable(words)) {
    if (c == '\\' || c == '^' || c == '~') {
      safe += c == '\\' ? "\\textbackslash{}" : text("\\{}{{}}", c);
      continue;
    }
    if (std::string_view("#$%&_{}").find(c) != std::string_view::npos) safe += '\\';
    safe += c;
  }
  return safe;
}

std::string latex_name(std::string_view name) {
  constexpr std::string_view greek =
      " alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
      "omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ";
  const std::size_t cut = name.find_first_of("_0123456789", 1);
  if (cut != std::string_view::npos && name.back() != '_') {
    const std::string_view below = name.substr(cut + (name[cut] == '_' ? 1 : 0));
    const bool is_number = below.find_first_not_of("0123456789") == std::string_view::npos;
    return text("{}_{{{}}}", latex_name(name.substr(0, cut)), is_number ? std::string(below) : latex_name(below));
  }
  for (std::size_t from = 1, to = 0; (to = greek.find(' ', from)) != std::string_view::npos; from = to + 1) {
    const std::string_view letter = greek.substr(from, to - from);
    if (name == letter || name == figure::with_greek(letter)) return text("\\{}", letter);
  }
  const bool is_letter = name.size() == 1 && std::isalpha(static_cast<unsigned char>(name[0])) != 0;
  return is_letter ? std::string(name) : text("\\textit{{{}}}", latex_words(name));
}

int binding_of(const Term& term) {
  if (term.form == Form::negation) return 3;
  if (term.form != Form::chain) return 6;
  constexpr std::array levels{3, 3, 4, 4, 5, 2, 2, 2, 2, 2, 2, 1, 0};
  return levels.at(static_cast<std::size_t>(term.operands.back().joint));
}

std::string latex_of(const Term& term, int least = 0);

std::string latex_list(std::span<const Term> terms) {
  std::vector<std::string> parts;
  for (const Term& term : terms) parts.push_back(latex_of(term));
  return join(parts, ", ");
}

std::string latex_product(const Term& chain) {
  std::array<std::vector<const Term*>, 2> sides;
  for (const Term& factor : chain.operands)
    sides[!sides[0].empty() && factor.joint == Joint::divide ? 1 : 0].push_back(&factor);
  const auto side = [&](const std::vector<const Term*>& factors) {
    std::vector<std::string> parts;
    parts.reserve(factors.size());
    for (const Term* factor : factors) {
      const bool is_bare =
          (factors.size() == 1 && !sides[1].empty()) || (parts.empty() && factor->form == Form::negation);
      parts.push_back(latex_of(*factor, is_bare ? 0 : 4));
    }
    return join(parts, "\\,");
  };
  return sides[1].empty() ? side(sides[0]) : text("\\frac{{{}}}{{{}}}", side(sides[0]), side(sides[1]));
}

std::string latex_of(const Term& term, int least) {
  if (binding_of(term) < least) return text("\\left({}\\right)", latex_of(term));
  const std::vector<Term>& parts = term.operands;
  if (term.form == Form::number) {
    const std::string digits = text("{}", term.number);
    const std::size_t e = digits.find('e');
    return e == std::string::npos ? digits
                                  : text("{} \\cdot 10^{{{}}}", digits.substr(0, e), std::stoi(digits.substr(e + 1)));
  }
  if (term.form == Form::negation) return "-" + latex_of(parts[0], 4);
  if (term.form == Form::index) return text("{{{}}}_{{{}}}", latex_of(parts[0]), latex_list(term.arguments()));
  if (term.form == Form::member) return latex_of(parts[0]) + "." + latex_name(term.text);
  if (term.form == Form::call && parts[0].text == "sqrt") return text("\\sqrt{{{}}}", latex_list(term.arguments()));
  if (term.form == Form::call)
    return text("\\operatorname{{{}}}\\left({}\\right)", latex_words(parts[0].text), latex_list(term.arguments()));
  if (term.form != Form::chain) return latex_name(term.text);
  const int binding = binding_of(term);
  if (binding == 5) return text("{{{}}}^{{{}}}", latex_of(parts[0], 6), latex_of(parts[1]));
  if (binding == 4) return latex_product(term);
  constexpr std::array signs{"+",           "-", "", "", "", "<", "\\le", ">", "\\ge", "=", "\\ne", "\\text{ and }",
                             "\\text{ or }"};
  std::string all = latex_of(parts[0], binding);
  for (const Term& part : term.arguments())
    all += text(" {} {}", signs.at(static_cast<std::size_t>(part.joint)), latex_of(part, binding + 1));
  return all;
}

std::string latex_statement(std::string statement) try {
  if (const std::size_t equals = statement.find(" = "); equals != std::string::npos) statement.insert(equals + 1, "=");
  return latex_of(parse_expression({"", statement, false}));
} catch (const InputError&) {
  return text("\\text{{{}}}", latex_words(statement));
}

}  // namespace

std::string latex_report(const Result& result) {
  std::string report;
  for (const FormulaSection& section : formula_sections(result)) {
    std::vector<std::string> lines;
    lines.reserve(section.lines.size());
    for (const auto& [lead, statement, value] : section.lines) {
      lines.push_back("  " + (lead.empty() ? "" : text("\\text{{{} }} ", latex_words(lead))) +
                      (statement.empty() ? "" : latex_statement(statement)));
    }
    report += text("\\paragraph{{{}}}\n\\begin{{gather*}}\n{}\n\\end{{gather*}}\n\n", latex_words(section.title),
                   join(lines, " \\\\\n"));
  }
  for (const std::string& note : result.attributes.get<std::vector<std::string>>("notes"))
    report += latex_words(note) + "\n";
  return report;
}

}  // namespace bifold
