#include "bifold/model/notation.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <utility>

#include "bifold/core/support/text.hpp"

namespace bifold {
namespace {

enum Precedence { disjunction, conjunction, comparison, additive, multiplicative, unary, power, atom };

/// Of an operator. Any other operation is written as a function.
struct Notation {
  Op op;
  const char* word;
  Precedence precedence;
};

constexpr auto notations = std::to_array<Notation>({
    {Op::add, " + ", additive},
    {Op::subtract, " - ", additive},
    {Op::divide, "/", multiplicative},
    {Op::power, "^", power},
    {Op::negate, "-", unary},
    {Op::less, " < ", comparison},
    {Op::less_equal, " <= ", comparison},
    {Op::equal, " == ", comparison},
});

/// The graph writes whole powers up to this as products.
constexpr int largest_exponent = 16;

/// How one node is written: a word between or before its operands.
struct Phrase {
  const char* word;
  Precedence precedence;
  std::vector<Expr> operands;
};

bool is_unequal(const Graph& graph, const Node& node) {
  return node.op == Op::subtract && node.a == Graph::one && graph[node.b].op == Op::equal;
}

/// Whether a value is 1 or 0 by its form.
bool is_truth(const Graph& graph, Expr e) { return is_comparison(graph[e].op) || is_unequal(graph, graph[e]); }

Phrase phrase_of(const Graph& graph, const Node& node, bool is_second_named) {
  if (is_unequal(graph, node) && !is_second_named) return {" != ", comparison, {graph[node.b].a, graph[node.b].b}};
  if (node.op == Op::select && node.c == Graph::zero && is_truth(graph, node.b)) {
    return {" and ", conjunction, {node.a, node.b}};
  }
  if (node.op == Op::select && node.b == Graph::one && is_truth(graph, node.c)) {
    return {" or ", disjunction, {node.a, node.c}};
  }
  const auto notation = std::ranges::find(notations, node.op, &Notation::op);
  Phrase phrase = notation == notations.end() ? Phrase{operation(node.op).name, atom}
                                              : Phrase{notation->word, notation->precedence};
  for_each_operand(node, [&](Expr part) { phrase.operands.push_back(part); });
  return phrase;
}

}  // namespace

struct FormulaWriter::Output {
  std::size_t most = unlimited, depth = 0;
  std::string written;

  void put(std::string_view part) {
    if (!written.ends_with("...")) written += part;
  }
};

FormulaWriter::FormulaWriter(const Model& model, const Graph& graph)
    : graph_(graph), by_state_(graph.dependence(members(model.states, &State::symbol))) {
  name(model.time, "t");
  for (const State& state : model.states) name(state.symbol, state.name);
  for (const Parameter& parameter : model.parameters) name(parameter.symbol, parameter.name);
  for (const Quantity& quantity : model.quantities) {
    if (!graph[quantity.value].known) name(quantity.value, quantity.name);
  }
}

std::string FormulaWriter::operator()(Expr e, std::size_t most) const {
  Output out{most};
  append(e, disjunction, out);
  return out.written;
}

std::string FormulaWriter::definition(const Quantity& quantity) const {
  const auto named = names_.find(quantity.value);
  if (named != names_.end() && named->second != quantity.name) return named->second;
  Output out;
  append_parts(quantity.value, disjunction, out);
  return out.written;
}

std::string_view FormulaWriter::word(const Graph& graph, Expr e) {
  if (graph[e].op == Op::constant) {
    if (*graph.value(e) == std::numbers::pi) return "pi";
    return std::isinf(*graph.value(e)) ? "inf" : "";
  }
  const Op op = graph[e].op;
  const bool is_function =
      arity(op) > 0 && op != Op::negate && op != Op::square && std::ranges::count(notations, op, &Notation::op) == 0;
  return is_function ? operation(op).name : "";
}

/// As people order them: numbers, parameters, states, and then the rest.
std::vector<FormulaWriter::Factor> FormulaWriter::factors(Expr e, std::size_t most) const {
  std::vector<Factor> found, pending{{e}};
  while (!pending.empty()) {
    const auto [part, exponent] = pending.back();
    pending.pop_back();
    const Node& node = graph_[part];
    const bool is_open = part == e || (!is_named(part) && found.size() + pending.size() < most);
    if (is_open && node.op == Op::multiply && exponent == 1) {
      pending.insert(pending.end(), {{node.b}, {node.a}});
    } else if (is_open && node.op == Op::square && 2 * exponent <= largest_exponent) {
      pending.push_back({node.a, 2 * exponent});
    } else if (const auto same = std::ranges::find(found, part, &Factor::base); same != found.end()) {
      same->exponent += exponent;
    } else {
      found.push_back({part, exponent});
    }
  }
  std::ranges::sort(found, {}, [&](const Factor& factor) {
    const Node& node = graph_[factor.base];
    return std::tuple(!node.known, by_state_[factor.base], node.op != Op::input, factor.base);
  });
  return found;
}

void FormulaWriter::append(Expr e, int precedence, Output& out) const {
  if (out.written.size() >= out.most || out.depth > out.most) return out.put("...");
  if (const auto named = names_.find(e); named != names_.end()) return out.put(named->second);
  ++out.depth;
  append_parts(e, precedence, out);
  --out.depth;
}

void FormulaWriter::append_product(Expr e, int precedence, Output& out) const {
  const std::vector<Factor> all = factors(e, out.most);
  const bool is_bracketed = (all.size() == 1 ? power : multiplicative) < precedence;
  const char* separator = is_bracketed ? "(" : "";
  for (const auto [base, exponent] : all) {
    out.put(std::exchange(separator, "*"));
    append(base, exponent == 1 ? power : atom, out);
    if (exponent != 1) out.put(text("^{}", exponent));
  }
  if (is_bracketed) out.put(")");
}

void FormulaWriter::append_parts(Expr e, int precedence, Output& out) const {
  const Node& node = graph_[e];
  if (node.op == Op::multiply || node.op == Op::square) return append_product(e, precedence, out);
  if (node.op == Op::constant || node.op == Op::input) {
    const double value = graph_.value(e).value_or(std::nan(""));
    if (value == std::numbers::pi) return out.put("pi");
    return out.put(value < 0 && precedence > additive ? text("({})", value) : text("{}", value));
  }
  auto [word, level, operands] = phrase_of(graph_, node, is_named(node.b));
  if (level < precedence) out.put("(");
  if (level == atom) {
    out.put(word);
    const char* separator = "(";
    for (const Expr part : operands) {
      out.put(std::exchange(separator, ", "));
      append(part, disjunction, out);
    }
    out.put(")");
  } else if (level == unary) {
    out.put(word);
    append(node.a, precedence > multiplicative ? power : multiplicative, out);  // a/-(b*c) is not a/-b*c
  } else {
    // Sums keep their grouping, which decides what cancels; a + (b - c) is b - c + a, and needs no brackets.
    const auto is_sum = [&](Expr part) {
      return !is_named(part) && (graph_[part].op == Op::add || graph_[part].op == Op::subtract);
    };
    if (node.op == Op::add && is_sum(node.b) && !is_sum(node.a)) std::swap(operands[0], operands[1]);
    append(operands[0], level == power || level == comparison ? level + 1 : level, out);
    out.put(word);
    append(operands[1], level + 1, out);
  }
  if (level < precedence) out.put(")");
}

}  // namespace bifold
