#include "bifold/model/readers/sbml/network.hpp"

#include <algorithm>
#include <map>

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/data_file.hpp"
#include "bifold/model/readers/sbml/mathml.hpp"

namespace bifold::sbml {
namespace {

constexpr int deepest_calls = 200;
constexpr std::size_t most_pieces = 10'000'000, most_nodes = 16'000'000;

/// Names that hide the global ones: a reaction's local parameters, or a function's arguments.
using Scope = std::unordered_map<std::string, Expr>;

class Compiler {
 public:
  Compiler(const Document& document, Model& model) : document_(document), model_(model), graph_(model.graph) {}

  Network run() {
    for (const Element& element : document_.elements) declare(element);
    shorten_local_names();
    for (Symbol& symbol : network_.symbols) take_value(symbol);
    for (const Element& element : document_.elements) take_rule(element);
    for (const Reaction& reaction : reactions_) take_reaction(reaction);
    for (Symbol& symbol : network_.symbols) convert_flux(symbol);
    for (const Element& element : document_.elements) take_event(element);
    return std::move(network_);
  }

 private:
  struct Reaction {
    Symbol* symbol = nullptr;
    Scope locals;
    std::vector<const Element*> participants;
  };

  void warn(const Element& element, std::string_view cause) {
    model_.warnings.push_back(document_.describe(element, cause));
  }

  Symbol& define(const std::string& name, const Element& element) {
    Symbol& symbol = network_.add({.name = name, .element = &element}, graph_);
    const auto [entry, is_new] = ids_.emplace(name, &symbol);
    if (is_new) return symbol;
    document_.fail(element, text("'{}' is already defined on line {}; rename one", name, entry->second->element->line));
  }

  void declare(const Element& element) {
    switch (element.kind) {
      case Kind::model: conversion_ = &element; break;
      case Kind::function:
        if (functions_.emplace(element.id, &element).second) break;
        document_.fail(element, text("the function '{}' is defined twice; rename one", element.id));
      case Kind::compartment:
      case Kind::species:
      case Kind::parameter: define(element.id, element); break;
      case Kind::reaction: reactions_.push_back({&define(element.id, element)}); break;
      case Kind::local_parameter: {
        Reaction& reaction = reactions_.back();
        Symbol& local = define(text("{}.{}", reaction.symbol->name, element.id), element);
        local.reaction = reaction.symbol->name;
        reaction.locals.emplace(element.id, local.input);
        break;
      }
      case Kind::reactant:
      case Kind::product:
        reactions_.back().participants.push_back(&element);
        if (!element.id.empty()) define(element.id, element);
        break;
      case Kind::constraint: warn(element, "this constraint is not checked; it does not change the equations"); break;
      default: break;
    }
  }

  void shorten_local_names() {
    std::unordered_map<std::string_view, int> uses;
    for (const Symbol& symbol : network_.symbols) ++uses[symbol.element->id];
    for (Symbol& symbol : network_.symbols) {
      if (uses[symbol.element->id] == 1) symbol.name = symbol.element->id;
    }
  }

  Symbol& find(const std::string& id, const Element& user) {
    if (const auto found = ids_.find(id); found != ids_.end()) return *found->second;
    std::vector<std::string> known;
    known.reserve(network_.symbols.size());
    for (const Symbol& symbol : network_.symbols) known.push_back(symbol.name);
    document_.fail(user, text("unknown id '{}'{}", id, did_you_mean(id, known)));
  }

  Symbol& find(const std::string& id, const Element& user, Kind kind, std::string_view what) {
    Symbol& symbol = find(id, user);
    if (symbol.element->kind != kind) document_.fail(user, text("'{}' is not {}", id, what));
    return symbol;
  }

  void take_value(Symbol& symbol) {
    const Element& element = *symbol.element;
    if (element.value) symbol.initial = decimal(graph_, *element.value);
    if (element.kind != Kind::species) return;
    Symbol& compartment = find(element.subject, element, Kind::compartment, "a compartment");
    const bool is_point = compartment.element->counts_amounts, is_amount = is_point || element.counts_amounts;
    if (!is_amount) symbol.compartment = &compartment;
    if (!symbol.initial || element.value_is_amount == is_amount || (is_point && !compartment.element->value)) return;
    symbol.initial =
        graph_.apply(element.value_is_amount ? Op::divide : Op::multiply, *symbol.initial, compartment.input);
  }

