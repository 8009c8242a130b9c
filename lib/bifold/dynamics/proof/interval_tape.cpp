#include "bifold/dynamics/proof/interval_tape.hpp"

#include <stdexcept>

namespace bifold {
namespace {

using rounding::endless;

Interval constant_of(const Graph& graph, Expr e) {
  const double value = graph.value(e).value_or(NAN);
  if (std::isnan(value)) return Interval::empty();
  return graph[e].exact && std::isfinite(value) ? Interval(value) : Interval::around(value);
}

/// The members x of `range` for which x y lies in `product` for some y in `factor`.
Interval cofactor(Interval product, Interval factor, Interval range) {
  if (!factor.contains(0.0)) return product / factor;
  if (product.contains(0.0)) return range;
  return hull(intersection(range, product / Interval(factor.lower, 0)),
              intersection(range, product / Interval(0, factor.upper)));
}

Interval with_either_sign(Interval size, Interval range) {
  return hull(intersection(range, size), intersection(range, -size));
}

}  // namespace

IntervalTape::IntervalTape(const Graph& graph, std::span<const Expr> inputs, std::span<const Expr> outputs)
    : inputs_(inputs.size()),
      values_(inputs_ + 1),
      regularity_(inputs_ + 1, Regularity::smooth),
      is_fixed_(inputs_, 0) {
  is_fixed_.push_back(1);
  // Operands that an operation does not have are Graph::zero, which stands after the inputs.
  const auto zero = static_cast<std::uint32_t>(inputs_);
  std::vector<std::uint32_t> slots(graph.size(), zero);
  for (std::uint32_t i = 0; i < inputs_; ++i) slots[inputs[i]] = i;
  for (const Expr e : graph.reachable(outputs)) {
    const Node& node = graph[e];
    if (slots[e] != zero || e == Graph::zero) continue;
    if (node.op == Op::input) throw std::logic_error("an expression to be enclosed uses an input that has no value");
    slots[e] = static_cast<std::uint32_t>(values_.size());
    is_fixed_.push_back(node.known ? 1 : 0);
    if (node.op == Op::constant) {
      values_.push_back(constant_of(graph, e));
      regularity_.push_back(values_.back().is_empty() ? Regularity::doubtful : Regularity::smooth);
      continue;
    }
    const Step step{node.op, slots[e], slots[node.a], slots[node.b], slots[node.c]};
    values_.push_back(node.known ? enclose(step.op, values_[step.a], values_[step.b], values_[step.c]) : Interval());
    regularity_.emplace_back();
    if (node.known) {
      grade(step);
      if (regularity_.back() == Regularity::defined) regularity_.back() = Regularity::smooth;
    } else {
      steps_.push_back(step);
      cost_ += operation(step.op).cost;
    }
  }
  for (const Expr output : outputs) outputs_.push_back(slots[output]);
}

void IntervalTape::grade(const Step& step) {
  const Interval a = values_[step.a], b = values_[step.b];
  Regularity own = regularity(step.op, a, b, values_[step.result]);
  const bool is_whole_power = step.op == Op::power && is_fixed_[step.b] != 0 && b == std::floor(b.lower);
  if (is_whole_power && (b.lower >= 0 || a.upper < 0)) own = Regularity::smooth;
  const bool is_choice = step.op == Op::select;
  own = std::min(own, regularity_[step.a]);
  if (!is_choice || a != 0.0) own = std::min(own, regularity_[step.b]);
  if (is_choice && a.contains(0.0)) own = std::min(own, regularity_[step.c]);
  regularity_[step.result] = own;
}

bool IntervalTape::evaluate(std::span<const Interval> box) {
  work_ += cost_ + inputs_;
  std::ranges::copy(box.first(inputs_), values_.begin());
  for (const Step& step : steps_) {
    values_[step.result] = enclose(step.op, values_[step.a], values_[step.b], values_[step.c]);
    grade(step);
  }
  return std::ranges::all_of(outputs_, [&](std::uint32_t slot) { return regularity_[slot] == Regularity::smooth; });
}

bool IntervalTape::confine(std::uint32_t slot, Interval allowed) {
  if (allowed.contains(values_[slot])) return !values_[slot].is_empty();
  const Interval common = intersection(values_[slot], allowed);
  if (is_fixed_[slot] == 0) {
    values_[slot] = common;
    is_narrowed_[slot] = 1;
  }
  return !common.is_empty();
}

bool IntervalTape::project(const Step& step) {
  const Interval r = values_[step.result];
  const Interval &a = values_[step.a], &b = values_[step.b];
  work_ += 2 * operation(step.op).cost;
  const Op op = step.op;
  if (op == Op::add) return confine(step.a, r - b) && confine(step.b, r - a);
  if (op == Op::subtract) return confine(step.a, r + b) && confine(step.b, a - r);
  if (op == Op::multiply) return confine(step.a, cofactor(r, b, a)) && confine(step.b, cofactor(r, a, b));
  if (op == Op::divide) return confine(step.a, r * b) && confine(step.b, cofactor(a, r, b));
  if (op == Op::negate) return confine(step.a, -r);
  if (op == Op::square) return confine(step.a, with_either_sign(square_root(r), a));
  if (op == Op::abs) return confine(step.a, with_either_sign(r, a));
  if (op == Op::sqrt) return confine(step.a, square(r));
  if (op == Op::exp) return confine(step.a, enclose(Op::log, r));
  if (op == Op::expm1) return confine(step.a, enclose(Op::log, r + 1.0));
  if (op == Op::log) return confine(step.a, enclose(Op::exp, r));
  if (op == Op::tanh) return confine(step.a, 0.5 * enclose(Op::log, 2.0 / (1.0 - r) - 1.0));
  if (op == Op::power) return a.lower < 0 || b.contains(0.0) || confine(step.a, enclose(Op::power, r, 1.0 / b));
  if (op == Op::min) {
    return confine(step.a, {r.lower, b.lower > r.upper ? r.upper : endless}) &&
           confine(step.b, {r.lower, a.lower > r.upper ? r.upper : endless});
  }
  if (op == Op::max) {
    return confine(step.a, {b.upper < r.lower ? r.lower : -endless, r.upper}) &&
           confine(step.b, {a.upper < r.lower ? r.lower : -endless, r.upper});
  }
  if (op == Op::select) return a == 0.0 ? confine(step.c, r) : a.contains(0.0) || confine(step.b, r);
  return true;  // To narrow nothing is always sound.
}

bool IntervalTape::narrow(std::span<Interval> box) {
  work_ += cost_ + inputs_;
  std::ranges::copy(box, values_.begin());
  for (const Step& step : steps_)
    values_[step.result] = enclose(step.op, values_[step.a], values_[step.b], values_[step.c]);
  // Only a node that a user has narrowed is projected, so a branch that may not be taken constrains nothing.
  is_narrowed_.assign(values_.size(), 0);
  if (!std::ranges::all_of(outputs_, [&](std::uint32_t slot) { return confine(slot, 0.0); })) return false;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    if (is_narrowed_[step->result] != 0 && !project(*step)) return false;
  }
  std::copy_n(values_.begin(), inputs_, box.begin());
  return true;
}

Intervals enclose_constants(const Graph& graph, std::span<const Expr> constants) {
  const IntervalTape tape(graph, {}, constants);
  Intervals values;
  for (std::size_t k = 0; k < tape.size(); ++k) {
    values.push_back(tape.regularity_of(k) == Regularity::doubtful ? Interval::entire() : tape[k]);
  }
  return values;
}

}  // namespace bifold
