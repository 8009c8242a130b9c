#pragma once

#include "bifold/results/report/figure.hpp"
#include "bifold/results/report/figure/chart.hpp"

// One builder for each kind of result. All throw InputError for a name that the result does not have.
namespace bifold::figure {

/// Branches by stability, with their special points.
[[nodiscard]] Chart diagram_chart(const Result& result, const FigureOptions& options);

/// The curves of a diagram in two parameters, over regions shaded by their number of stable equilibria.
[[nodiscard]] Chart plane_chart(const Result& result, const FigureOptions& options);

/// The eigenvalues of each equilibrium in the complex plane or, if axes are named, the equilibria themselves.
[[nodiscard]] Chart equilibria_chart(const Result& result, const FigureOptions& options);

/// A panel for each value: a heat map over a grid in two parameters, a line over one, else bars of rank correlations.
[[nodiscard]] Chart sweep_chart(const Result& result, const FigureOptions& options);

struct Bar {
  std::string name;
  double value = 0;
};

/// Horizontal bars, the longest first.
[[nodiscard]] Panel bar_panel(std::vector<Bar> bars, std::string label);

/// Bars for the elasticities of R0, the largest first.
[[nodiscard]] Chart elasticity_chart(const Result& result);

/// Time courses or a phase plane, with the events marked.
[[nodiscard]] Chart trajectory_chart(std::span<const LabelledResult> runs, const FigureOptions& options);

/// Points joined by lines; options.x and options.y[0] only name the axes.
[[nodiscard]] Chart curves_chart(std::span<const FigureCurve> curves, const FigureOptions& options);

/// The chart for the result's command, with its title and a warning if the result is partial.
[[nodiscard]] Chart chart_of(const Result& result, const FigureOptions& options);

}  // namespace bifold::figure
