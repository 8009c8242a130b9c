#include "bifold/dynamics/algebra/bisection.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/dynamics/proof/interval_tape.hpp"
#include "bifold/dynamics/proof/square_system.hpp"

namespace bifold::algebra {
namespace {

/// A side is not split below this share of its size, or of its typical size at 0; nor beyond this many times that.
constexpr double narrowest = 1e-11, farthest = 1e60;

/// Writes exact functions in a graph, in Horner's form.
class GraphWriter {
 public:
  Expr of(const Rational& f) { return graph.divide(of(f.numerator()), of(f.denominator())); }

  Expr of(const Poly& p) {
    if (p.is_constant()) return number(p.leading());
    const Variable x = std::ranges::max(p.variables(), {}, [&](Variable y) { return p.degree(y); });
    Expr sum = Graph::zero;
    for (int k = p.degree(x); k >= 0; --k) sum = graph.add(graph.multiply(sum, of(x)), of(p.coefficient(x, k)));
    return sum;
  }

  Expr of(Variable x) {
    if (const auto found = nodes_.find(x); found != nodes_.end()) return found->second;
    const Indeterminate& own = meaning(x);
    if (own.operands.empty()) return nodes_[x] = is_unknown(x) ? graph.input() : graph.rounded(own.typical);
    const Expr a = of(own.operands[0]), b = of(own.operands[1]), c = of(own.operands[2]);
    return nodes_[x] =
               is_radical(x) ? graph.add(a, graph.multiply(b, graph.apply(Op::sqrt, c))) : graph.apply(own.op, a, b, c);
  }

  Graph graph;

 private:
  /// As a sum of doubles, with no rounding.
  Expr number(const mpz_class& value) {
    if (mpz_sizeinbase(value.get_mpz_t(), 2) > 1000) throw Obstacle("a coefficient is too long for intervals");
    const double head = value.get_d();
    return value == head ? graph.constant(head) : graph.add(graph.constant(head), number(value - mpz_class(head)));
  }

  std::map<Variable, Expr> nodes_;
};

Signs signs_in(Interval x) {
  if (x.is_empty()) return any_sign;
  return (x.lower < 0 ? negative : 0) | (x.contains(0.0) ? zero : 0) | (x.upper > 0 ? positive : 0);
}

Interval bounds_of(Variable x, const Condition& condition) {
  const Signs own = meaning(x).signs;
  Interval side{(own & negative) != 0 ? -rounding::endless : 0, (own & positive) != 0 ? rounding::endless : 0};
  for (const Condition& literal : condition.conjuncts()) {
    if (!literal.is_literal()) continue;
    const Poly& p = literal.factors()[0];
    if (p.variables() != std::vector{x} || p.degree(x) != 1) continue;
    const mpq_class exact(-p.coefficient(x, 0).leading(), p.leading());
    const Interval bound = exact == exact.get_d() ? Interval(exact.get_d()) : Interval::around(exact.get_d());
    if ((literal.signs() & negative) == 0) side.lower = std::max(side.lower, bound.lower);
    if ((literal.signs() & positive) == 0) side.upper = std::min(side.upper, bound.upper);
  }
  return side;
}

class Bisection {
 public:
  explicit Bisection(const Condition& condition) : condition_(condition) {
    GraphWriter writer;
    std::vector<Expr> inputs, outputs;
    for (const Variable x : variables_of(condition)) {
      if (!is_unknown(x)) continue;
      unknowns_.push_back(x);
      inputs.push_back(writer.of(x));
    }
    for (const Poly& p : polynomials_of(condition)) {
      places_[p] = outputs.size();
      outputs.push_back(writer.of(p));
    }
    values_.emplace(writer.graph, inputs, outputs);
    slopes_ = sparse_jacobian(writer.graph, outputs, inputs);
    for (const PartialDerivative& slope : slopes_) outputs.push_back(slope.value);
    with_slopes_.emplace(writer.graph, inputs, outputs);
  }

  Decision run() {
    Intervals first;
    for (const Variable x : unknowns_) first.push_back(bounds_of(x, condition_));
    if (std::ranges::any_of(first, &Interval::is_empty)) return {Decision::Answer::impossible};
    for (std::vector<Intervals> pending{first}; !pending.empty();) {
      Intervals box = std::move(pending.back());
      pending.pop_back();
      enclose(box);
      if (!may_hold(condition_)) continue;
      const std::optional<std::size_t> side = side_to_split(box);
      if (!side) return example_in(box);
      const double middle = middle_of(box, *side);
      pending.push_back(box);
      pending.back()[*side].lower = box[*side].upper = middle;
      pending.push_back(std::move(box));
    }
    return {Decision::Answer::impossible};
  }

