#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bifold {

/// The rows of decoded CSV that hold anything, quoted as in RFC 4180.
struct CsvRows {
  std::string_view rest;
  char separator = ',';
  std::size_t line = 0;  ///< Where the current row starts.
  std::size_t next_line = 1;
  std::vector<std::string> cells;  ///< Trimmed, and without empty ones at the end.

  /// Whether there was another row.
  bool next();
  /// Whether another follows in this row.
  bool read_cell();
};

/// A finite number, with a decimal point or comma.
[[nodiscard]] std::optional<double> number_in(std::string cell);

/// As in "1,250", which may be a thousand times what it seems.
[[nodiscard]] bool may_group_thousands(std::string_view cell);

}  // namespace bifold
