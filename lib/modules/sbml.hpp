#pragma once

#include <cstddef>

// What passes between the program and its SBML module, in the types of C. Pointers are valid during one call.
extern "C" {

enum class BifoldSbmlToken : int { number, name, call, operation };

/// A piece of a formula in postfix order: a call or an operation takes the last `operands` values.
struct BifoldSbmlNode {
  BifoldSbmlToken token;
  const char* word;  ///< An id, or the name of a MathML element or an SBML csymbol.
  double number;
  unsigned operands;
};

enum class BifoldSbmlKind : int {
  error,    ///< `id` is the message.
  package,  ///< One that changes the model's mathematics.
  flux_balance,
  model,
  function,  ///< Its formula is the names of its arguments, and then its body.
  compartment,
  species,
  parameter,
  reaction,  ///< Its local parameters and participants follow it.
  local_parameter,
  reactant,
  product,
  initial_assignment,
  assignment_rule,
  rate_rule,
  algebraic_rule,
  constraint,
  event,  ///< Its formula is its trigger. Its delay, priority and assignments follow it.
  event_delay,
  event_priority,
  event_assignment,
};

/// An element of the document. Absent texts are empty.
struct BifoldSbmlElement {
  BifoldSbmlKind kind;
  unsigned line = 0;
  const char* id = "";
  const char* subject = "";     ///< A species' compartment, a participant's species, or what a rule sets.
  const char* conversion = "";  ///< The conversion factor of a species or the model.
  bool has_value = false;
  double value = 0;
  bool value_is_amount = false;
  bool counts_amounts = false;  ///< A species with only substance units, or a compartment with no dimensions.
  bool is_held = false;         ///< A boundary or constant species.
  bool is_fast = false;
  bool fires_at_start = false, is_persistent = false, takes_values_early = false;  ///< Of an event.
  const BifoldSbmlNode* nodes = nullptr;
  std::size_t node_count = 0;
};

/// Must not throw. False ends the reading.
using BifoldSbmlReceiver = bool (*)(void* context, const BifoldSbmlElement* element);

/// Passes on each element of a document; false if that could not be finished. For one thread at a time.
[[gnu::visibility("default")]] bool bifold_sbml_read(const char* xml, BifoldSbmlReceiver receive,
                                                     void* context) noexcept;
}
