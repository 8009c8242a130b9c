#include "bifold/results/report/formulas.hpp"

#include <cmath>

#include "bifold/results/report/sections.hpp"

namespace bifold {
namespace {

std::string section_title(const std::string& what, const std::string& of) {
  if (what == "disease_free") return "Disease-free state";
  if (what == "definition" || what == "root") return "Names";
  if (what == "F" || what == "V") return "New infections F and transitions V";
  if (what == "r0") return "Basic reproduction number";
  if (what == "elasticity") return "Elasticities of R0";
  if (what == "value" || what == "condition") return "Special points";
  if (what == "backward_if") return "Direction of the branch at R0 = 1";
  return "The " + of;
}

void add_lines(const Table& table, std::size_t row, std::vector<FormulaSection::Line>& lines) {
  const std::string &what = table.text("what", row), &of = table.text("of", row), &name = table.text("name", row);
  const std::string &brief = table.text("brief", row), &formula = table.text("formula", row);
  const double none = std::nan("");
  const double value = brief.find_first_not_of("-0123456789") == std::string::npos ? none : table.number("value", row);
  if (what == "F" || what == "V") {
    lines.push_back({"", text("{}[{}, {}] = {}", what, of, name, brief), value});
  } else if (what == "polynomial" || what == "root") {
    lines.push_back({name + " solves", brief + " = 0", value});
  } else if (what == "condition") {
    lines.push_back({of + " where", brief + " = 0", none});
  } else if (what == "exists_if") {
    lines.push_back({"in the domain if", brief, none});
  } else if (what == "backward_if" && (brief == "1 > 0" || brief == "1 < 0")) {
    lines.push_back({value != 0 ? "always backward" : "never backward", "", none});
  } else if (what == "backward_if") {
    lines.push_back({text("with {} at its threshold, backward if", name), brief, none});
    lines.push_back({text("which is {} at the set values", value != 0 ? "true" : "false"), "", none});
  } else if (what == "elasticity") {
    lines.push_back({"", text("e[{}] = {}", name, brief), value});
  } else if (what != "state" || brief != name) {
    // Names are written out too, while that stays readable.
    constexpr std::size_t readable = 160;
    const bool is_twice = what == "r0" && formula != brief && formula.size() < readable;
    lines.push_back({what == "value" ? of + " at" : "", text("{} = {}", name, brief), is_twice ? none : value});
    if (is_twice) lines.push_back({"", text("{} = {}", name, formula), value});
  }
}

}  // namespace

std::vector<FormulaSection> formula_sections(const Result& result) {
  const Table& table = sections::table_or_empty(result, "formulas");
  std::vector<FormulaSection> all;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const std::string title = section_title(table.text("what", row), table.text("of", row));
    auto section = std::ranges::find(all, title, &FormulaSection::title);
    if (section == all.end())
      section = all.insert(title == "Names" && !all.empty() ? all.begin() + 1 : all.end(), {title});
    add_lines(table, row, section->lines);
  }
  return all;
}

std::string formulas_text(const Result& result) {
  std::string report;
  for (const FormulaSection& section : formula_sections(result)) {
    report += text("\n{}\n", section.title);
    for (const auto& [lead, statement, value] : section.lines) {
      report += text("  {}{}{}{}\n", lead, lead.empty() || statement.empty() ? "" : " ", statement,
                     std::isnan(value) ? "" : text("   ({})", sections::numeral(value, sections::state_digits)));
    }
  }
  return report.empty() ? report : report + "\nThe numbers in brackets are at the set values.\n";
}

}  // namespace bifold
