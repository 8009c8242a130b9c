#pragma once

#include <string>
#include <unordered_map>

#include "bifold/model/model.hpp"

namespace bifold {

/// Writes expressions of a model's graph, or of an extension of it, in the model's own language and names.
class FormulaWriter {
 public:
  FormulaWriter(const Model& model, const Graph& graph);

  /// Cut short with "..." at about `most` characters.
  [[nodiscard]] std::string operator()(Expr e, std::size_t most = 200) const;

 private:
  void append(Expr e, int precedence, std::size_t depth, std::size_t most, std::string& out) const;

  [[nodiscard]] std::vector<Expr> factors(Expr e, std::size_t most) const;

  const Graph& graph_;
  std::vector<bool> by_state_;
  std::unordered_map<Expr, const std::string*> names_;
};

}  // namespace bifold
