#include "bifold/core/expression/tape.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace bifold {
namespace {

constexpr std::uint32_t no_slot = std::numeric_limits<std::uint32_t>::max();

/// First-order growth of rounding errors: from the operands' values a, b and magnitudes ma, mb, and the result v.
[[gnu::always_inline]] inline double magnitude(Op op, double v, double a, double b, double ma, double mb, double mc) {
  const double size = std::abs(v);
  switch (op) {
    case Op::negate:
    case Op::abs: return ma;
    case Op::add:
    case Op::subtract: return ma + mb;
    case Op::multiply: return v == 0 && (ma == 0 || mb == 0) ? 0 : ma * std::abs(b) + (mb - std::abs(b)) * std::abs(a);
    case Op::square: return std::abs(a) * (2 * ma - std::abs(a));
    case Op::divide: return std::isinf(b) ? 0 : (ma + size * (mb - std::abs(b))) / std::abs(b);
    case Op::sqrt: return a == 0 ? std::sqrt(ma) : size * ma / a;
    case Op::power: return a == 0 ? size : size * (1 + std::abs(b) * ma / std::abs(a));
    case Op::exp:
    case Op::cosh:
    case Op::exprel: return size * (1 + ma);
    case Op::expm1: return size + (1 + v) * ma;
    case Op::sinh: return size + (1 + size) * ma;
    case Op::log: return size + ma / a;
    case Op::tan: return size + (1 + v * v) * ma;
    case Op::tanh:
    case Op::erf: return size + (1 - size) * ma;
    case Op::atan: return size + ma / (1 + a * a);
    case Op::sin:
    case Op::cos:
    case Op::asin:
    case Op::acos:
    case Op::sinc: return size + ma;
    case Op::min:
    case Op::max: return v == a ? ma : mb;
    case Op::select: return a != 0 ? mb : mc;
    case Op::constant:
    case Op::input:
    case Op::sign:
    case Op::floor:
    case Op::atan2:
    case Op::less:
    case Op::less_equal:
    case Op::equal: break;
  }
  return size;
}

/// Calls `loop` with the operation as a compile-time constant for the common ones, which takes the switch out of it.
template <typename Loop>
[[gnu::always_inline]] inline void dispatch(Op op, const Loop& loop) {
  if (op == Op::multiply) return loop(std::integral_constant<Op, Op::multiply>());
  if (op == Op::add) return loop(std::integral_constant<Op, Op::add>());
  if (op == Op::subtract) return loop(std::integral_constant<Op, Op::subtract>());
  if (op == Op::divide) return loop(std::integral_constant<Op, Op::divide>());
  if (op == Op::negate) return loop(std::integral_constant<Op, Op::negate>());
  if (op == Op::square) return loop(std::integral_constant<Op, Op::square>());
  if (op == Op::exp) return loop(std::integral_constant<Op, Op::exp>());
  loop(op);
}

}  // namespace

Tape::Tape(const Graph& graph, std::span<const Expr> fixed, std::span<const Expr> inputs, std::span<const Expr> outputs)
    : inputs_(inputs.size()) {
  std::vector<std::uint32_t> slot(graph.size(), no_slot);
  // An instruction's level exceeds its operands'; those of the varying stage start from `varying`.
  constexpr std::uint32_t varying = 1U << 31U;
  std::vector<std::uint32_t> level(graph.size(), 0);
  std::uint32_t next = 0;
  for (const Expr e : inputs) {
    slot[e] = next++;
    level[e] = varying;
  }
  for (const Expr e : fixed) slot[e] = next++;

  const auto need_constant = [&](Expr e) {
    if (!graph[e].known || slot[e] != no_slot) return;
    slot[e] = next++;
    constants_.push_back(*graph.value(e));
  };
  need_constant(Graph::zero);  // stands for absent operands
  std::ranges::for_each(outputs, need_constant);
  std::vector<std::pair<std::uint64_t, Expr>> order;
  for (const Expr e : graph.reachable(outputs)) {
    const Node& node = graph[e];
    if (node.known || slot[e] != no_slot) continue;
    if (node.op == Op::input) throw std::invalid_argument("Tape: an output uses an input that was not listed");
    for_each_operand(node, need_constant);
    level[e] = std::max({level[node.a], level[node.b], level[node.c]}) + 1;
    order.emplace_back(std::uint64_t{level[e]} << 8U | static_cast<std::uint64_t>(node.op), e);
  }
  std::ranges::sort(order);

  first_result_ = next;
  operands_.reserve(order.size());
  for (const auto& [key, e] : order) {
    const Node& node = graph[e];
    std::vector<Run>& runs = level[e] < varying ? hoisted_.runs : varying_.runs;
    if (runs.empty() || runs.back().op != node.op) runs.push_back({node.op, 0});
    ++runs.back().count;
    if (level[e] < varying) ++varying_.first;
    operands_.push_back({slot[node.a], slot[node.b], slot[node.c]});
    slot[e] = next++;
  }
  outputs_.reserve(outputs.size());
  for (const Expr e : outputs) outputs_.push_back(slot[e]);
}

