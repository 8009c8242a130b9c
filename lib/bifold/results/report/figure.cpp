#include "bifold/results/report/figure.hpp"

#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/figure/render.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

constexpr const char* partial_warning = "Partial result: the numerics could not finish.";

void check_panels(const FigureOptions& options) {
  constexpr std::size_t most_panels = 24;
  if (options.y.size() > most_panels) {
    throw InputError(text("cannot plot {} variables: a figure holds at most {}", options.y.size(), most_panels));
  }
}

FigureOptions with_spelling_of(const Result& result, FigureOptions options) {
  const auto path = result.attributes.get<std::string>("model_path");
  options.x = as_spelled_in(path, options.x);
  for (std::string& name : options.y) name = as_spelled_in(path, name);
  return options;
}

}  // namespace

figure::Chart figure::chart_of(const Result& result, const FigureOptions& typed) {
  const FigureOptions options = with_spelling_of(result, typed);
  check_panels(options);
  Chart chart;
  if (result.command() == "diagram") {
    const bool has_plane = result.attributes.get<std::vector<std::string>>("varied").size() == 2;
    chart = has_plane ? plane_chart(result, options) : diagram_chart(result, options);
  } else if (result.command() == "simulate") {
    chart = trajectory_chart(std::vector<LabelledResult>{{"", &result}}, options);
  } else if (result.command() == "sweep") {
    chart = sweep_chart(result, options);
  } else if (result.command() == "r0") {
    chart = elasticity_chart(result);
  } else if (result.command() == "equilibria") {
    chart = equilibria_chart(result, options);
  } else {
    throw InputError(text("a result of '{}' has no figure; those of 'diagram' and 'equilibria' do", result.command()));
  }
  chart.title = options.title;
  if (result.partial()) chart.warning = partial_warning;
  return chart;
}

void write_overlay(std::span<const LabelledResult> runs, const FigureOptions& options, const std::string& path) {
  check_panels(options);
  figure::Chart chart =
      figure::trajectory_chart(runs, runs.empty() ? options : with_spelling_of(*runs.front().result, options));
  chart.title = options.title;
  for (const LabelledResult& run : runs) {
    if (run.result->partial()) chart.warning = partial_warning;
  }
  figure::write_chart(chart, path);
}

void write_figure(const Result& result, const FigureOptions& options, const std::string& path) {
  figure::write_chart(figure::chart_of(result, options), path);
}

}  // namespace bifold