  void take_rule(const Element& rule) {
    const bool is_initial = rule.kind == Kind::initial_assignment;
    if (!is_initial && rule.kind != Kind::assignment_rule && rule.kind != Kind::rate_rule) return;
    Symbol& symbol = find(rule.subject, rule);
    if (symbol.element->kind == Kind::reaction) document_.fail(rule, "only its kinetic law can set a reaction's rate");
    if (rule.math.empty()) return warn(rule, text("this sets '{}' to no formula, and so has no effect", rule.subject));
    const auto [earlier, is_new] = settings_.emplace(std::pair(symbol.input, is_initial), &rule);
    if (!is_new) {
      document_.fail(rule,
                     text("'{}' is already set on line {}; remove one of the two", symbol.name, earlier->second->line));
    }
    const Expr value = evaluate(rule.math, {}, rule);
    if (is_initial) {
      symbol.initial = value;
      symbol.follows = !graph_[value].known;
    } else {
      symbol.rule = &rule;
      (rule.kind == Kind::rate_rule ? symbol.rate : symbol.assigned) = value;
    }
  }

  /// An event, or a part of the latest. A part with no formula has no effect.
  void take_event(const Element& part) {
    if (part.kind < Kind::event || part.math.empty()) return;
    const Expr value = evaluate(part.math, {}, part);
    if (part.kind == Kind::event) {
      return network_.events.push_back(
          {.name = part.id.empty() ? text("the event on line {}", part.line) : text("the event '{}'", part.id),
           .condition = value,
           .fires_at_start = part.fires_at_start,
           .is_persistent = part.is_persistent,
           .takes_values_early = part.takes_values_early});
    }
    ResetEvent& event = network_.events.back();
    if (part.kind == Kind::event_delay) event.delay = value;
    if (part.kind == Kind::event_priority) event.priority = value;
    if (part.kind != Kind::event_assignment) return;
    Symbol& symbol = find(part.subject, part);
    if (symbol.assigned)
      document_.fail(part, text("'{}' follows a formula at all times, so no event can set it; remove one of the two",
                                symbol.name));
    symbol.is_reset = true;
    event.resets.push_back({symbol.input, value});
  }

  Expr stoichiometry(const Element& participant) {
    if (!participant.id.empty()) return find(participant.id, participant).input;
    if (!participant.math.empty()) return evaluate(participant.math, {}, participant);
    if (!participant.value) warn(participant, text("'{}' has no stoichiometry; 1 is taken", participant.subject));
    return decimal(graph_, participant.value.value_or(1));
  }

  void take_reaction(const Reaction& reaction) {
    const Element& element = *reaction.symbol->element;
    if (element.math.empty()) warn(element, text("the reaction '{}' has no kinetic law; its rate is 0", element.id));
    reaction.symbol->assigned = element.math.empty() ? Graph::zero : evaluate(element.math, reaction.locals, element);
    std::map<Expr, Expr> gains;
    for (const Element* participant : reaction.participants) {
      const Symbol& species = find(participant->subject, *participant, Kind::species, "a species");
      if (species.element->is_held) continue;
      Expr& gain = gains[species.input];
      gain =
          graph_.apply(participant->kind == Kind::product ? Op::add : Op::subtract, gain, stoichiometry(*participant));
    }
    for (const auto& [input, gain] : gains) {
      Symbol& species = *network_.by_input.at(input);
      if (graph_.value(gain) == 0.0 || element.math.empty()) continue;
      if (species.rule != nullptr) {
        document_.fail(*species.rule,
                       text("both this rule and the reaction '{}' change '{}'; make it a boundary species", element.id,
                            species.name));
      }
      const bool is_loss = graph_.value(gain).value_or(0) < 0;
      const Expr term = graph_.multiply(is_loss ? decimal(graph_, -*graph_.value(gain)) : gain, reaction.symbol->input);
      species.flux = graph_.apply(is_loss ? Op::subtract : Op::add, species.flux.value_or(Graph::zero), term);
    }
  }

  void convert_flux(Symbol& species) {
    const Element& owner = species.element->conversion.empty() ? *conversion_ : *species.element;
    if (!species.flux || owner.conversion.empty()) return;
    species.flux = graph_.multiply(find(owner.conversion, owner).input, *species.flux);
  }

