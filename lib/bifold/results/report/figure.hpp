#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// Whatever is left empty is chosen from the result.
struct FigureOptions {
  std::string x;
  std::vector<std::string> y;  ///< One panel each.
  std::optional<bool> log_x;
  std::optional<bool> log_y;
  std::string title;
  std::shared_ptr<const Result> trajectory;  ///< A simulation to lay over a diagram.
};

/// Draws the result into a .svg, .pdf or .png file and keeps the gnuplot script beside it. Throws InputError.
void write_figure(const Result& result, const FigureOptions& options, const std::string& path);

/// Values worked out from several runs, such as an error for each size of step.
struct FigureCurve {
  std::string label;
  std::vector<double> x, y;
};

struct LabelledResult {
  std::string label;  ///< For the legend; may be empty.
  const Result* result = nullptr;
};

/// Draws the results of several simulations together: time courses, or a phase plane if `x` is a state or a quantity.
void write_overlay(std::span<const LabelledResult> runs, const FigureOptions& options, const std::string& path);

}  // namespace bifold
