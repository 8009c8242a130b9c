#pragma once

#include "bifold/dynamics/proof/interval.hpp"
#include "bifold/model/model.hpp"
#include "bifold/model/totals.hpp"

namespace bifold {

/// The model as it was written, for proofs. Each parameter that is not varied has been replaced by its definition, or
/// by the double that was assigned to it, so every expression here uses the unknowns alone. In the rates,
/// z/(exp(z) - 1) has its limit at z = 0.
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
  /// The doubles of the numbers that were written with more than 15 digits, for ExactAlgebra.
  std::vector<double> long_numerals;
  /// Why nothing can be proved of this model, as a clause; empty if all is well.
  std::string obstacle;
};

class Equations;
struct Overrides;

/// Each parameter's value, as an expression that uses no input. `graph` is the model's or an extension of it.
[[nodiscard]] std::vector<Expr> set_values(Graph& graph, const Model& model, std::span<const Assignment> assignments);

/// The doubles of the numbers in a model, its overrides and `more` text that have more than 15 digits.
[[nodiscard]] std::vector<double> long_numerals_in(const Model& model, const Overrides& overrides,
                                                   const std::string& more = {});

/// False if rounding may have changed the meaning of the model as it was read, or of `more` text about it.
[[nodiscard]] bool is_read_as_written(const Model& model, const Overrides& overrides, const std::string& more = {});

/// Takes from `equations` only the model, the varied parameters and the candidates for totals, which are
/// verified exactly. `overrides` are those that the model was read with, for the numbers in them.
[[nodiscard]] RigorousModel rigorous_model(const Equations& equations, std::span<const Assignment> assignments = {},
                                           const Overrides* overrides = nullptr);

}  // namespace bifold
