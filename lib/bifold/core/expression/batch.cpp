#include "bifold/core/expression/batch.hpp"

#include <algorithm>

#include "bifold/core/support/vectorised.hpp"

namespace bifold {
namespace {

/// Arithmetic takes all lanes, as a loop of fixed length is a few instructions. What it does in idle ones is not read.
/// False if `op` is none of these kinds.
template <Op Kind, Op... Others>
[[gnu::always_inline]] inline bool in_all_lanes(Op op, const double* a, const double* b, double* out) {
  if (op != Kind) return (in_all_lanes<Others>(op, a, b, out) || ...);
  BIFOLD_NO_OVERLAP
  for (std::size_t lane = 0; lane < Batch::lanes; ++lane) out[lane] = compute(Kind, a[lane], b[lane], 0);
  return true;
}

}  // namespace

Batch::Batch(const Evaluator& single) : tape_(single.tape_), slots_(single.slots_.size() * lanes) {
  for (std::size_t slot = 0; slot < single.slots_.size(); ++slot) std::fill_n(input(slot), lanes, single.slots_[slot]);
}

BIFOLD_VECTORISED void Batch::run(std::size_t points) {
  const Tape::Operands* in = tape_->operands_.data() + tape_->varying_.first;
  double* const slots = slots_.data();
  double* out = slots + (tape_->first_result_ + tape_->varying_.first) * lanes;
  for (const auto [op, count] : tape_->varying_.runs) {
    for (std::uint32_t i = 0; i < count; ++i, ++in, out += lanes) {
      const double *const a = slots + in->a * lanes, *const b = slots + in->b * lanes;
      if (in_all_lanes<Op::multiply, Op::add, Op::subtract, Op::divide, Op::negate, Op::square>(op, a, b, out))
        continue;
      if (op == Op::exp) {
        std::transform(a, a + points, out, [](double x) { return std::exp(x); });
      } else {
        for (std::size_t k = 0; k < points; ++k) out[k] = compute(op, a[k], b[k], slots[in->c * lanes + k]);
      }
    }
  }
}

}  // namespace bifold