 private:
  /// The narrower of the plain enclosure and the mean-value form.
  void enclose(const Intervals& box) {
    const std::size_t before = values_->work() + with_slopes_->work();
    with_slopes_->evaluate(box);
    enclosures_.clear();
    for (std::size_t k = 0; k < places_.size(); ++k) enclosures_.push_back((*with_slopes_)[k]);
    if (std::ranges::all_of(box, &Interval::is_bounded)) {
      Intervals centre, mean(places_.size());
      for (const Interval& side : box) centre.emplace_back(side.middle());
      values_->evaluate(centre);
      for (std::size_t k = 0; k < slopes_.size(); ++k) {
        mean[slopes_[k].row] +=
            (*with_slopes_)[places_.size() + k] * (box[slopes_[k].column] - centre[slopes_[k].column]);
      }
      for (std::size_t k = 0; k < places_.size(); ++k) {
        if (with_slopes_->regularity_of(k) != Regularity::smooth) continue;
        enclosures_[k] = intersection(enclosures_[k], (*values_)[k] + mean[k]);
      }
    }
    Ring::current().spend(3 + (values_->work() + with_slopes_->work() - before) / 40);
  }

  [[nodiscard]] bool may_hold(const Condition& condition) const {
    const auto may = [&](const Condition& part) { return may_hold(part); };
    if (condition.kind() == Condition::Kind::all) return std::ranges::all_of(condition.parts(), may);
    if (condition.kind() == Condition::Kind::any) return std::ranges::any_of(condition.parts(), may);
    Signs signs = positive;
    for (const Poly& factor : condition.factors())
      signs = product_signs(signs, signs_in(enclosures_[places_.at(factor)]));
    return (signs & condition.signs()) != 0;
  }

  [[nodiscard]] double typical(std::size_t side) const {
    const double size = std::abs(meaning(unknowns_[side]).typical);
    return std::isnormal(size) ? size : 1;
  }

  /// The side that adds the most to the widths of the enclosures whose signs are open; an endless one first.
  [[nodiscard]] std::optional<std::size_t> side_to_split(const Intervals& box) const {
    std::vector<double> shares(box.size(), 0), totals(places_.size(), 0);
    const auto spread = [&](std::size_t k) {
      const double part = (*with_slopes_)[places_.size() + k].magnitude() * box[slopes_[k].column].width();
      return signs_in(enclosures_[slopes_[k].row]) != any_sign ? 0 : std::isfinite(part) ? part : 1e300;
    };
    for (std::size_t k = 0; k < slopes_.size(); ++k) totals[slopes_[k].row] += spread(k);
    for (std::size_t k = 0; k < slopes_.size(); ++k) {
      if (spread(k) > 0) shares[slopes_[k].column] += spread(k) / totals[slopes_[k].row];
    }
    std::optional<std::size_t> best;
    double greatest = 0;
    for (std::size_t k = 0; k < box.size(); ++k) {
      const double size = std::max(box[k].magnitude(), narrowest * typical(k));
      const double width = box[k].is_bounded()                          ? box[k].width() / size
                           : box[k].mignitude() < farthest * typical(k) ? 1
                                                                        : 0;
      const double gain = (shares[k] + narrowest) * std::sqrt(width);
      if (width > narrowest && gain > greatest) std::tie(best, greatest) = std::pair(k, gain);
    }
    return best;
  }

  /// Geometric, where the side spans decades.
  [[nodiscard]] double middle_of(const Intervals& box, std::size_t side) const {
    const Interval x = box[side];
    if (x.surrounds(0.0)) return x.is_bounded() ? x.middle() : 0;
    const double near = x.mignitude(), far = x.magnitude(), sign = x.upper > 0 ? 1 : -1;
    if (!x.is_bounded()) return sign * std::max(typical(side), 16 * near);
    return near > 0 && far > 4 * near ? sign * std::sqrt(near) * std::sqrt(far) : x.middle();
  }

  [[nodiscard]] Decision example_in(const Intervals& box) const {
    if (box.empty() || !std::ranges::all_of(box, &Interval::is_bounded)) return {};
    Decision found{Decision::Answer::possible};
    for (std::size_t k = 0; k < box.size(); ++k) found.point[unknowns_[k]] = rounded(box[k].middle(), 15);
    return found;
  }

  const Condition& condition_;
  std::vector<Variable> unknowns_;
  std::map<Poly, std::size_t> places_;
  std::vector<PartialDerivative> slopes_;
  std::optional<IntervalTape> values_, with_slopes_;
  Intervals enclosures_;
};

}  // namespace

bool has_one_zero_at_most(std::span<const Poly> equations, const ExactPoint& lower, const ExactPoint& upper) {
  GraphWriter writer;
  std::vector<Expr> inputs, outputs;
  Intervals box;
  for (const auto& [x, least] : lower) {
    inputs.push_back(writer.of(x));
    box.push_back(hull(Interval::around(least.get_d()), Interval::around(upper.at(x).get_d())));
  }
  for (const Poly& p : equations) outputs.push_back(writer.of(p));
  return SquareSystem(writer.graph, outputs, inputs).is_injective_on(box);
}

Decision bisect(const Condition& condition) { return Bisection(condition).run(); }

}  // namespace bifold::algebra
