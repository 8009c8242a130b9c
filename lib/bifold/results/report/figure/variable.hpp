#pragma once

#include <string>
#include <vector>

#include "bifold/results/schema/result.hpp"

namespace bifold::figure {

/// A number to be had from each row of a result's tables: a column, an element of an array, or a measure of an array.
struct Variable {
  enum class Measure { element, max, min, norm };
  std::string column;  ///< "states/u".
  Measure measure = Measure::element;
  std::size_t element = 0;
  std::string label;

  /// All NaN if the table lacks the column.
  [[nodiscard]] std::vector<double> values(const Table& table) const;
};

/// The parameter, state or quantity called "x", "u[3]", "max(u)", "min(u)" or "norm(u)"; a bare array means its max.
/// Throws InputError.
[[nodiscard]] Variable find_variable(const Table& table, const std::string& name);

/// The states, in order; a large array is represented by its extremes and a few elements.
[[nodiscard]] std::vector<Variable> state_variables(const Table& table);

}  // namespace bifold::figure
