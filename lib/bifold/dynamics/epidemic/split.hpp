#pragma once

#include "bifold/model/model.hpp"

namespace bifold {

/// The rates of the infected compartments, parted into new infections and transitions.
struct Split {
  std::vector<Expr> infections;   ///< For each state; 0 for an uninfected one.
  std::vector<bool> susceptible;  ///< The uninfected states that lose members by contact with the infected.
  bool is_declared = false;
};

/// Takes the model's `infection` lines or, if it has none, infers the new infections. `graph` extends the model's.
[[nodiscard]] Split split_infections(Graph& graph, const Model& model, std::span<const double> parameters);

}  // namespace bifold
