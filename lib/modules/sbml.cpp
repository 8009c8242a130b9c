#include <sbml/SBMLTypes.h>
#include <sbml/xml/XMLInputStream.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <memory>
#include <string>
#include <vector>

#include "modules/sbml.hpp"

LIBSBML_CPP_NAMESPACE_USE

namespace {

using Kind = BifoldSbmlKind;
using Token = BifoldSbmlToken;

/// libSBML's own product with a power of ten is not the nearest double.
double scientific(const ASTNode& node) {
  std::array<char, 400> digits{};
  char* end = std::to_chars(digits.begin(), digits.end(), node.getMantissa(), std::chars_format::fixed).ptr;
  const std::string decimal = std::string(digits.data(), end) + "e" + std::to_string(node.getExponent());
  double value = node.getReal();
  std::from_chars(decimal.data(), decimal.data() + decimal.size(), value);
  return value;
}

/// The text of a csymbol is the author's choice, so its type must name it.
const char* word_of(const ASTNode& node) {
  switch (node.getType()) {
    case AST_NAME_TIME: return "time";
    case AST_NAME_AVOGADRO: return "avogadro";
    case AST_FUNCTION_DELAY: return "delay";
    case AST_FUNCTION_RATE_OF: return "rateOf";
    case AST_CSYMBOL_FUNCTION: return "csymbol";
    case AST_POWER: return "power";
    default: break;
  }
  const char* word = node.isOperator() ? node.getOperatorName() : node.getName();
  return word != nullptr ? word : "";
}

void append_own(const ASTNode& node, std::vector<BifoldSbmlNode>& nodes) {
  const auto number = [&](auto value) { nodes.push_back({Token::number, "", static_cast<double>(value), 0}); };
  const unsigned count = node.getNumChildren();
  switch (node.getType()) {
    case AST_LAMBDA: return;
    case AST_INTEGER: return number(node.getInteger());
    case AST_REAL: return number(node.getReal());
    case AST_REAL_E: return number(scientific(node));
    case AST_RATIONAL:
      number(node.getNumerator());
      number(node.getDenominator());
      return nodes.push_back({Token::operation, "divide", 0, 2});
    case AST_NAME: return nodes.push_back({Token::name, word_of(node), 0, count});
    case AST_FUNCTION: return nodes.push_back({Token::call, word_of(node), 0, count});
    default: return nodes.push_back({Token::operation, word_of(node), 0, count});
  }
}

/// In postfix order, without recursion: libSBML makes a sum of n terms a tree n deep.
void append(const ASTNode& root, std::vector<BifoldSbmlNode>& nodes) {
  std::vector<std::pair<const ASTNode*, unsigned>> path{{&root, 0}};
  while (!path.empty()) {
    const auto [node, done] = path.back();
    if (done < node->getNumChildren()) {
      ++path.back().second;
      path.emplace_back(node->getChild(done), 0);
      continue;
    }
    append_own(*node, nodes);
    path.pop_back();
  }
}

/// Faults in notes, annotations, units, optional packages and the order or emptiness of lists leave the equations as
/// they are.
bool matters(const SBMLError& error) {
  const unsigned id = error.getErrorId();
  const bool is_about_remarks = (id >= InvalidSBOTermSyntax && id <= InvalidMetaidSyntax) ||
                                (id >= MissingAnnotationNamespace && id < InconsistentArgUnits) ||
                                (id >= NotesNotInXHTMLNamespace && id <= OnlyOneNotesElementAllowed);
  const bool is_about_units =
      id == InvalidUnitIdSyntax || (id >= InvalidUnitDefId && id < ZeroDimensionalCompartmentSize);
  constexpr std::array about_lists{IncorrectOrderInModel, IncorrectOrderInReaction, IncorrectOrderInKineticLaw,
                                   EmptyListElement,      EmptyListOfUnits,         EmptyListInReaction,
                                   EmptyListInKineticLaw, NoReactantsOrProducts};
  if (std::ranges::count(about_lists, id) > 0) return false;
  // Diagram editors declare and use their packages at any level.
  for (const char* drawing : {"'layout'", "'render'", "listOfLayouts", "listOfGlobalRenderInformation"}) {
    const bool is_foreign = id == L3PackageOnLowerSBML || id == UnrecognizedElement || id == NotSchemaConformant ||
                            id == RequiredPackagePresent;
    if (is_foreign && error.getMessage().find(drawing) != std::string::npos) return false;
  }
  const bool is_core = error.getPackage().empty() || error.getPackage() == "core";
  return (error.isError() || error.isFatal()) && is_core && !is_about_remarks && !is_about_units;
}

/// Of a package that libSBML does not know, it takes only "true" for true, though XML Schema allows "1" and spaces.
bool is_required(const XMLAttributes& root, const std::string& uri) {
  XMLAttributes one;
  one.add("required", root.getValue("required", uri));
  bool value = false;
  one.readInto("required", value);
  return value;
}

class Walk {
 public:
  Walk(BifoldSbmlReceiver receive, void* context) : receive_(receive), context_(context) {}

