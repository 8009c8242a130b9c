#pragma once

#include <span>
#include <vector>

#include "bifold/model/model.hpp"

namespace bifold {

/// A linear combination of states that the equations keep constant.
struct Total {
  struct Term {
    std::size_t state = 0;
    Expr coefficient = Graph::one;  ///< In the symbols of parameters.
  };
  std::vector<Term> terms;
  /// The state whose equation the total can replace. Its coefficient is 1, and no other total holds it.
  std::size_t pivot = 0;
};

/// A basis of the conserved totals, from the terms of the rates, so that a leak is noticed unless it is below 1e-14 of
/// the like terms beside it. A total must hold at these parameter values, and at any value of those listed in `free`.
/// `graph` is the model's or an extension of it.
[[nodiscard]] std::vector<Total> conserved_totals(Graph& graph, const Model& model, std::span<const double> parameters,
                                                  std::span<const std::size_t> free);

}  // namespace bifold
