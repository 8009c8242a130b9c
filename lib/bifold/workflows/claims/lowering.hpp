#pragma once

#include <unordered_map>

#include "bifold/workflows/claims/program.hpp"

// A model's own formulas as instructions, so that errors are carried through them too.

namespace bifold::claims {

/// "k" for a reaction's parameter "J1.k" that the model knows by its short name; any other name as it is.
[[nodiscard]] std::string_view own_name(const Model& model, std::string_view name);

/// A model's states, quantities, parameters and sizes by name ("x", "u[3]"). A sum may ask for every one.
class NameIndex {
 public:
  struct Entry {
    Expr value = Graph::zero;
    const State* state = nullptr;  ///< If it is one.
  };

  NameIndex(const Model& model, Graph& graph);
  /// Null if there is no such name.
  [[nodiscard]] const Entry* find(std::string_view name) const;

 private:
  const Model* model_;
  std::unordered_map<std::string, Entry> entries_;
};

/// `graph` is the model's, or a copy of it with more in it. Inputs that are not the model's are taken from `inputs`.
[[nodiscard]] Instruction lower(const Model& model, const Graph& graph, Expr root,
                                std::span<const Instruction> inputs = {});

/// Whether it has a value only at a point, as it uses a state or the time.
[[nodiscard]] bool needs_point(const Instruction& formula);

/// d ln `quantity` / d ln p at an equilibrium that moves with the parameter p.
[[nodiscard]] Instruction lower_elasticity(const Model& model, Graph& graph, Expr quantity, const Parameter& parameter);

}  // namespace bifold::claims
