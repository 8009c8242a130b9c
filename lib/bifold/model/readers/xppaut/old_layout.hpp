#pragma once

#include <vector>

#include "bifold/model/readers/xppaut/lines.hpp"

namespace bifold::xppaut {

/// Whether the file starts with its number of equations, as those of XPPAUT's first layout do.
[[nodiscard]] bool has_old_layout(const Source& source);

/// The statements of such a file in today's layout. Names are listed first, and each `ode` line then belongs to the
/// next of the variables, the fixed quantities and the outputs. Throws InputError.
[[nodiscard]] std::vector<Line> modernised(Lines& lines, Messages& messages);

}  // namespace bifold::xppaut