  bool run(SBMLDocument& document, const XMLAttributes& root) {
    send_packages(document, root);
    for (unsigned k = 0; k < document.getNumErrors(); ++k) {
      const SBMLError& error = *document.getError(k);
      if (matters(error)) send({.kind = Kind::error, .line = error.getLine(), .id = error.getMessage().c_str()});
    }
    if (document.getLevel() == 1) {
      send(document, {.kind = Kind::error, .id = "this is Level 1; save the model as Level 2 or 3"});
    } else if (const Model* model = document.getModel()) {
      send(*model, {.kind = Kind::model, .conversion = model->getConversionFactor().c_str()});
      send_symbols(*model);
      for (unsigned k = 0; k < model->getNumReactions(); ++k) send_reaction(*model->getReaction(k));
      send_rules(*model);
    }
    return is_open_;
  }

 private:
  void send(const BifoldSbmlElement& element) { is_open_ = is_open_ && receive_(context_, &element); }

  void send(const SBase& origin, BifoldSbmlElement element, const ASTNode* math = nullptr) {
    std::vector<BifoldSbmlNode> nodes;
    if (math != nullptr) append(*math, nodes);
    element.line = origin.getLine();
    element.nodes = nodes.data();
    element.node_count = nodes.size();
    send(element);
  }

  void send_packages(SBMLDocument& document, const XMLAttributes& root) {
    const XMLNamespaces* spaces = document.getNamespaces();
    for (int k = 0; spaces != nullptr && document.getLevel() > 2 && k < spaces->getLength(); ++k) {
      const std::string uri = spaces->getURI(k);
      if (SBMLNamespaces::isSBMLNamespace(uri)) continue;
      const auto names = [&](const char* part) { return uri.find(part) != std::string::npos; };
      if (names("/l3v2extendedmath/") || names("/layout/") || names("/render/")) continue;
      if (document.getPackageRequired(uri) || is_required(root, uri) || (names("sbml.org/") && names("/comp/"))) {
        send(document, {.kind = Kind::package, .id = spaces->getPrefix(k).c_str(), .subject = uri.c_str()});
      }
      if (names("/fbc/")) send(document, {.kind = Kind::flux_balance});
    }
  }

  void send_parameter(Kind kind, const Parameter& one) {
    send(one, {.kind = kind, .id = one.getId().c_str(), .has_value = one.isSetValue(), .value = one.getValue()});
  }

  void send_symbols(const Model& model) {
    for (unsigned k = 0; k < model.getNumFunctionDefinitions(); ++k) {
      const FunctionDefinition& one = *model.getFunctionDefinition(k);
      send(one, {.kind = Kind::function, .id = one.getId().c_str()}, one.isSetBody() ? one.getMath() : nullptr);
    }
    for (unsigned k = 0; k < model.getNumCompartments(); ++k) {
      const Compartment& one = *model.getCompartment(k);
      send(one, {.kind = Kind::compartment,
                 .id = one.getId().c_str(),
                 .has_value = one.isSetSize(),
                 .value = one.getSize(),
                 .counts_amounts = one.getSpatialDimensionsAsDouble() == 0});
    }
    for (unsigned k = 0; k < model.getNumSpecies(); ++k) {
      const Species& one = *model.getSpecies(k);
      send(one, {.kind = Kind::species,
                 .id = one.getId().c_str(),
                 .subject = one.getCompartment().c_str(),
                 .conversion = one.getConversionFactor().c_str(),
                 .has_value = one.isSetInitialAmount() || one.isSetInitialConcentration(),
                 .value = one.isSetInitialAmount() ? one.getInitialAmount() : one.getInitialConcentration(),
                 .value_is_amount = one.isSetInitialAmount(),
                 .counts_amounts = one.getHasOnlySubstanceUnits(),
                 .is_held = one.getBoundaryCondition() || one.getConstant()});
    }
    for (unsigned k = 0; k < model.getNumParameters(); ++k) send_parameter(Kind::parameter, *model.getParameter(k));
  }

