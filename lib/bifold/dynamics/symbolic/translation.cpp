#include "bifold/dynamics/symbolic/translation.hpp"

#include <algorithm>

namespace bifold::algebra {

void add_terms(ShapeSum& sum, const Rational& factor, const ShapeSum& terms) {
  for (const auto& [shape, coefficient] : terms) {
    sum[shape] += factor * coefficient;
    if (sum[shape].is_zero()) sum.erase(shape);
  }
}

ShapeSum times(const ShapeSum& a, const ShapeSum& b) {
  ShapeSum product;
  for (const auto& [first, factor] : a) {
    for (const auto& [second, coefficient] : b) add_terms(product, factor, {{first * second, coefficient}});
  }
  return product;
}

ShapeSum as_terms(const Rational& f, std::span<const Variable> states) {
  Poly below = 1;
  for (const auto& [factor, exponent] : f.denominator().factors().powers) {
    if (depends_on(factor, states)) below = below * power(factor, exponent);
  }
  ShapeSum sum;
  for (const PolyTerm& term : f.numerator().terms()) {
    std::vector<PolyTerm> shape{{1, {}}}, rest{{term.coefficient, {}}};
    for (const auto& own : term.powers)
      (depends_on(Rational::of(own.first), states) ? shape : rest)[0].powers.push_back(own);
    add_terms(sum, Rational(Poly(rest), f.denominator() / below), {{Rational(Poly(shape), below), 1}});
  }
  return sum;
}

void Translation::fix_total(const Rational& total, const Rational& value, std::span<const Variable> states) {
  totals_.push_back({total, value});
  states_.assign(states.begin(), states.end());
  std::erase_if(values_, [&](const auto& entry) { return (*graph_)[entry.first].op != Op::input; });
}

const Rational& Translation::operator()(Expr e) {
  if (const auto found = values_.find(e); found != values_.end()) return found->second;
  for (const Expr next : graph_->reachable({&e, 1})) {
    if (!values_.contains(next)) values_.emplace(next, combine(next));
  }
  return values_.at(e);
}

Rational Translation::combine(Expr e) {
  const Node& node = (*graph_)[e];
  if (node.op == Op::input) throw Obstacle("the model depends on time");
  if (node.op == Op::constant) return written_number(graph_->value(e).value_or(0), node.exact, long_numerals_);
  const auto operand = [&](int k, Expr own) { return k < arity(node.op) ? values_.at(own) : 0; };
  if (node.op == Op::divide) divisors_.insert(operand(1, node.b));
  Rational value = applied(node.op, operand(0, node.a), operand(1, node.b), operand(2, node.c));
  if (node.op != Op::add && node.op != Op::subtract) return value;
  for (const auto& [total, fixed] : totals_) {
    if (!depends_on(value - total, states_)) return value - total + fixed;
  }
  sums_.insert(value);
  return value;
}

ShapeSum Translation::terms(Expr e, std::span<const Variable> states) {
  const Rational whole = (*this)(e);
  const Node node = (*graph_)[e];
  if (!depends_on(whole.denominator(), states) || !is_arithmetic(node.op) || node.op == Op::square) {
    return as_terms(whole, states);
  }
  const ShapeSum first = terms(node.a, states);
  if (node.op == Op::multiply) return times(first, terms(node.b, states));
  if (node.op == Op::divide) return times(first, as_terms(1 / (*this)(node.b), states));
  ShapeSum sum;
  add_terms(sum, node.op == Op::negate ? -1 : 1, first);
  if (node.op != Op::negate) add_terms(sum, node.op == Op::add ? 1 : -1, terms(node.b, states));
  return sum;
}

}  // namespace bifold::algebra