  Expr evaluate(std::span<const Piece> math, const Scope& scope, const Element& where) {
    pieces_ += math.size();
    if (pieces_ > most_pieces || graph_.size() > most_nodes) {
      document_.fail(where, "the model is too large once its functions are written out");
    }
    std::vector<Expr> stack;
    for (const Piece& piece : math) {
      if (piece.operands > stack.size()) break;
      const Expr value = evaluate(piece, std::span(stack).last(piece.operands), scope, where);
      stack.resize(stack.size() - piece.operands);
      stack.push_back(value);
    }
    if (stack.size() != 1) document_.fail(where, "this formula is not one expression; check its MathML");
    return stack.front();
  }

  Expr evaluate(const Piece& piece, std::span<const Expr> operands, const Scope& scope, const Element& where) {
    if (piece.token == Token::number) return decimal(graph_, piece.number);
    if (piece.word.empty()) document_.fail(where, "this formula or a part of it is empty; check its MathML");
    if (piece.token == Token::call) return call(piece.word, operands, where);
    if (piece.token == Token::name) {
      const auto local = scope.find(piece.word);
      return local != scope.end() ? local->second : find(piece.word, where).input;
    }
    if (piece.word == "time") return model_.time;
    if (piece.word == "delay") {
      document_.fail(where, "a delay cannot be represented; replace it by a chain of intermediate species");
    }
    if (piece.word == "rateOf" && operands.size() == 1) {
      const auto symbol = network_.by_input.find(operands[0]);
      if (symbol != network_.by_input.end() && symbol->second->input == operands[0]) return symbol->second->slope;
      document_.fail(where, "rateOf takes an id, not a formula");
    }
    if (const auto value = apply_mathml(graph_, piece.word, operands)) return *value;
    document_.fail(where, text("SBML has no operator '{}' of {} operands", piece.word, operands.size()));
  }

  /// Once for each set of arguments, or nested calls would cost exponential time.
  Expr call(const std::string& id, std::span<const Expr> arguments, const Element& where) {
    const auto found = functions_.find(id);
    if (found == functions_.end()) document_.fail(where, text("unknown function '{}'", id));
    const Element& function = *found->second;
    const std::pair key(&function, std::vector(arguments.begin(), arguments.end()));
    if (const auto known = calls_.find(key); known != calls_.end()) return known->second;

    if (function.math.empty()) document_.fail(function, text("the function '{}' has no formula", id));
    std::size_t values = 0;
    for (const Piece& piece : function.math) values += 1 - piece.operands;
    if (values - 1 != arguments.size()) {
      document_.fail(where, text("the function '{}' takes {} arguments, not {}", id, values - 1, arguments.size()));
    }
    if (++depth_ > deepest_calls) {
      document_.fail(function,
                     text("the function '{}' calls itself, or calls are nested over {} deep", id, deepest_calls));
    }
    Scope scope;
    for (std::size_t k = 0; k < arguments.size(); ++k) scope[function.math[k].word] = arguments[k];
    const Expr value = evaluate(std::span(function.math).subspan(arguments.size()), scope, function);
    --depth_;
    return calls_[key] = value;
  }

  const Document& document_;
  Model& model_;
  Graph& graph_;
  Network network_;
  const Element* conversion_ = nullptr;  ///< The model, which holds the default conversion factor.
  std::unordered_map<std::string, Symbol*> ids_;
  std::unordered_map<std::string, const Element*> functions_;
  std::vector<Reaction> reactions_;
  std::map<std::pair<Expr, bool>, const Element*> settings_;  ///< By the symbol, and whether only initially.
  std::map<std::pair<const Element*, std::vector<Expr>>, Expr> calls_;
  std::size_t pieces_ = 0;
  int depth_ = 0;
};

}  // namespace

Symbol& Network::add(Symbol symbol, Graph& graph) {
  Symbol& added = symbols.emplace_back(std::move(symbol));
  added.input = graph.input();
  added.slope = graph.input();
  by_input[added.input] = by_input[added.slope] = &added;
  return added;
}

Network compile_network(const Document& document, Model& model) { return Compiler(document, model).run(); }

}  // namespace bifold::sbml
