#pragma once

#include <optional>

#include "bifold/dynamics/proof/rigorous_model.hpp"

namespace bifold {

/// What is proved of the equilibria of a model in which no parameter is varied.
struct Census {
  struct Equilibrium {
    Intervals enclosure;          ///< Holds exactly one equilibrium, which lies in the domain, and is no other entry's.
    std::optional<int> unstable;  ///< The eigenvalues right of the imaginary axis, if proved; none is then on it.
  };
  struct Verdict {
    std::optional<std::size_t> equilibrium;  ///< The entry that the candidate is close to.
    bool is_outside = false;                 ///< It is close to an equilibrium that lies outside the domain.
  };

  std::vector<Equilibrium> equilibria;
  std::vector<Verdict> verdicts;  ///< One for each candidate.
  /// Any other equilibrium of the domain lies in this box. Without entries if there is none.
  Intervals remainder;
  std::vector<Intervals> unsettled;  ///< For a search: some of the boxes that make up the remainder.
  bool is_out_of_work = false;
  std::string obstacle;  ///< Why the search for other equilibria was not tried, as a clause.
};

struct CensusPlan {
  std::vector<std::vector<double>> candidates;
  std::vector<double>
      scales;  ///< For each state, a size below which nothing new is expected. Proofs do not rest on it.
  std::vector<Intervals> spared;  ///< Boxes that are not searched, as the caller knows what they hold.
  double effort = 1;              ///< Scales the budget, which is counted in operations, so that results repeat.
  bool has_stability = true;      ///< False for equations that are no rates.
  bool is_search = false;  ///< Stability is not wanted, and a zero that cannot be proved is no reason to stop early.
};

[[nodiscard]] Census take_census(RigorousModel model, const CensusPlan& plan);

}  // namespace bifold
