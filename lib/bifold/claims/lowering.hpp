#pragma once

#include "bifold/claims/program.hpp"

// A model's own formulas as instructions, so that errors are carried through them too.

namespace bifold::claims {

/// The state, quantity, parameter or size with this name ("x", "u[3]"), if there is one.
[[nodiscard]] std::optional<Expr> find_name(const Model& model, Graph& graph, std::string_view name);

/// `graph` is the model's, or a copy of it with more in it. Inputs that are not the model's are taken from `inputs`.
[[nodiscard]] Instruction lower(const Model& model, const Graph& graph, Expr root,
                                std::span<const Instruction> inputs = {});

/// Whether it has a value only at a point, as it uses a state or the time.
[[nodiscard]] bool needs_point(const Instruction& formula);

/// d ln `quantity` / d ln p at an equilibrium that moves with the parameter p.
[[nodiscard]] Instruction lower_elasticity(const Model& model, Graph& graph, Expr quantity, const Parameter& parameter);

}  // namespace bifold::claims
