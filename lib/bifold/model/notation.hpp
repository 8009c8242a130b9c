#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "bifold/model/model.hpp"

namespace bifold {

/// Writes expressions of a model's graph, or of an extension of it, in the model's own language and names.
/// Read back, a formula differs at most in the order of its factors.
class FormulaWriter {
 public:
  static constexpr std::size_t unlimited = std::string::npos;

  FormulaWriter(const Model& model, const Graph& graph);

  /// Cut short with "..." at about `most` characters, which also bounds the depth of recursion.
  [[nodiscard]] std::string operator()(Expr e, std::size_t most = 200) const;
  /// In full, and for the quantity that gives `e` its name, by its parts.
  [[nodiscard]] std::string definition(const Quantity& quantity) const;

  [[nodiscard]] bool is_named(Expr e) const { return names_.contains(e); }
  /// From now on, `e` is written as this name.
  void name(Expr e, std::string name) { names_.emplace(e, std::move(name)); }

  /// The word of the language that a node is written with, such as "exp", "if" or "inf"; perhaps none.
  [[nodiscard]] static std::string_view word(const Graph& graph, Expr e);

 private:
  struct Output;
  struct Factor {
    Expr base = Graph::zero;
    int exponent = 1;
  };

  void append(Expr e, int precedence, Output& out) const;
  void append_parts(Expr e, int precedence, Output& out) const;
  void append_product(Expr e, int precedence, Output& out) const;
  [[nodiscard]] std::vector<Factor> factors(Expr e, std::size_t most) const;

  const Graph& graph_;
  std::vector<bool> by_state_;
  std::unordered_map<Expr, std::string> names_;
};

}  // namespace bifold
