#pragma once

#include <array>

#include "bifold/workflows/claims/query.hpp"
#include "bifold/workflows/claims/vocabulary.hpp"

// A query with its names resolved.

namespace bifold::claims {

enum class Action {
  // Numbers and conditions, at the current point of the current run.
  constant,    ///< `number`; if it was worked out, from `op` and the operands
  operation,   ///< `op` on the operands
  relation,    ///< `joint`, a comparison or logic, on two operands
  negation,    ///< not operands[0]
  choice,      ///< if(operands[0], operands[1], operands[2])
  parameter,   ///< `name`
  state,       ///< `name`
  formula,     ///< `steps`, whose inputs are the operands
  column,      ///< `name`, of `type`
  text_is,     ///< The column `name` holds `word`.
  eigenvalue,  ///< The column `name` at the index operands[0]
  elasticity,  ///< Of R0 to the parameter `name`
  response,    ///< The derivative of the equilibrium's state `name` by the parameter `word`
  extreme,     ///< The state or quantity `name` in the row `word` of the extremes
  of_orbit,    ///< The `word` ("min", "max") of `name` over an orbit; operands[0] is a quantity's formula
  multiplier,  ///< The part `name` ("re", "im", "abs") of that with the index operands[0]
  at,          ///< operands[1] at the point operands[0]
  in_run,      ///< operands[0] in the run `subject`
  at_rest,     ///< operands[0] at the equilibrium that a claim is about
  count,       ///< Of the points operands[0]
  all,         ///< operands[1] holds at all of them.
  least,       ///< operands[1] over them
  // Points.
  rows,   ///< Those of `collection`; an event is the one called `name`.
  where,  ///< Those of operands[0] at which operands[1] holds
  pick,   ///< The one of operands[0] with the index operands[1]
};

/// One operation of a formula from the model. Operands are earlier steps, and an input's `a` is the number of one.
struct Step {
  Op op = Op::constant;
  std::uint32_t a = 0, b = 0, c = 0;
  Estimate constant;
  Interval bounds;  ///< Of the constant as it was written.
};

struct Instruction {
  Action action = Action::constant;
  std::vector<Instruction> operands;
  bool is_condition = false;
  Estimate number;
  Interval bounds;  ///< Of the number as it was written; empty if that may be undefined.
  Op op = Op::constant;
  Joint joint = Joint::add;
  std::string name, word;
  std::size_t subject = 0;
  const Collection* collection = nullptr;
  std::vector<Step> steps;
};

struct Program {
  Instruction root;
  std::vector<Subject> subjects;
  std::vector<bool> used;
};

/// Throws InputError.
[[nodiscard]] Program compile(const Source& source, std::span<const Subject> subjects, const std::optional<Source>& at);

/// An expression in the states themselves, for `invariant`, `within` and `lyapunov`. Throws InputError.
[[nodiscard]] Program compile_in_states(const Source& source, std::span<const Subject> subjects, bool has_rest);

[[nodiscard]] Answer evaluate(const Program& program, std::span<const Result* const> results, bool explain);

[[nodiscard]] Certainty certify(const Program& program, std::span<const Result* const> results);

/// Encloses an operation. Empty if an operand that it needs is, or if it may be undefined.
[[nodiscard]] Interval surely(Op op, Interval a, Interval b = {}, Interval c = {});

/// Of one of the six comparisons.
[[nodiscard]] inline const char* sign_of(Joint relation) {
  constexpr std::array signs{"<", "<=", ">", ">=", "==", "!="};
  return signs[static_cast<std::size_t>(relation) - static_cast<std::size_t>(Joint::less)];
}

template <typename... Operands>
[[nodiscard]] Instruction instruction(Action action, Operands... operands) {
  Instruction made{.action = action};
  made.operands.reserve(sizeof...(operands));
  (made.operands.push_back(std::move(operands)), ...);
  return made;
}

/// Worked out at once if its operands are constants.
[[nodiscard]] Instruction operation(Op op, Instruction a, Instruction b = {});

/// Unless it is exact, `value` is the nearest double to the number meant.
[[nodiscard]] inline Instruction constant(double value, bool is_exact = true) {
  if (!std::isfinite(value)) return {.number = {value}, .bounds = Interval::empty()};
  return {.number = {value}, .bounds = is_exact ? Interval(value) : Interval::around(value)};
}

[[nodiscard]] inline Instruction condition(Instruction made) {
  made.is_condition = true;
  return made;
}

}  // namespace bifold::claims
