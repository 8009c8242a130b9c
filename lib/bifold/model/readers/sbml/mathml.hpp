#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "bifold/core/expression/graph.hpp"

namespace bifold::sbml {

/// The value of a MathML operator or constant; nothing if there is none of this name for so many operands.
[[nodiscard]] std::optional<Expr> apply_mathml(Graph& graph, std::string_view name, std::span<const Expr> operands);

}  // namespace bifold::sbml
