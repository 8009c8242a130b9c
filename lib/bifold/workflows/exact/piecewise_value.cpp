#include "bifold/workflows/exact/piecewise_value.hpp"

#include "bifold/dynamics/symbolic/hurwitz.hpp"

#include <algorithm>

namespace bifold::algebra {
namespace {

/// Where the operation has a value.
Condition domain_of(Op op, const Rational& a, const Rational& b) {
  if (op == Op::divide) return has_sign(b, nonzero);
  if (op == Op::sqrt || op == Op::log) return has_sign(a, op == Op::log ? positive : non_negative);
  const std::optional<mpq_class> exponent = op == Op::power ? b.as_number() : std::nullopt;
  if (!exponent) return true;
  return has_sign(a, (exponent->get_den() == 1 ? any_sign : non_negative) & (*exponent < 0 ? nonzero : any_sign));
}

PiecewiseValue on_pieces(Op op, const Rational& a, const Rational& b) {
  const Operation::Shape shape = operation(op).shape;
  if (shape != Operation::Shape::kink && shape != Operation::Shape::comparison && op != Op::sign) {
    const Condition defined = domain_of(op, a, b);
    if (defined.is_false()) return {};
    const Rational value = applied(op, a, b);
    return PiecewiseValue::of(value, is_arithmetic(op) ? defined : defined & is_defined(value));
  }
  PiecewiseValue made;
  for (const int side : {-1, 0, 1}) {
    const Rational value = shape != Operation::Shape::kink ? static_cast<long>(compute(op, side, 0, 0))
                           : op == Op::abs                 ? (side < 0 ? -a : a)
                                                           : ((op == Op::max) == (side >= 0) ? a : b);
    made.add(has_sign(a - b, sign_bit(side)), PiecewiseValue::of(value));
  }
  return made;
}

}  // namespace

PiecewiseValue PiecewiseValue::of(const Rational& value, const Condition& when) {
  return when.is_false() ? PiecewiseValue() : PiecewiseValue{{{when, value}}};
}

PiecewiseValue PiecewiseValue::truth(const Condition& yes, const Condition& no) {
  PiecewiseValue made = of(1, yes);
  made.add(no, of(0));
  return made;
}

Condition PiecewiseValue::yes() const {
  Condition holds = false;
  for (const auto& [when, value] : pieces) holds |= when & has_sign(value, nonzero);
  return holds;
}

Condition PiecewiseValue::no() const {
  Condition holds = false;
  for (const auto& [when, value] : pieces) holds |= when & has_sign(value, zero);
  return holds;
}

void PiecewiseValue::add(const Condition& when, const PiecewiseValue& other) {
  missing |= when & other.missing;
  for (const Piece& piece : other.pieces) {
    const Condition both = when & piece.when;
    if (propagated(both).is_false()) continue;
    const auto same = std::ranges::find(pieces, piece.value, &Piece::value);
    same == pieces.end() ? pieces.push_back({both, piece.value}) : void(same->when |= both);
  }
}

PiecewiseValue applied(Op op, const PiecewiseValue& a, const PiecewiseValue& b, const PiecewiseValue& c) {
  PiecewiseValue made{.missing = a.missing};
  if (op == Op::select) {
    made.add(a.yes(), b);
    made.add(a.no(), c);
    return made;
  }
  const PiecewiseValue second = arity(op) > 1 ? b : PiecewiseValue::of(0);
  made.missing |= second.missing;
  for (const auto& [when, x] : a.pieces) {
    for (const auto& [also, y] : second.pieces) {
      if (!propagated(when & also).is_false()) made.add(when & also, on_pieces(op, x, y));
    }
  }
  return made;
}

PiecewiseValue compared(const PiecewiseValue& a, const PiecewiseValue& b, Signs signs) {
  Condition yes = false, no = false;
  for (const auto& [when, x] : a.pieces) {
    for (const auto& [also, y] : b.pieces) {
      const Condition holds = has_sign(x - y, signs);
      yes |= when & also & holds;
      no |= when & also & !holds;
    }
  }
  PiecewiseValue made = PiecewiseValue::truth(yes, no);
  made.missing = a.missing | b.missing;
  return made;
}

PiecewiseValue counted(std::span<const Condition> holds, std::span<const Condition> fails) {
  PiecewiseValue made;
  const std::vector<Condition> counts = exactly(holds, fails);
  for (std::size_t n = 0; n < counts.size(); ++n) made.add(counts[n], PiecewiseValue::of(static_cast<long>(n)));
  return made;
}

PiecewiseValue related(Joint joint, const PiecewiseValue& a, const PiecewiseValue& b) {
  if (joint != Joint::conjunction && joint != Joint::disjunction) {
    constexpr std::array signs{negative, non_positive, positive, non_negative, zero, nonzero};
    return compared(a, b, signs.at(static_cast<std::size_t>(joint) - static_cast<std::size_t>(Joint::less)));
  }
  const bool is_and = joint == Joint::conjunction;
  PiecewiseValue made = is_and ? PiecewiseValue::truth(a.yes() & b.yes(), a.no() | b.no())
                               : PiecewiseValue::truth(a.yes() | b.yes(), a.no() & b.no());
  made.missing = a.missing | (b.missing & (is_and ? !a.no() : a.no()));
  return made;
}

}  // namespace bifold::algebra
