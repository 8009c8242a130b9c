#pragma once

#include <string>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// One object on one line: every table, but of the branches only their sizes and ends. See docs/reference/commands.md.
[[nodiscard]] std::string json_report(const Result& result);

/// {"table": name, "partial": ..., "rows": [...]}
[[nodiscard]] std::string json_table(const Table& table, bool partial);

}  // namespace bifold
