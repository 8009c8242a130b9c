#pragma once

#include "bifold/dynamics/proof/rigorous_model.hpp"

namespace bifold {

/// For each state, the value at which it is held, or none.
using Holding = std::vector<std::optional<double>>;

/// x' = f(x, p), with the pivot of each conserved total eliminated.
struct LevelSet {
  explicit LevelSet(RigorousModel model, std::size_t parameters = 1);

  [[nodiscard]] std::size_t size() const { return rates.size(); }

  /// Those of the candidates whose rates vanish identically while they are all held.
  [[nodiscard]] Holding invariant_part(Holding candidates);

  /// Whether the equations stay as they are when the marked states change sign.
  [[nodiscard]] bool is_symmetric(const std::vector<bool>& mirrored);

  Graph graph;
  std::vector<Expr> unknowns;       ///< The states that are left, then the parameters.
  std::vector<std::size_t> places;  ///< Theirs among the unknowns of the model.
  std::vector<Expr> rates;
  std::vector<Expr> all_rates;    ///< With those of the pivots.
  std::vector<Expr> coordinates;  ///< Each unknown of the model, in these.
  std::vector<double> long_numerals;
};

}  // namespace bifold
