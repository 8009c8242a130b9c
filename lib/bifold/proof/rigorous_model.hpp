#pragma once

#include "bifold/model/model.hpp"
#include "bifold/model/totals.hpp"
#include "bifold/proof/interval.hpp"

namespace bifold {

/// The model as it was written, for proofs. Each parameter that is not varied has been replaced by its definition, or
/// by the double that was assigned to it, so every expression here uses the unknowns alone.
struct RigorousModel {
  Graph graph;
  std::size_t states = 0;
  std::vector<Expr> unknowns;  ///< The states, then the varied parameters.
  std::vector<Expr> rates;
  /// The rates, with total(x) - total(init) in the place of each total's pivot.
  std::vector<Expr> residuals;
  std::vector<Total> totals;
  std::vector<Expr> lower, upper;  ///< The domain.
  std::vector<Expr> quantities;
  /// Why nothing can be proved of this model, as a clause; empty if all is well.
  std::string obstacle;
};

class Equations;

/// Each parameter's value, as an expression that uses no input. `graph` is the model's or an extension of it.
[[nodiscard]] std::vector<Expr> set_values(Graph& graph, const Model& model, std::span<const Assignment> assignments);

/// Takes from `equations` only the model, the varied parameters and the candidates for totals.
[[nodiscard]] RigorousModel rigorous_model(const Equations& equations, std::span<const Assignment> assignments = {});

}  // namespace bifold
