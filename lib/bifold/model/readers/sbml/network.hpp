#pragma once

#include <deque>
#include <unordered_map>

#include "bifold/model/model.hpp"
#include "bifold/model/readers/sbml/document.hpp"

namespace bifold::sbml {

/// Something with a value. Its formulas are in the inputs of other symbols, whatever those turn out to be.
struct Symbol {
  std::string name;
  const Element* element = nullptr;
  const Element* rule = nullptr;  ///< Its assignment or rate rule.
  Expr input = Graph::zero;       ///< Stands for its value.
  Expr slope = Graph::zero;       ///< An input that stands for its rate of change.
  std::optional<Expr> assigned;   ///< By an assignment rule or a kinetic law.
  std::optional<Expr> rate;       ///< By a rate rule.
  std::optional<Expr> flux;       ///< The rate at which reactions change a species' amount.
  std::optional<Expr> initial;
  bool follows = false;           ///< Its initial assignment uses other symbols.
  bool is_reset = false;          ///< An event assigns to it.
  Symbol* compartment = nullptr;  ///< Of a species that stands for a concentration.
  std::string reaction;           ///< Of a local parameter.
};

/// A document with its ids looked up and its formulas compiled.
struct Network {
  std::deque<Symbol> symbols;
  std::vector<ResetEvent> events;              ///< In the inputs of symbols.
  std::unordered_map<Expr, Symbol*> by_input;  ///< Both by `input` and by `slope`.

  Symbol& add(Symbol symbol, Graph& graph);
};

/// Uses the model's graph and time, and adds to its warnings. The document must outlive the result. Throws InputError.
[[nodiscard]] Network compile_network(const Document& document, Model& model);

}  // namespace bifold::sbml
