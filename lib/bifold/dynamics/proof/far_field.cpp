#include "bifold/dynamics/proof/far_field.hpp"

#include <array>

// Let the largest of the unbounded states have the size 1/w, and write each as t/w. Then all |t| <= 1, one t is 1 or
// -1, and the equations times powers of w are polynomials in t and w. If they have no zero for 0 <= w <= 1/R, no state
// of a solution is larger than R.

namespace bifold {
namespace {

constexpr std::size_t most_boxes = 400;

bool is_empty_of_zeros(Constraints& constraints, const Intervals& whole, std::span<const std::size_t> sides,
                       std::size_t& work) {
  std::vector<Intervals> pending{whole};
  for (std::size_t count = 0; !pending.empty(); ++count) {
    Intervals box = std::move(pending.back());
    pending.pop_back();
    if (!constraints.narrow(box, work)) continue;
    if (count >= most_boxes) return false;
    const std::size_t side = *std::ranges::max_element(
        sides, {}, [&](std::size_t i) { return box[i].width() / (whole[i].width() + least_width); });
    pending.push_back(box);
    pending.back()[side].upper = box[side].lower = box[side].middle();
    pending.push_back(std::move(box));
  }
  return true;
}

}  // namespace

void bound_far_field(Alternative& given, ExactAlgebra& algebra, std::span<const Expr> unknowns, double scale,
                     std::size_t& work) {
  std::vector<std::size_t> open = given.free;
  std::erase_if(open, [&](std::size_t i) { return given.box[i].is_bounded(); });
  if (open.size() < 2) return;  // Horner's form serves for one
  Graph& graph = algebra.graph();
  const auto is_open = [&](Expr atom) {
    return std::ranges::any_of(open, [&](std::size_t i) { return unknowns[i] == atom; });
  };
  const auto degree_of = [&](const Monomial& monomial) {
    int degree = 0;
    for (const Power& power : monomial) degree += is_open(power.atom) ? power.exponent : 0;
    return degree;
  };

  // Each t takes the place of its state. Other functions of the states are beyond this method.
  const Expr w = graph.input();
  std::vector<Expr> inputs(unknowns.begin(), unknowns.end()), equations;
  inputs.push_back(w);
  for (const Expr equation : given.equations) {
    const Polynomial& row = algebra.expand(equation);
    int highest = 0;
    for (const auto& term : row.terms()) highest = std::max(highest, degree_of(term.first));
    Polynomial scaled;
    for (const auto& [monomial, coefficient] : row.terms()) {
      const int lack = highest - degree_of(monomial);
      scaled.add(coefficient, lack == 0 ? monomial : monomial * Monomial{{w, lack}});
    }
    equations.push_back(algebra.expression(scaled));
    for (const Expr atom : row.atoms()) {
      if (!graph[atom].known && graph[atom].op != Op::input) return;
    }
  }
  Constraints constraints;
  constraints.add(graph, inputs, equations);

  for (const double radius : {1e3 * scale, 1e9 * scale, 1e40 * scale}) {
    Intervals far = given.box;
    far.push_back(Interval(0, 1) / radius);
    for (const std::size_t i : open) far[i] = intersection(far[i] * far.back(), {-1, 1});
    const bool is_clear = std::ranges::all_of(open, [&](std::size_t i) {
      return std::ranges::all_of(std::array{-1.0, 1.0}, [&](double sign) {
        Intervals face = far;
        face[i] = sign;
        return !far[i].contains(sign) || is_empty_of_zeros(constraints, face, given.free, work);
      });
    });
    if (!is_clear) continue;
    for (const std::size_t i : open) given.box[i] = intersection(given.box[i], {-radius, radius});
    return;
  }
}

}  // namespace bifold
