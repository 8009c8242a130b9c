#pragma once

#include "bifold/workflows/claims/program.hpp"

namespace bifold::claims {

/// A formula in the states themselves, such as a region or a Lyapunov function, in a copy of the model's graph.
struct StateFormula {
  /// g >= 0, or g > 0.
  struct Inequality {
    Expr g = Graph::zero;
    bool is_strict = false;
  };

  /// Throws InputError.
  StateFormula(const Source& source, std::span<const Subject> subjects, bool has_rest);

  Graph graph;
  std::vector<Expr> rest;  ///< An input for each state's value at rest.
  Expr r0 = Graph::zero;   ///< An input, if it is used.
  Expr value = Graph::zero;
  bool is_condition = false;
  std::vector<Inequality> inequalities;  ///< All in it; an equation is two.
  bool is_conjunction = true;            ///< It says that all of those hold.

 private:
  [[nodiscard]] Expr lowered(const Instruction& node, const Model& model, const Source& source, bool is_at_rest);
  void collect(const Instruction& node, const Model& model, const Source& source);
};

}  // namespace bifold::claims
