#include <ranges>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/formulas.hpp"
#include "bifold/workflows/verdicts/mathml.hpp"
#include "bifold/workflows/verdicts/wording.hpp"

namespace bifold {
namespace {

using namespace verdicts;

constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Verified claims</title>
<style>
body { max-width: 66rem; margin: 0 auto; padding: 1rem 1rem 4rem; font: 16px/1.5 system-ui, sans-serif;
       color: #1c2228; background: #fff; overflow-wrap: break-word }
h1, h2, h3 { line-height: 1.25 }
h2 { margin-top: 3.5rem; padding-top: 1rem; border-top: 2px solid }
h3 { margin-top: 2rem }
p { max-width: 50rem }
a { color: #0060a8 }
summary { cursor: pointer; color: #0060a8 }
small, .quiet, th, figcaption { color: #56616b; font-size: .875rem; font-weight: normal }
code, pre { font: .8125rem/1.4 ui-monospace, monospace }
pre { overflow-x: auto; padding: .75rem; background: #f4f6f8 }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .5rem; text-align: left; vertical-align: baseline }
.overview td { border-top: 1px solid #dde2e6 }
.overview :is(th, td):not(:first-child) { text-align: right }
.s0 { --tone: #007a59 } .s1 { --tone: #b34700 } .s2 { --tone: #8a6a00 } .s3 { --tone: #6b757e } .s4 { --tone: #c4002b }
b, .overview td[class] { color: var(--tone); font-weight: 600 }
.bar { display: flex; gap: 1px; height: .4rem; margin: .25rem 0 }
.bar i { background: var(--tone) }
.claim { margin: .75rem 0; padding: .25rem 0 .25rem .75rem; border-left: 3px solid var(--tone) }
.claim p { margin: 0 0 .35rem }
.claim .why { padding: .4rem .6rem; background: #fdf3ea }
.claim table { table-layout: fixed; font-size: .875rem }
.claim :is(th, td) { padding: .15rem .75rem .15rem 0; overflow-wrap: anywhere }
.claim td { border-top: 1px solid #edf0f2 }
.claim th:first-child { width: 32% }
.claim th:nth-child(2) { width: 28% }
.claim th:last-child { width: 7rem }
.claim :is(code, small) { color: #56616b; font-size: .75rem }
.claim td > :is(code, small) { display: block }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math; font-size: 1.1rem }
.system { display: flex; flex-wrap: wrap; gap: 1rem 4rem; align-items: start }
.equations { display: grid; grid-template-columns: auto 1fr; gap: .6rem 0; align-items: baseline;
             overflow: auto hidden;
             padding: .3rem 0 }
.equations > :nth-child(odd) { text-align: right }
.values { display: flex; flex-wrap: wrap; align-items: baseline; gap: .3rem 1.75rem; padding: 0; list-style: none }
.values math { font-size: 1rem }
.formula { margin: .4rem 0; padding: .2rem 0; overflow: auto hidden; line-height: 2.2 }
.claim .formula math { font-size: .95rem }
.figures { display: flex; flex-wrap: wrap; gap: 1.5rem }
figure { margin: 0; max-width: 100%; break-inside: avoid }
figcaption { width: 0; min-width: 100% }
img { max-width: 100%; zoom: .75 }
@media (max-width: 40rem) {
  .overview :is(th, td) { padding: .3rem .2rem; font-size: .8125rem }
  .overview th:not(:first-child) { writing-mode: vertical-rl }
  .claim tr { display: grid; grid-template-columns: 1fr 1fr 4.25rem; font-size: .75rem }
  .claim :is(th, td) { padding-right: .3rem; font-size: inherit }
  .claim th:first-child { display: none }
  .claim th:nth-child(n) { width: auto }
  .claim [colspan] { grid-column: span 2 }
  .claim td:first-child { grid-column: 1 / -1 }
  .claim td:not(:first-child) { border: 0 }
}
</style>
</head>
<body>
)";

/// The words in an element, or nothing if there are none.
std::string tagged(std::string_view tag, std::string_view words, std::string_view style = "") {
  if (words.empty()) return "";
  return text("<{0}{1}>{2}</{0}>", tag, style.empty() ? "" : text(R"( class="{}")", style), escaped(words));
}

std::string anchor(const AnalysisOutcome& analysis) { return percent_encoded(analysis.name, "-_."); }

std::string overview(Outcomes analyses) {
  const Tally all = tally(analyses);
  std::string table = "<table class=\"overview\">\n<tr><th>analysis</th>";
  for (std::size_t k = 0; k < all.size(); ++k) table += all[k] > 0 ? tagged("th", standing_names[k]) : "";
  table += "</tr>\n";
  for (const AnalysisOutcome& analysis : analyses) {
    const Tally counts = tally({&analysis, 1});
    std::string bar, cells;
    for (std::size_t k = 0; k < all.size(); ++k) {
      if (counts[k] > 0) bar += text(R"(<i class="s{}" style="flex:{}"></i>)", k, counts[k]);
      if (all[k] > 0) cells += counts[k] > 0 ? text(R"(<td class="s{}">{}</td>)", k, counts[k]) : "<td></td>";
    }
    table += text("<tr><td><a href=\"#{}\">{}</a><div class=\"bar\">{}</div></td>{}</tr>\n", anchor(analysis),
                  escaped(title_of(analysis)), bar, cells);
  }
  return table + "</table>\n";
}

std::string model_block(const ModelText& model, bool is_first) {
  const std::string equations = typeset_model(model.text);
  std::string listing = "<pre>";
  for (const auto line : std::views::split(model.text, '\n')) listing += escaped({line.begin(), line.end()}) + "\n";
  listing += "</pre>";
  return text("{}<details{}>{}{}{}</details>\n", is_first ? equations : "", equations.empty() ? " open" : "",
              tagged("summary", (is_first ? "The file " : "A variant: ") + model.file), is_first ? "" : equations,
              listing);
}

std::string figures_block(const AnalysisOutcome& analysis, const Drawings& drawings) {
  std::string figures;
  for (const FigureOutcome& figure : analysis.figures) {
    if (!drawings.contains(&figure)) continue;
    // As an image, each SVG keeps its ids to itself.
    figures += text("<figure><img alt=\"{}\" src=\"data:image/svg+xml,{}\">{}</figure>\n", escaped(figure.id),
                    percent_encoded(drawings.at(&figure), " '(),-./:;=_"), tagged("figcaption", figure.caption));
  }
  return figures.empty() ? "" : "<h3>Figures</h3>\n<div class=\"figures\">\n" + figures + "</div>\n";
}

std::string formula_line(std::string_view lead, const std::string& statement) {
  return text("<div class=\"formula\">{} {}</div>\n", tagged("span", lead, "quiet"),
              statement.empty() ? "" : typeset_statement(statement));
}

std::string formulas_block(const RunOutcome& run) {
  std::string block;
  for (const FormulaSection& section : formula_sections(run.result)) {
    const bool is_long = section.title.starts_with("The equilibrium") || section.title.starts_with("Elasticities");
    block += text("<details{}>{}\n", is_long ? "" : " open", tagged("summary", section.title));
    for (const FormulaSection::Line& line : section.lines) block += formula_line(line.lead, line.statement);
    block += "</details>\n";
  }
  return block.empty() ? block : tagged("h3", text("Derived formulas (run {})", run.name)) + "\n" + block;
}

/// What a theorem is about, and what its proof used. The cases of a table may differ in these.
std::string theorem_block(const Group& group) {
  const auto shared = [&](std::string ClaimOutcome::* part) {
    const bool is_shared =
        std::ranges::all_of(group, [&](const ClaimOutcome* claim) { return claim->*part == group.front()->*part; });
    return is_shared ? group.front()->*part : "";
  };
  std::string block =
      tagged("p", shared(&ClaimOutcome::box).empty() ? "" : "For all " + shared(&ClaimOutcome::box), "quiet");
  if (const std::string given = shared(&ClaimOutcome::given); !given.empty()) block += formula_line("given", given);
  if (const std::string function = shared(&ClaimOutcome::lyapunov); !function.empty())
    block += formula_line("with", "V = " + function);
  return block;
}

std::string claim_block(const Group& group) {
  const ClaimOutcome& first = *group.front();
  std::string block = text("<div class=\"claim s{}\">\n<p>{} {}</p>\n", static_cast<int>(standing_of(first)),
                           escaped(first.says.empty() ? first.id : first.says),
                           tagged("span",
                                  first.where + (!first.ours           ? ""
                                                 : first.where.empty() ? "ours"
                                                                       : " · ours"),
                                  "quiet"));
  if (first.verdict != Verdict::holds) block += tagged("p", first.explanation, "why");
  if (first.verdict == Verdict::not_checkable) return block + tagged("p", first.reason, "quiet") + "</div>\n";
  block += theorem_block(group);
  const auto any = [&](std::string ClaimOutcome::* part) {
    return std::ranges::any_of(group, [&](const ClaimOutcome* claim) { return !(claim->*part).empty(); });
  };
  const bool has_formula = any(&ClaimOutcome::equals), is_stated = has_formula || any(&ClaimOutcome::printed);
  // A condition states no number, and its comparisons take that column too.
  const char* span = is_stated ? "" : R"( colspan="2" style="width:auto")";
  block += text("<table>\n<tr><th>test</th>{}<th{}>{}</th><th>verdict</th></tr>\n",
                is_stated ? tagged("th", has_formula ? "stated" : "printed") : "", span,
                is_stated ? "computed" : "the condition, in computed numbers");
  for (const ClaimOutcome* claim : group) {
    const std::string statement = escaped(target_words(*claim)) + tagged("code", formula_of(*claim));
    block += text("<tr><td>{}{}</td>{}<td{}>{}{}</td><td>{}{}</td></tr>\n", escaped(claim->id),
                  tagged("code", claim->expression), is_stated ? "<td>" + statement + "</td>" : "", span,
                  escaped(computed_words(*claim)) + tagged("small", enclosure_words(*claim)),
                  tagged("small", remark(*claim)) + tagged("small", claim->proof), tagged("b", verdict_words(*claim)),
                  tagged("small", evidence_words(*claim)));
  }
  return block + "</table>\n</div>\n";
}

std::string chapter(const AnalysisOutcome& analysis, const Drawings& drawings) {
  std::string page = text("<section id=\"{}\">\n{}\n{}{}\n", anchor(analysis), tagged("h2", title_of(analysis)),
                          tagged("p", analysis.source, "quiet"),
                          tagged("p", analysis.about) + tagged("p", complete_diagrams(analysis)));
  std::string claims;
  for (const Section& section : sections(analysis)) {
    std::string& place = section.standing == Standing::unexpected ? page : claims;
    place += tagged("h3", section.heading) + "\n";
    for (const Group& group : section.groups) place += claim_block(group);
  }
  if (!analysis.models.empty()) page += "<h3>Equations</h3>\n";
  for (const ModelText& model : analysis.models) page += model_block(model, &model == analysis.models.data());
  for (const RunOutcome& run : analysis.runs) page += formulas_block(run);
  return page + figures_block(analysis, drawings) + claims + "</section>\n";
}

}  // namespace

std::string verdicts_html(Outcomes analyses, const Drawings& drawings) {
  std::string page = text(
      "{}<h1>Verified claims</h1>\n{}\n{}<p class=\"quiet\">Written by <code>bifold verify</code>. A printed number "
      "holds if the computed one rounds to it. A sampled claim was tried at many points, which is no proof. "
      "“Ours” marks a claim, or numbers in it, that the source does not give.</p>\n",
      head, tagged("p", conclusion(analyses)), overview(analyses));
  for (const AnalysisOutcome& analysis : analyses) page += chapter(analysis, drawings);
  return page + "</body>\n</html>\n";
}

}  // namespace bifold
