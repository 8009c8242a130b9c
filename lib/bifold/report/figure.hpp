#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bifold/study/result.hpp"

namespace bifold {

/// Whatever is left empty is chosen from the result.
struct FigureOptions {
  std::string x;
  std::vector<std::string> y;  ///< One panel each.
  std::optional<bool> log_x;
  std::optional<bool> log_y;
  std::string title;
};

/// Draws the result into a .svg, .pdf or .png file and keeps the gnuplot script beside it. Throws InputError.
void write_figure(const Result& result, const FigureOptions& options, const std::string& path);

}  // namespace bifold
