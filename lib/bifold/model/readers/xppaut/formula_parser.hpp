#pragma once

#include "bifold/model/readers/syntax.hpp"
#include "bifold/model/readers/xppaut/excerpt.hpp"

namespace bifold::xppaut {

/// The index of a sum, as a name.
constexpr std::string_view sum_index = "i'";

/// A formula with XPPAUT's precedence, and a warning wherever that is not the usual one. `if(c)then(a)else(b)` and
/// `sum(a,b)of(f)` come as calls with three arguments. Throws InputError.
[[nodiscard]] Term parse_formula(const Excerpt& formula, Messages& messages);

}  // namespace bifold::xppaut
