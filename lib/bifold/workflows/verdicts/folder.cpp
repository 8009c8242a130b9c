#include <filesystem>

#include "bifold/core/support/files.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/source.hpp"
#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/results/report/figure/render.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/verdicts/wording.hpp"

namespace bifold {
namespace {

namespace fs = std::filesystem;

/// "α = 2" for "alpha = 2", as on the axes.
std::string with_greek_name(const std::string& label) {
  const std::size_t end = label.find(" = ");
  return end == std::string::npos ? label : figure::with_greek(label.substr(0, end)) + label.substr(end);
}

void draw(const AnalysisOutcome& analysis, const FigureOutcome& drawn, const std::string& path) {
  if (!drawn.curves.empty()) {
    figure::write_chart(figure::curves_chart(drawn.curves, drawn.options), path);
  } else if (drawn.runs.size() == 1) {
    write_figure(analysis.runs[drawn.runs[0]].result, drawn.options, path);
  } else {
    std::vector<LabelledResult> runs(drawn.runs.size());
    for (std::size_t k = 0; k < runs.size(); ++k)
      runs[k] = {with_greek_name(drawn.labels[k]), &analysis.runs[drawn.runs[k]].result};
    write_overlay(runs, drawn.options, path);
  }
}

/// With `-o .`, the README.md there is likely to be the user's own.
void write_page(const std::string& path, const std::string& page) {
  std::error_code unknown;
  if (fs::is_regular_file(path, unknown) && fs::file_size(path, unknown) > 0) {
    const std::string existing = load_text(path);
    if (!existing.starts_with("# Verified claims\n") && existing.find("<title>Verified claims<") == std::string::npos) {
      throw InputError(text("'{}' was not written by bifold, so it is kept; move it or choose another folder", path));
    }
  }
  write_file(path, page);
}

}  // namespace

void make_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw InputError(text("cannot create the folder '{}': {}", path, error.message()));
}

std::vector<std::string> write_report_folder(Outcomes analyses, const std::string& folder) {
  std::vector<std::string> failures;
  const auto attempt = [&](const std::string& context, const auto& output) {
    try {
      output();
      return true;
    } catch (const InputError& error) {
      failures.push_back(context + error.what());
      return false;
    }
  };
  Drawings drawings;
  for (const AnalysisOutcome& analysis : analyses) {
    const fs::path own = fs::path(folder) / verdicts::folder_of(analysis);
    if (!attempt("", [&] { make_folder(own); })) continue;
    for (const RunOutcome& run : analysis.runs) {
      if (run.is_named) attempt("", [&] { write_result(run.result, own / (run.name + ".h5")); });
    }
    for (const FigureOutcome& figure : analysis.figures) {
      attempt(text("{}: the figure '{}': ", analysis.path, figure.id), [&] {
        const std::string path = own / (figure.id + ".svg");
        draw(analysis, figure, path);
        drawings.emplace(&figure, load_text(path));
      });
    }
  }
  attempt("", [&] { write_page(fs::path(folder) / "README.md", verdicts_markdown(analyses, drawings)); });
  attempt("", [&] { write_page(fs::path(folder) / "report.html", verdicts_html(analyses, drawings)); });
  return failures;
}

}  // namespace bifold
