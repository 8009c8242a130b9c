#pragma once

#include <string>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// The table of that name. A group such as "branches" is its members end to end, numbered and with their labels.
/// The empty name chooses the command's main table. Throws InputError.
[[nodiscard]] Table table_to_export(const Result& result, std::string name);

/// A header and a line for each row, quoted as in RFC 4180, at full precision. NaN is an empty field.
/// Text that a spreadsheet would take for a formula is given a leading apostrophe.
[[nodiscard]] std::string csv_table(const Table& table, bool with_header = true);

}  // namespace bifold
