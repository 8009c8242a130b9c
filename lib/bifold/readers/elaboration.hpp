#pragma once

#include <vector>

#include "bifold/readers/reader.hpp"
#include "bifold/readers/source.hpp"
#include "bifold/readers/syntax.hpp"

namespace bifold {

/// The model that statements describe, whichever parser made them from `source`. Throws InputError.
[[nodiscard]] Model elaborate(const Source& source, std::vector<Statement> statements, const Overrides& overrides);

}  // namespace bifold
