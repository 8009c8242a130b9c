#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bifold/core/expression/graph.hpp"

namespace bifold {

struct Parameter {
  std::string name;
  Expr symbol = Graph::zero;      ///< An input of the graph.
  Expr definition = Graph::zero;  ///< Its default or set value, in the symbols of other parameters (with no circles).
};

struct State {
  std::string name;            ///< An element of an array is "u[7]" or "u[3,4]".
  Expr symbol = Graph::zero;   ///< An input of the graph.
  Expr rate = Graph::zero;     ///< In the symbols of states, parameters and time.
  Expr initial = Graph::zero;  ///< This and the bounds are in the symbols of parameters.
  Expr lower = Graph::zero;    ///< The constant -inf if there is no bound.
  Expr upper = Graph::zero;    ///< The constant inf if there is no bound.
  bool infected = false;
  std::optional<Expr> infection;  ///< The new infections among the terms of the rate, where declared.
  bool is_parameter = false;      ///< Its file calls it one, and only events change it.
};

/// A `let`, in the symbols of states, parameters and time.
struct Quantity {
  std::string name;
  Expr value = Graph::zero;
};

/// What an event does to one state. The formulas are in the symbols of states, parameters and time.
struct Reset {
  Expr state = Graph::zero;  ///< Its symbol.
  Expr value = Graph::zero;
  Expr factor = Graph::one;  ///< Of the value, and always taken at the reset itself: the size of a compartment.
};

/// Resets that fall due when a condition turns true. The defaults are those of `when`, and the rest is SBML's.
struct ResetEvent {
  std::string name;  ///< For messages: "the event on line 7".
  Expr condition = Graph::zero;
  std::vector<Reset> resets;
  Expr delay = Graph::zero;
  std::optional<Expr> priority;     ///< Of those that are due, the highest goes first, and else the first triggered.
  bool fires_at_start = false;      ///< If its condition is true there.
  bool is_persistent = true;        ///< It stays due if its condition turns false again.
  bool takes_values_early = false;  ///< When it is triggered, and not when its turn comes.
};

/// The texts of the files that tables are read from, by the names that the model gives them.
using DataFiles = std::map<std::string, std::string>;

struct Size {
  std::string name;
  long value = 0;
};

/// A system of ODEs as read from any format, with settings applied, functions inlined and arrays written out.
/// The elements of an array stand together in `states` or `quantities`, the last index running fastest.
struct Model {
  Graph graph;
  Expr time = graph.input();
  std::vector<State> states;  ///< In the order of their equations.
  std::vector<Parameter> parameters;
  std::vector<Quantity> quantities;
  std::vector<Size> sizes;
  std::vector<ResetEvent> events;
  std::vector<std::string> growth;  ///< The names of the quantities that are the rates of counters left out.
  std::string path;                 ///< As the user gave it.
  std::string source;               ///< The file's text, in UTF-8.
  DataFiles data;
  std::vector<std::string> warnings;
};

/// A parameter, by its place in Model::parameters, with a value that overrides its definition.
struct Assignment {
  std::size_t parameter = 0;
  double value = 0;
};

/// The value of each parameter; defaults are worked out after the assignments.
[[nodiscard]] std::vector<double> parameter_values(const Model& model, std::span<const Assignment> assignments = {});

/// Throws InputError, with a suggestion, if there is no such parameter.
[[nodiscard]] std::size_t parameter_index(const Model& model, std::string_view name);

/// The value of every node of the graph at the initial state, at this time.
[[nodiscard]] std::vector<double> values_at_start(const Model& model, double time = 0);

/// Replaces each `from` by its `to` in the rates, initial values, infections, quantities and events.
void substitute(Model& model, std::span<const Expr> from, std::span<const Expr> to);

/// The condition of an event, and all other formulas in it.
[[nodiscard]] std::vector<Expr> formulas_of(const ResetEvent& event);

/// "u" for "u[3,4]", and a plain name as it is.
[[nodiscard]] std::string_view array_name(std::string_view name);

/// One member of each item: members(model.states, &State::rate).
template <typename Item, typename Member>
[[nodiscard]] std::vector<Member> members(const std::vector<Item>& items, Member Item::* member) {
  std::vector<Member> values;
  values.reserve(items.size());
  for (const Item& item : items) values.push_back(item.*member);
  return values;
}

}  // namespace bifold
