#include "bifold/model/readers/sbml/sbml.hpp"

#include <algorithm>
#include <unordered_set>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/data_file.hpp"
#include "bifold/model/readers/formula.hpp"
#include "bifold/model/readers/names.hpp"
#include "bifold/model/readers/sbml/network.hpp"
#include "bifold/model/readers/sbml/substitution.hpp"
#include "bifold/support/error.hpp"

namespace bifold::sbml {
namespace {

constexpr int deepest_compartments = 200;

/// How the size of a compartment changes in time.
enum class Motion { none, continuous, jumping };

bool can_jump(Op op) {
  using enum Operation::Shape;
  const Operation::Shape shape = operation(op).shape;
  return shape == jump || shape == stair || shape == comparison || shape == choice;
}

/// Decides which symbols are states, parameters and quantities, and writes every formula in the first two.
class Translation {
 public:
  explicit Translation(const Source& source) : document_(read_document(source)) {
    model_.path = source.path;
    model_.source = source.text;
  }

  Model run(std::span<const Setting> settings, std::span<const HeldLet> held) {
    for (const Setting& setting : settings) apply(setting);
    for (const HeldLet& let : held) free_formula(let);
    for (Symbol& symbol : network_.symbols) supply_default(symbol);
    // Amounts may be appended on the way.
    for (std::size_t done = 0; done < network_.symbols.size();) add(network_.symbols[done++]);
    for (const ResetEvent& event : network_.events) add(event);
    check_values();
    return std::move(model_);
  }

 private:
  void warn(const Symbol& symbol, std::string_view cause) {
    model_.warnings.push_back(document_.describe(*symbol.element, text("'{}' {}", symbol.name, cause)));
  }

  Symbol& settable(const std::string& name, const std::string& label) {
    std::vector<std::string> known, namesakes;
    for (Symbol& symbol : network_.symbols) {
      if (symbol.name == name || (!symbol.reaction.empty() && symbol.reaction + "." + symbol.element->id == name)) {
        if (!symbol.assigned) return symbol;
        throw InputError(text("{}: '{}' is given by the formula on line {}; set what that is made of, or use --hold",
                              label, name, (symbol.rule != nullptr ? symbol.rule : symbol.element)->line));
      }
      if (symbol.element->id == name) namesakes.push_back(symbol.name);
      if (!symbol.assigned) known.push_back(symbol.name);
    }
    if (!namesakes.empty()) {
      throw InputError(text("{}: several reactions have a '{}'; choose from {}", label, name, join(namesakes, ", ")));
    }
    throw InputError(text("{}: unknown name '{}'{}", label, name, did_you_mean(name, known)));
  }

  void apply(const Setting& setting) {
    const std::string label = text("{}: --set {}={}", model_.path, setting.name, setting.value);
    Symbol& symbol = settable(setting.name, label);
    symbol.initial = compile_formula(model_, setting.value, label);
    symbol.follows = false;
    if (!std::isfinite(graph_.value(*symbol.initial).value_or(HUGE_VAL))) {
      throw InputError(text("{}: the value must be a finite number", label));
    }
  }

  void free_formula(const HeldLet& let) {
    const auto symbol = std::ranges::find(network_.symbols, let.name, &Symbol::name);
    if (symbol == network_.symbols.end()) return;
    symbol->assigned.reset();
    symbol->flux.reset();
    symbol->follows = symbol->is_reset = false;
    symbol->compartment = nullptr;
    symbol->initial = decimal(graph_, let.value);
  }

  /// Only a parameter has no natural value to fall back on.
  void supply_default(Symbol& symbol) {
    const Element& element = *symbol.element;
    if (symbol.initial || symbol.assigned || element.kind == Kind::parameter || element.kind == Kind::local_parameter) {
      return;
    }
    if (element.kind == Kind::compartment && element.counts_amounts) return;
    const int value = element.kind == Kind::species ? 0 : 1;
    symbol.initial = graph_.constant(value);
    warn(symbol, text("has no value, so {} is taken; give another by --set {}=VALUE", value, symbol.name));
  }

  [[nodiscard]] Expr initial(const Symbol& symbol) const {
    if (symbol.initial) return *symbol.initial;
    document_.fail(*symbol.element, text("'{0}' has no value; give it one, or use --set {0}=VALUE", symbol.name));
  }

  /// Whether a symbol is a parameter, unless its compartment changes. No parameter can be infinite or undefined.
  [[nodiscard]] bool is_free(const Symbol& symbol) const {
    if (symbol.assigned || symbol.rate || symbol.flux || symbol.follows || symbol.is_reset) return false;
    return std::isfinite(graph_.value(initial(symbol)).value_or(0));
  }