  /// Before Level 3, its id is no symbol and its stoichiometry has a default.
  void send_participant(Kind kind, const SpeciesReference& one) {
    const bool is_old = one.getLevel() < 3;
    send(one,
         {.kind = kind,
          .id = is_old ? "" : one.getId().c_str(),
          .subject = one.getSpecies().c_str(),
          .has_value = is_old || one.isSetStoichiometry(),
          .value = one.getStoichiometry() / one.getDenominator()},
         one.isSetStoichiometryMath() ? one.getStoichiometryMath()->getMath() : nullptr);
  }

  void send_reaction(const Reaction& reaction) {
    const KineticLaw* law = reaction.getKineticLaw();
    send(
        reaction,
        {.kind = Kind::reaction, .id = reaction.getId().c_str(), .is_fast = reaction.isSetFast() && reaction.getFast()},
        law != nullptr ? law->getMath() : nullptr);
    for (unsigned k = 0; law != nullptr && k < law->getNumParameters(); ++k) {
      send_parameter(Kind::local_parameter, *law->getParameter(k));
    }
    for (unsigned k = 0; k < reaction.getNumReactants(); ++k)
      send_participant(Kind::reactant, *reaction.getReactant(k));
    for (unsigned k = 0; k < reaction.getNumProducts(); ++k) send_participant(Kind::product, *reaction.getProduct(k));
  }

  void send_rules(const Model& model) {
    for (unsigned k = 0; k < model.getNumInitialAssignments(); ++k) {
      const InitialAssignment& one = *model.getInitialAssignment(k);
      send(one, {.kind = Kind::initial_assignment, .subject = one.getSymbol().c_str()}, one.getMath());
    }
    for (unsigned k = 0; k < model.getNumRules(); ++k) {
      const Rule& one = *model.getRule(k);
      const Kind kind = one.isRate() ? Kind::rate_rule : Kind::assignment_rule;
      send(one, {.kind = one.isAlgebraic() ? Kind::algebraic_rule : kind, .subject = one.getVariable().c_str()},
           one.getMath());
    }
    for (unsigned k = 0; k < model.getNumConstraints(); ++k) send(*model.getConstraint(k), {.kind = Kind::constraint});
    for (unsigned k = 0; k < model.getNumEvents(); ++k) send_event(*model.getEvent(k));
  }

  void send_event(const Event& event) {
    const Trigger* trigger = event.getTrigger();
    if (trigger == nullptr || !trigger->isSetMath()) return;
    const bool is_old = event.getLevel() < 3;
    send(event,
         {.kind = Kind::event,
          .id = event.getId().c_str(),
          .fires_at_start = !is_old && !trigger->getInitialValue(),
          .is_persistent = is_old || trigger->getPersistent(),
          .takes_values_early = event.getUseValuesFromTriggerTime()},
         trigger->getMath());
    if (const Delay* delay = event.getDelay()) send(*delay, {.kind = Kind::event_delay}, delay->getMath());
    if (const Priority* priority = event.getPriority())
      send(*priority, {.kind = Kind::event_priority}, priority->getMath());
    for (unsigned k = 0; k < event.getNumEventAssignments(); ++k) {
      const EventAssignment& one = *event.getEventAssignment(k);
      send(one, {.kind = Kind::event_assignment, .subject = one.getVariable().c_str()}, one.getMath());
    }
  }

  BifoldSbmlReceiver receive_;
  void* context_;
  bool is_open_ = true;
};

}  // namespace

bool bifold_sbml_read(const char* xml, BifoldSbmlReceiver receive, void* context) noexcept {
  try {
    const std::unique_ptr<SBMLDocument> document(SBMLReader().readSBMLFromString(xml));
    const XMLToken root = XMLInputStream(xml, false).peek();
    return document != nullptr && Walk(receive, context).run(*document, root.getAttributes());
  } catch (...) {
    return false;
  }
}
