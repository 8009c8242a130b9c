#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/workflows/verdicts/wording.hpp"

namespace bifold {
namespace {

using namespace verdicts;

/// Text that starts no markup, at the beginning of a line or within one.
std::string literal(std::string_view words) {
  std::string line = figure::printable(words), safe;
  line.erase(0, line.find_first_not_of(' '));
  const std::size_t after_digits = line.find_first_not_of("0123456789");
  for (std::size_t k = 0; k < line.size(); ++k) {
    const bool ends_word = k + 1 == line.size() || line[k + 1] == ' ';
    const bool starts_block = k == after_digits && (ends_word || line[k + 1] == '-') &&
                              std::string_view("+-.)").find(line[k]) != std::string_view::npos;
    if (starts_block || std::string_view("\\`*_[]<>|#&~$").find(line[k]) != std::string_view::npos) safe += '\\';
    safe += line[k];
  }
  return safe;
}

std::string row(const std::vector<std::string>& cells) { return "| " + join(cells, " | ") + " |\n"; }

std::string markdown_overview(Outcomes analyses) {
  std::vector<std::string> header{"analysis"}, rule{"---"};
  header.insert(header.end(), standing_names.begin(), standing_names.end());
  rule.resize(header.size(), "---:");
  std::string table = row(header) + row(rule);
  for (const AnalysisOutcome& analysis : analyses) {
    std::vector cells{text("[{}]({}/)", literal(title_of(analysis)), percent_encoded(folder_of(analysis), "-_."))};
    for (const std::size_t count : tally({&analysis, 1})) cells.push_back(count == 0 ? "" : text("{}", count));
    table += row(cells);
  }
  return table;
}

std::string statement(const ClaimOutcome& claim) {
  return literal(claim.says.empty() ? claim.expression : claim.says) +
         (claim.where.empty() ? "" : " (" + literal(claim.where) + ")") + (claim.ours ? " *(ours)*" : "");
}

std::string markdown_finding(const ClaimOutcome& claim) {
  std::vector<std::string> parts{computed_words(claim), remark(claim), evidence_words(claim)};
  if (claim.enclosure) parts.back() += ": " + enclosure_words(claim);
  if (!claim.lyapunov.empty()) parts.back() += " with V = " + claim.lyapunov;
  std::erase(parts, "");
  return literal(join(parts, "; "));
}

/// Each group with its own paragraphs and table.
std::string in_full(const Section& section) {
  std::string page = text("### {}\n\n", section.heading);
  for (const Group& group : section.groups) {
    page += text("**Claim:** {}\n\n", statement(*group.front()));
    if (!group.front()->explanation.empty()) page += literal(group.front()->explanation) + "\n\n";
    page += "| claim | stated | computed | verdict |\n| --- | --- | --- | --- |\n";
    for (const ClaimOutcome* claim : group) {
      page += row({literal(claim->id), literal(stated(*claim)), markdown_finding(*claim), verdict_words(*claim)});
    }
    page += "\n";
  }
  return page;
}

/// One table, folded away.
std::string in_brief(const Section& section) {
  std::string page = text("<details><summary>{}</summary>\n\n", section.heading);
  page += "| claim | says | stated | found |\n| --- | --- | --- | --- |\n";
  for (const Group& group : section.groups) {
    for (const ClaimOutcome* claim : group) {
      page += row({literal(claim->id), claim == group.front() ? statement(*claim) : "", literal(stated(*claim)),
                   markdown_finding(*claim)});
    }
  }
  return page + "\n</details>\n\n";
}

std::string markdown_chapter(const AnalysisOutcome& analysis, const Drawings& drawings) {
  std::string page = text("## {}\n\n", literal(title_of(analysis)));
  for (const std::string& paragraph : {analysis.source, analysis.about, complete_diagrams(analysis)}) {
    if (!paragraph.empty()) page += literal(paragraph) + "\n\n";
  }
  for (const Section& section : sections(analysis)) {
    const bool is_routine = section.standing == Standing::holds || section.standing == Standing::not_checkable;
    page += is_routine ? in_brief(section) : in_full(section);
  }
  std::string figures;
  for (const FigureOutcome& figure : analysis.figures) {
    if (!drawings.contains(&figure)) continue;
    figures += text("![{}]({}.svg)\n\n{}\n\n", literal(figure.id),
                    percent_encoded(folder_of(analysis) + "/" + figure.id, "-_./"), literal(figure.caption));
  }
  return page + (figures.empty() ? "" : "### Figures\n\n" + figures);
}

}  // namespace

std::string verdicts_markdown(Outcomes analyses, const Drawings& drawings) {
  std::string page = text(
      "# Verified claims\n\n{}\n\n{}\nWritten by `bifold verify`. [report.html](report.html) also has the equations "
      "and the test of each claim. *Ours* marks a claim, or numbers in it, that the source does not give.\n\n",
      conclusion(analyses), markdown_overview(analyses));
  for (const AnalysisOutcome& analysis : analyses) page += markdown_chapter(analysis, drawings);
  page.pop_back();
  return page;
}

}  // namespace bifold
