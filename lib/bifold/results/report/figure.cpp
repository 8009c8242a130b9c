#include "bifold/results/report/figure.hpp"

#include <algorithm>
#include <cmath>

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

/// The result with no values in its rows that are out of reach; nothing if it has none of those, or none other.
std::optional<Result> in_reach(const Result& result) {
  const auto has_rows = [&](double reachable) {
    return std::ranges::any_of(result.tables, [&](const Table& table) {
      const Column* column = table.find("reachable");
      return column != nullptr && std::ranges::count(column->numbers, reachable) > 0;
    });
  };
  if (!has_rows(0) || !has_rows(1)) return std::nullopt;
  Result shown = result;
  for (Table& table : shown.tables) {
    for (std::size_t row = 0; row < table.rows; ++row) {
      if (table.number("reachable", row) != 0) continue;
      for (Column& column : table.columns) {
        if (column.is_text || (column.name.find('/') == std::string::npos && column.name != "period")) continue;
        std::ranges::fill(std::span(column.numbers).subspan(row * column.width(), column.width()), NAN);
      }
    }
  }
  return shown;
}

FigureOptions with_spelling_of(const Result& result, FigureOptions options) {
  const auto path = result.attributes.get<std::string>("model_path");
  options.x = as_spelled_in(path, options.x);
  for (std::string& name : options.y) name = as_spelled_in(path, name);
  return options;
}

}  // namespace

figure::Chart figure::chart_of(const Result& whole, const FigureOptions& typed) {
  const std::optional<Result> reached = in_reach(whole);
  const Result& result = reached ? *reached : whole;
  if (typed.trajectory &&
      (result.command() != "diagram" || result.attributes.get<std::vector<std::string>>("varied").size() != 1)) {
    throw InputError("a trajectory can be laid only over a diagram in one parameter");
  }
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
  if (result.command() == "diagram" && result.attributes.get<std::int64_t>("complete") == 1)
    chart.assurance = "Proved complete: there is no other fold, branch point or Hopf point.";
  if (reached) chart.warning = "What no trajectory from the initial state can reach is left out.";
  if (result.partial() || (options.trajectory && options.trajectory->partial())) chart.warning = partial_warning;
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
