#include "bifold/model/notation.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "bifold/support/text.hpp"

namespace bifold {
namespace {

enum Precedence { comparison, sum, product, unary, power, atom };

struct Notation {
  Op op;
  const char* word;
  Precedence precedence = atom;  ///< `atom` for a function.
};

constexpr auto notations = std::to_array<Notation>({
    {Op::add, " + ", sum},
    {Op::subtract, " - ", sum},
    {Op::multiply, "*", product},
    {Op::divide, "/", product},
    {Op::power, "^", power},
    {Op::square, "^2", power},
    {Op::negate, "-", unary},
    {Op::less, " < ", comparison},
    {Op::less_equal, " <= ", comparison},
    {Op::equal, " == ", comparison},
    {Op::sqrt, "sqrt"},
    {Op::exp, "exp"},
    {Op::expm1, "expm1"},
    {Op::log, "log"},
    {Op::abs, "abs"},
    {Op::sign, "sign"},
    {Op::floor, "floor"},
    {Op::sin, "sin"},
    {Op::cos, "cos"},
    {Op::tan, "tan"},
    {Op::asin, "asin"},
    {Op::acos, "acos"},
    {Op::atan, "atan"},
    {Op::sinh, "sinh"},
    {Op::cosh, "cosh"},
    {Op::tanh, "tanh"},
    {Op::erf, "erf"},
    {Op::min, "min"},
    {Op::max, "max"},
    {Op::atan2, "atan2"},
    {Op::exprel, "exprel"},
    {Op::sinc, "sinc"},
    {Op::select, "if"},
});

}  // namespace

FormulaWriter::FormulaWriter(const Model& model, const Graph& graph)
    : graph_(graph), by_state_(graph.dependence(members(model.states, &State::symbol))) {
  static const std::string time = "t";
  names_.emplace(model.time, &time);
  for (const State& state : model.states) names_.emplace(state.symbol, &state.name);
  for (const Parameter& parameter : model.parameters) names_.emplace(parameter.symbol, &parameter.name);
  for (const Quantity& quantity : model.quantities) {
    if (!graph[quantity.value].known) names_.emplace(quantity.value, &quantity.name);
  }
}

std::string FormulaWriter::operator()(Expr e, std::size_t most) const {
  std::string out;
  append(e, comparison, 0, most, out);
  return out;
}

/// As people order them: numbers, parameters, states, and then the rest.
std::vector<Expr> FormulaWriter::factors(Expr e, std::size_t most) const {
  std::vector<Expr> found, pending{graph_[e].b, graph_[e].a};
  while (!pending.empty()) {
    const Expr part = pending.back();
    pending.pop_back();
    if (graph_[part].op == Op::multiply && !names_.contains(part) && found.size() + pending.size() < most) {
      pending.insert(pending.end(), {graph_[part].b, graph_[part].a});
    } else {
      found.push_back(part);
    }
  }
  std::ranges::sort(found, {}, [&](Expr part) {
    return std::tuple(!graph_[part].known, by_state_[part], graph_[part].op != Op::input, part);
  });
  return found;
}

void FormulaWriter::append(Expr e, int precedence, std::size_t depth, std::size_t most, std::string& out) const {
  if (out.size() >= most || depth > most) {
    if (!out.ends_with("...")) out += "...";
    return;
  }
  const Node& node = graph_[e];
  if (const auto named = names_.find(e); named != names_.end()) {
    out += *named->second;
    return;
  }
  if (node.op == Op::constant || node.op == Op::input) {
    const double value = graph_.value(e).value_or(std::nan(""));
    out += value < 0 && precedence > sum ? text("({})", value) : text("{}", value);
    return;
  }
  const Notation& notation = *std::ranges::find(notations, node.op, &Notation::op);
  const auto operand = [&](Expr part, int least) { append(part, least, depth + 1, most, out); };
  const auto put = [&](const char* word) {
    if (!out.ends_with("...")) out += word;
  };
  if (notation.precedence < precedence) put("(");
  if (notation.precedence == atom) {
    put(notation.word);
    const char* separator = "(";
    for_each_operand(node, [&](Expr part) {
      put(std::exchange(separator, ", "));
      operand(part, comparison);
    });
    put(")");
  } else if (node.op == Op::negate) {
    put(notation.word);
    operand(node.a, product);
  } else if (node.op == Op::multiply) {
    const char* separator = "";
    for (const Expr factor : factors(e, most)) {
      put(std::exchange(separator, notation.word));
      operand(factor, unary + 1);
    }
  } else {
    operand(node.a, notation.precedence == power ? atom : notation.precedence);
    put(notation.word);
    if (node.op != Op::square) operand(node.b, notation.precedence + (node.op == Op::add ? 0 : 1));
  }
  if (notation.precedence < precedence) put(")");
}

}  // namespace bifold
