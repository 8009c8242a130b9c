#pragma once

#include "bifold/model/readers/xppaut/declarations.hpp"

namespace bifold::xppaut {

// Each reads what follows its keyword. They throw InputError.

/// SIGN CONDITION {NAME=FORMULA; ...}
[[nodiscard]] Declaration read_global(const Excerpt& rest, Messages& messages);

/// NAME % POINTS FIRST LAST FORMULA, or NAME FILE.
[[nodiscard]] Declaration read_lookup_table(const Excerpt& rest, Messages& messages, DataFiles& data);

}  // namespace bifold::xppaut
