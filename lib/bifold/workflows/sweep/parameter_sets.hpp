#pragma once

#include <span>
#include <string>
#include <vector>

namespace bifold::sweeping {

struct ParameterSets {
  std::vector<std::string> names;
  std::vector<double> numbers;  ///< Row by row.
  std::vector<std::string> warnings;
};

/// Reads decoded CSV as spreadsheets save it. The header is the row that has most of the `known` names.
/// Throws InputError, naming `path`.
[[nodiscard]] ParameterSets parse_parameter_sets(std::string_view csv, const std::string& path,
                                                 std::span<const std::string> known);

}  // namespace bifold::sweeping
