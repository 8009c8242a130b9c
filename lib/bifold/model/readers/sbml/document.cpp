#include "bifold/model/readers/sbml/document.hpp"

#include <algorithm>
#include <mutex>
#include <span>

#include "bifold/core/support/module.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/sbml/screening.hpp"
#include "bifold/support/error.hpp"

namespace bifold::sbml {
namespace {

bool receive(void* context, const BifoldSbmlElement* sent) noexcept {
  try {
    Element element{sent->kind,
                    sent->line,
                    sent->id,
                    sent->subject,
                    sent->conversion,
                    sent->has_value ? std::optional(sent->value) : std::nullopt,
                    sent->value_is_amount,
                    sent->counts_amounts,
                    sent->is_held,
                    sent->is_fast,
                    sent->fires_at_start,
                    sent->is_persistent,
                    sent->takes_values_early};
    for (const BifoldSbmlNode& node : std::span(sent->nodes, sent->node_count)) {
      element.math.push_back({node.token, node.word, node.number, node.operands});
    }
    static_cast<Document*>(context)->elements.push_back(std::move(element));
    return true;
  } catch (...) {
    return false;
  }
}

/// libSBML states the rule, then its place in the specification, and last what is wrong here.
std::string condensed(std::string_view message) {
  const std::size_t reference = message.find("\nReference:");
  if (reference != std::string_view::npos) {
    const std::string_view detail = message.substr(std::min(message.find('\n', reference + 1), message.size()));
    message = detail.find_first_not_of(" \n") != std::string_view::npos ? detail : message.substr(0, reference);
  }
  std::string line;
  for (const char c : message) {
    const bool is_blank = static_cast<unsigned char>(c) <= ' ';
    if (!is_blank || (!line.empty() && line.back() != ' ')) line += is_blank ? ' ' : c;
  }
  if (line.ends_with(' ')) line.pop_back();
  return line;
}

/// Why an element cannot be read, or nothing.
std::string objection(const Element& element, bool is_flux_balance) {
  switch (element.kind) {
    case Kind::error: return "the SBML cannot be read: " + condensed(element.id);
    case Kind::package:
      return text("the required package '{}' ({}) is not supported; flatten or export the model to core SBML",
                  element.id, element.subject);
    case Kind::algebraic_rule:
      return "an algebraic rule cannot be represented; solve it for one symbol, and give that an assignment rule";
    case Kind::reaction:
      if (element.is_fast) {
        return text("the fast reaction '{}' cannot be represented; give it large rate constants instead", element.id);
      }
      if (is_flux_balance && element.math.empty()) {
        return text("the reaction '{}' has no kinetic law: a flux-balance model (package fbc) has no ODEs", element.id);
      }
      return "";
    default: return "";
  }
}

void refuse_unsupported(const Document& document) {
  const auto has = [&](Kind kind) { return std::ranges::count(document.elements, kind, &Element::kind) > 0; };
  const bool is_flux_balance = has(Kind::flux_balance);
  // The first of each kind, so that one attempt shows all that stands in the way.
  std::vector<Kind> named;
  std::vector<std::string> causes;
  for (const Element& element : document.elements) {
    const std::string cause = objection(element, is_flux_balance);
    if (cause.empty() || std::ranges::count(named, element.kind) > 0) continue;
    if (element.kind == Kind::error || element.kind == Kind::package) document.fail(element, cause);
    named.push_back(element.kind);
    causes.push_back(document.describe(element, cause));
  }
  if (!causes.empty()) throw InputError(join(causes, "\n"));
  if (!has(Kind::model)) throw InputError(text("{}: the file holds no SBML <model>", document.path));
}

}  // namespace

std::string Document::describe(const Element& element, std::string_view cause) const {
  return text("{}:{}: {}", path, std::max<std::size_t>(element.line, 1), cause);
}

void Document::fail(const Element& element, std::string_view cause) const {
  throw InputError(describe(element, cause));
}

Document read_document(const Source& source) {
  const std::string xml = screened(source);
  Document document{source.path};
  {
    // libSBML has global state.
    static std::mutex one_at_a_time;
    const std::scoped_lock lock(one_at_a_time);
    Module module("sbml");
    auto* read = module.function<decltype(bifold_sbml_read)>("bifold_sbml_read");
    if (read == nullptr) {
      throw InputError(
          text("{}: SBML needs the module that is built with libSBML, but {}", source.path, module.failure()));
    }
    if (!read(xml.c_str(), receive, &document)) {
      throw InputError(text("{}: libSBML could not read the file; check it with an SBML validator", source.path));
    }
  }
  refuse_unsupported(document);
  return document;
}

}  // namespace bifold::sbml
