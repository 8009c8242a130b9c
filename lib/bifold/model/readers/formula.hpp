#pragma once

#include <string_view>

#include "bifold/model/readers/reader.hpp"

namespace bifold {

/// An expression of the model language in the names of a model read from any format: its states, parameters, `let`s
/// and sizes, t, the built-ins, `rate(x)` (the right-hand side of x) and `jacobian(x, y)` (d rate(x)/dy).
/// `what` says in messages where the text came from. Throws InputError.
[[nodiscard]] Expr compile_formula(Model& model, std::string_view text, std::string_view what);

/// Adds each as a quantity, which the later ones may use. Throws InputError.
void add_quantities(Model& model, std::span<const Setting> lets);

}  // namespace bifold
