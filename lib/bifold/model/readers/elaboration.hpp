#pragma once

#include <vector>

#include "bifold/model/readers/reader.hpp"
#include "bifold/model/readers/source.hpp"
#include "bifold/model/readers/syntax.hpp"

namespace bifold {

/// The model that statements describe, whichever parser made them from `source`. Throws InputError.
[[nodiscard]] Model elaborate(const Source& source, std::vector<Statement> statements, const Overrides& overrides,
                              std::span<const HeldLet> held);

}  // namespace bifold
