#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "bifold/workflows/analysis/outcome.hpp"

// What verification found, for people and for programs. docs/reference/commands.md describes each form.
namespace bifold {

using Outcomes = std::span<const AnalysisOutcome>;

/// The SVG text of each figure that could be drawn.
using Drawings = std::map<const FigureOutcome*, std::string>;

[[nodiscard]] std::string verdicts_text(Outcomes analyses);
[[nodiscard]] std::string verdicts_json(Outcomes analyses);
[[nodiscard]] std::string verdicts_junit(Outcomes analyses);
/// Links to the figures as write_report_folder lays them out.
[[nodiscard]] std::string verdicts_markdown(Outcomes analyses, const Drawings& drawings);
/// One page that needs no other file and no script.
[[nodiscard]] std::string verdicts_html(Outcomes analyses, const Drawings& drawings);

/// Creates the folder with its parents, if need be. Throws InputError.
void make_folder(const std::string& path);

/// Writes README.md, report.html, and a folder of results and figures for each analysis. Nothing is deleted.
/// Returns a message for each file that could not be written, which does not stop the others.
[[nodiscard]] std::vector<std::string> write_report_folder(Outcomes analyses, const std::string& folder);

}  // namespace bifold
