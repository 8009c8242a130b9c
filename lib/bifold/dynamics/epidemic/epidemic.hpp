#pragma once

#include "bifold/dynamics/epidemic/split.hpp"
#include "bifold/model/equations.hpp"

namespace bifold {

/// A model with infected compartments, compiled for the next-generation method of van den Driessche and Watmough
/// (2002). Threads may share it.
class Epidemic {
 public:
  /// A model derived from the given one, with its equations.
  struct Part {
    Model model;
    std::optional<Equations> equations;
  };

  /// The parts take the same varied parameters as `whole` or, for elasticities, all of them.
  Epidemic(const Equations& whole, std::span<const double> parameters, std::span<const std::size_t> free,
           bool for_elasticities);
  Epidemic(const Epidemic&) = delete;
  Epidemic& operator=(const Epidemic&) = delete;

  const Model& model;
  std::vector<Index> infected, uninfected;
  Split split;
  /// The uninfected alone. They start as `init` has them, with the infected of each head count among its susceptible.
  Part healthy;
  std::optional<Equations> healthy_slopes;  ///< The same with every parameter varied, if elasticities are wanted.
  /// For a diagram of a closed population, whose disease-free states form a continuum: the whole model, but with each
  /// total of the healthy part drawn to its value. Its disease-free branch is that of `healthy`.
  Part pinned;
  Part infections;   ///< Its Jacobian is F at the disease-free state.
  Part transitions;  ///< Its Jacobian is -V there, and -1 for the uninfected.

 private:
  void pin(std::span<const double> parameters, const Equations::Options& options);
};

}  // namespace bifold
