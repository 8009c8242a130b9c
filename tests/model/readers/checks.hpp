#pragma once

#include <string>
#include <vector>
#include "catch.hpp"

#include "bifold/model/readers/reader.hpp"
#include "bifold/support/error.hpp"

namespace bifold::testing {

using Numbers = std::vector<double>;
using Words = std::vector<std::string>;

/// The values of expressions at these states (the initial ones if none are given) and at t = 7.
inline Numbers values(const Model& model, const std::vector<Expr>& roots, Numbers states = {}) {
  std::vector<Expr> inputs = members(model.parameters, &Parameter::symbol);
  Numbers point = parameter_values(model);
  const Numbers fixed = evaluate_all(model.graph, inputs, point);
  for (std::size_t k = 0; k < model.states.size(); ++k) {
    inputs.push_back(model.states[k].symbol);
    point.push_back(k < states.size() ? states[k] : fixed[model.states[k].initial]);
  }
  inputs.push_back(model.time);
  point.push_back(7);
  const Numbers all = evaluate_all(model.graph, inputs, point);
  Numbers found;
  found.reserve(roots.size());
  for (const Expr root : roots) found.push_back(all[root]);
  return found;
}

inline Numbers of_states(const Model& model, Expr State::* member) {
  return values(model, members(model.states, member));
}

inline Numbers rates(const Model& model, const Numbers& states = {}) {
  return values(model, members(model.states, &State::rate), states);
}

/// The message with which a model is refused.
inline std::string refusal(const std::string& source, const std::vector<Setting>& set = {}) {
  try {
    (void)parse_model(source, "m.model", {set});
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace bifold::testing
