#pragma once

#include <string>
#include <vector>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// A part of a derivation, as every form of report shows it. Each statement is in the model language.
struct FormulaSection {
  struct Line {
    std::string lead;  ///< Words before it.
    std::string statement;
    double value = 0;  ///< At the set values; NaN if it has none, or shows it.
  };

  std::string title;
  std::vector<Line> lines;
};

[[nodiscard]] std::vector<FormulaSection> formula_sections(const Result& result);

[[nodiscard]] std::string formulas_text(const Result& result);

}  // namespace bifold