  [[nodiscard]] bool moves(Expr input) const {
    if (input == model_.time) return true;
    const Symbol& symbol = *network_.by_input.at(input);
    return symbol.rate || symbol.flux || symbol.is_reset;
  }

  Motion motion(const Symbol* compartment) {
    if (compartment == nullptr) return Motion::none;
    if (compartment->is_reset) return Motion::jumping;
    if (!compartment->assigned) return compartment->rate ? Motion::continuous : Motion::none;
    if (const auto known = motions_.find(compartment); known != motions_.end()) return known->second;
    if (++depth_ > deepest_compartments) {
      document_.fail(*compartment->rule, text("over {} compartments each depend on the next", deepest_compartments));
    }
    const Expr size = now_(compartment->input);
    --depth_;
    std::unordered_set<Expr> moving;
    bool jumps = false;
    for (const Expr e : graph_.reachable({&size, 1})) {
      bool is_moving = graph_[e].op == Op::input && moves(e);
      for_each_operand(graph_[e], [&](Expr operand) { is_moving = is_moving || moving.contains(operand); });
      if (is_moving) moving.insert(e);
      const bool is_reset = graph_[e].op == Op::input && e != model_.time && network_.by_input.at(e)->is_reset;
      jumps = jumps || is_reset || (is_moving && can_jump(graph_[e].op));
    }
    return motions_[compartment] = moving.empty() ? Motion::none : (jumps ? Motion::jumping : Motion::continuous);
  }

  /// A concentration is no state or parameter itself if it only follows its compartment, or jumps with that.
  bool is_kept_as_amount(const Symbol& species) {
    if (species.assigned || species.rate) return false;
    const Motion kind = motion(species.compartment);
    return kind == Motion::jumping || (kind == Motion::continuous && !species.flux);
  }

  Expr amount_of(const Symbol& species) {
    const Expr amount = graph_.multiply(species.input, species.compartment->input);
    if (!species.flux && !species.is_reset) return start_(amount);
    std::string name = species.name + "_amount";
    while (std::ranges::count(network_.symbols, name, &Symbol::name) > 0) name += '_';
    const Symbol kept{.name = name,
                      .element = species.element,
                      .flux = species.flux,
                      .initial = amount,
                      .is_reset = species.is_reset};
    return amounts_[&species] = network_.add(kept, graph_).input;
  }

  /// A concentration c = n/V changes at the rate (n' - c V')/V, and an assigned value by the chain rule.
  Expr slope(const Symbol& symbol) {
    if (symbol.rate) return *symbol.rate;
    if (symbol.assigned) {
      std::vector<Expr> inputs, slopes;
      for (const Expr e : graph_.reachable({&*symbol.assigned, 1})) {
        if (graph_[e].op != Op::input) continue;
        const Symbol* used = e == model_.time ? nullptr : network_.by_input.at(e);
        if (used != nullptr && e == used->slope) {
          document_.fail(*symbol.element,
                         text("the rate of '{}' is a second derivative, which cannot be represented", symbol.name));
        }
        inputs.push_back(e);
        slopes.push_back(used != nullptr ? used->slope : Graph::one);
      }
      return directional_derivative(graph_, {&*symbol.assigned, 1}, inputs, slopes).front();
    }
    Expr gain = symbol.flux.value_or(Graph::zero);
    if (symbol.compartment == nullptr) return gain;
    if (motion(symbol.compartment) != Motion::none) {
      gain = graph_.subtract(gain, graph_.multiply(symbol.input, symbol.compartment->slope));
    }
    return graph_.divide(gain, symbol.compartment->input);
  }

  /// A definition that is the input itself would be taken for one to keep.
  Expr defined_as(Expr input, Expr formula) const {
    if (formula == input) refuse_circle({&input, 1});
    return formula;
  }

  Expr define_now(Expr input) {
    if (input == model_.time) return input;
    const Symbol& symbol = *network_.by_input.at(input);
    if (input == symbol.slope) return defined_as(input, slope(symbol));
    if (symbol.assigned) return defined_as(input, *symbol.assigned);
    if (is_kept_as_amount(symbol)) return graph_.divide(amount_of(symbol), symbol.compartment->input);
    return moves(input) ? input : start_(input);
  }

  Expr define_at_start(Expr input) {
    const Symbol* symbol = input == model_.time ? nullptr : network_.by_input.at(input);
    const bool is_parameter =
        symbol != nullptr && input == symbol->input && is_free(*symbol) && !is_kept_as_amount(*symbol);
    return is_parameter ? input : define_in_numbers(input);
  }

  Expr define_in_numbers(Expr input) {
    if (input == model_.time) return Graph::zero;
    const Symbol& symbol = *network_.by_input.at(input);
    if (input == symbol.slope) return defined_as(input, slope(symbol));
    return defined_as(input, symbol.assigned ? *symbol.assigned : initial(symbol));
  }