Evaluator::Evaluator(const Tape& tape, std::span<const double> fixed)
    : tape_(&tape), slots_(tape.first_result_ + tape.operands_.size(), 0.0) {
  std::ranges::copy(tape.constants_, std::ranges::copy(fixed, slots_.data() + tape.inputs_).out);
  wide_.reserve(slots_.size());
  run(tape.hoisted_);
}

void Evaluator::run() { run(tape_->varying_); }

void Evaluator::run_with_strong_zeros() {
  wide_.assign(slots_.begin(), slots_.end());
  const Tape::Operands* in = tape_->operands_.data() + tape_->varying_.first;
  std::size_t out = tape_->first_result_ + tape_->varying_.first;
  for (const auto [op, count] : tape_->varying_.runs) {
    for (std::uint32_t i = 0; i < count; ++i, ++in, ++out) {
      const long double a = wide_[in->a], b = wide_[in->b];
      wide_[out] = op == Op::multiply && (a == 0 || b == 0) ? 0 : compute<long double>(op, a, b, wide_[in->c]);
      slots_[out] = static_cast<double>(wide_[out]);
    }
  }
}

void Evaluator::run(const Tape::Stage& stage) {
  const double* const slots = slots_.data();
  const Tape::Operands* in = tape_->operands_.data() + stage.first;
  double* out = slots_.data() + tape_->first_result_ + stage.first;
  for (const auto [op, count] : stage.runs) {
    dispatch(op, [&, count = count](auto kind) {
      for (std::uint32_t i = 0; i < count; ++i) out[i] = compute(kind, slots[in[i].a], slots[in[i].b], slots[in[i].c]);
    });
    in += count;
    out += count;
  }
}

bool Evaluator::read(std::size_t first, std::span<double> values) const {
  bool finite = true;
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = slots_[tape_->outputs_[first + i]];
    finite &= std::isfinite(values[i]);
  }
  return finite;
}

void Evaluator::measure() {
  const bool first_time = magnitudes_.empty();
  if (first_time) magnitudes_.resize(slots_.size());
  const std::size_t leaves = first_time ? tape_->first_result_ : tape_->inputs_;
  for (std::size_t i = 0; i < leaves; ++i) magnitudes_[i] = std::abs(slots_[i]);
  if (first_time) measure(tape_->hoisted_);
  measure(tape_->varying_);
}

void Evaluator::measure(const Tape::Stage& stage) {
  const double* const values = slots_.data();
  double* const sizes = magnitudes_.data();
  const Tape::Operands* in = tape_->operands_.data() + stage.first;
  std::size_t out = tape_->first_result_ + stage.first;
  for (const auto [op, count] : stage.runs) {
    dispatch(op, [&, count = count](auto kind) {
      for (std::uint32_t i = 0; i < count; ++i) {
        const auto [a, b, c] = in[i];
        sizes[out + i] = magnitude(kind, values[out + i], values[a], values[b], sizes[a], sizes[b], sizes[c]);
      }
    });
    in += count;
    out += count;
  }
}

void Evaluator::read_magnitudes(std::size_t first, std::span<double> magnitudes) const {
  for (std::size_t i = 0; i < magnitudes.size(); ++i) {
    const std::uint32_t slot = tape_->outputs_[first + i];
    magnitudes[i] = std::isfinite(magnitudes_[slot]) ? magnitudes_[slot] : std::abs(slots_[slot]);
  }
}

}  // namespace bifold
