#pragma once

#include <span>

#include "bifold/model/readers/builtins.hpp"

namespace bifold::xppaut {

constexpr int highest_bessel_order = 8;

/// XPPAUT's built-in function of this name, or null. The order of a Bessel function must be a whole constant from 0 to
/// `highest_bessel_order`.
[[nodiscard]] const Builtin* find_function(std::string_view name);

}  // namespace bifold::xppaut