  [[noreturn]] void refuse_circle(std::span<const Expr> inputs) const {
    std::vector<std::string> names;
    for (const Expr input : inputs) {
      const Symbol& symbol = *network_.by_input.at(input);
      names.push_back(input == symbol.slope ? "the rate of " + symbol.name : symbol.name);
    }
    const Symbol& first = *network_.by_input.at(inputs.front());
    document_.fail(first.rule != nullptr ? *first.rule : *first.element, describe_circle(std::move(names)));
  }

  void add(const Symbol& symbol) {
    if (!symbol.initial && !symbol.assigned && !symbol.rate && !symbol.is_reset) {
      // Any use of it is refused.
      if (!symbol.element->counts_amounts) warn(symbol, "has no value and no use, and is left out");
      return;
    }
    const Expr value = now_(symbol.input);
    if (value != symbol.input) {
      model_.quantities.push_back({symbol.name, value});
    } else if (moves(value)) {
      const Expr lower = symbol.flux ? Graph::zero : graph_.constant(-HUGE_VAL);
      model_.states.push_back(
          {symbol.name, value, now_(symbol.slope), start_(value), lower, graph_.constant(HUGE_VAL)});
      model_.states.back().is_parameter = !symbol.flux && !symbol.rate;
    } else {
      // Defaults must have no circle, as that of an amount in a compartment whose size starts from its concentration.
      (void)numbers_(value);
      model_.parameters.push_back({symbol.name, value, start_(initial(symbol))});
    }
  }

  /// A concentration is assigned in the compartment as it was, and its amount stays as that changes size.
  void add(ResetEvent event) {
    std::vector<Reset>& resets = event.resets;
    for (const Symbol& species : network_.symbols) {
      if (!species.rate || species.compartment == nullptr) continue;
      const auto resized = std::ranges::find(resets, species.compartment->input, &Reset::state);
      if (resized == resets.end()) continue;
      const Expr dilution = graph_.divide(Graph::one, resized->value);
      if (const auto own = std::ranges::find(resets, species.input, &Reset::state); own != resets.end()) {
        *own = {species.input, graph_.multiply(own->value, dilution), species.compartment->input};
      } else {
        resets.push_back({species.input, dilution, graph_.multiply(species.input, species.compartment->input)});
      }
    }
    std::erase_if(resets, [&](const Reset& reset) { return !moves(reset.state); });
    for (Reset& reset : resets) {
      const Symbol* symbol = network_.by_input.at(reset.state);
      if (const auto amount = amounts_.find(symbol); amount != amounts_.end())
        reset = {amount->second, reset.value, symbol->compartment->input};
      reset = {reset.state, now_(reset.value), now_(reset.factor)};
    }
    event.condition = now_(event.condition);
    event.delay = now_(event.delay);
    if (event.priority) event.priority = now_(*event.priority);
    model_.events.push_back(std::move(event));
  }

  /// At the values that the parameters have now.
  void check_values() const {
    const std::vector<double> values =
        evaluate_all(graph_, members(model_.parameters, &Parameter::symbol), parameter_values(model_));
    const auto require_finite = [&](Expr input, Expr value) {
      if (std::isfinite(values[value])) return;
      const Symbol& symbol = *network_.by_input.at(input);
      document_.fail(*symbol.element, text("the initial value of '{}' is {}; it must be a finite number", symbol.name,
                                           std::isnan(values[value]) ? "undefined" : "infinite"));
    };
    for (const Parameter& parameter : model_.parameters) require_finite(parameter.symbol, parameter.symbol);
    for (const State& state : model_.states) require_finite(state.symbol, state.initial);
  }

  Substitution substitution(Expr (Translation::*define)(Expr)) {
    return {graph_, [this, define](Expr input) { return (this->*define)(input); },
            [this](std::span<const Expr> inputs) { refuse_circle(inputs); }};
  }

  Document document_;
  Model model_;
  Graph& graph_ = model_.graph;
  Network network_ = compile_network(document_, model_);
  Substitution now_ = substitution(&Translation::define_now);             ///< To states, parameters and time.
  Substitution start_ = substitution(&Translation::define_at_start);      ///< To parameters, at time 0.
  Substitution numbers_ = substitution(&Translation::define_in_numbers);  ///< To numbers, at time 0.
  std::unordered_map<const Symbol*, Motion> motions_;
  std::unordered_map<const Symbol*, Expr> amounts_;  ///< The states that stand in for concentrations.
  int depth_ = 0;
};

}  // namespace
}  // namespace bifold::sbml

namespace bifold {

Model read_sbml(const Source& source, std::span<const Setting> settings, std::span<const HeldLet> held) {
  return sbml::Translation(source).run(settings, held);
}

}  // namespace bifold
