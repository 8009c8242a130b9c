#pragma once

#include <vector>

#include "bifold/model/readers/source.hpp"
#include "bifold/model/readers/syntax.hpp"

namespace bifold {

/// The statements of a `.model` file, in the order written. Throws InputError.
[[nodiscard]] std::vector<Statement> parse_statements(const Source& source);

}  // namespace bifold
