#pragma once

#include <string>
#include <vector>

namespace bifold {

using Cells = std::vector<std::string>;

/// Indented lines with their cells aligned on the left, by width on a terminal. The first row is the header; a column
/// with nothing under its header is left out. Control characters become spaces.
[[nodiscard]] std::string aligned(std::vector<Cells> rows);

}  // namespace bifold
