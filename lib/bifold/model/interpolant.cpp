#include "bifold/model/interpolant.hpp"

#include <algorithm>
#include <utility>

namespace bifold {
namespace {

/// A weighted harmonic mean of the chords beside each inner knot; 0 at an extreme and at the ends, where the table
/// levels off.
std::vector<Expr> monotone_slopes(Graph& graph, std::span<const Expr> knots, std::span<const Expr> chords) {
  const auto value = [&](Expr e) { return graph.value(e).value_or(0); };
  std::vector<Expr> slopes(knots.size(), Graph::zero);
  for (std::size_t k = 1; k + 1 < knots.size(); ++k) {
    const double left = value(chords[k - 1]), right = value(chords[k]);
    if (left * right <= 0) continue;
    const double before = value(knots[k]) - value(knots[k - 1]), after = value(knots[k + 1]) - value(knots[k]);
    slopes[k] = graph.rounded(3 * (before + after) / ((before + 2 * after) / left + (2 * before + after) / right));
  }
  return slopes;
}

/// The slopes at both ends of interval k, of the cubic through its two points and their neighbours.
std::pair<Expr, Expr> four_point_slopes(Graph& graph, std::span<const Expr> chords, std::size_t k) {
  const auto blend = [&](Expr near, Expr far) {
    const Expr sum = graph.add(graph.multiply(graph.constant(2), near), graph.multiply(graph.constant(5), chords[k]));
    return graph.divide(graph.subtract(sum, far), graph.constant(6));
  };
  return {blend(chords[k - 1], chords[k + 1]), blend(chords[k + 1], chords[k - 1])};
}

/// `leaf(first, last)` of the range of pieces that the turns lead to. A true turn takes the lower half.
template <typename Leaf>
Expr follow_turns(Graph& graph, std::span<const Expr> turns, std::size_t first, std::size_t last, const Leaf& leaf) {
  if (turns.empty() || last - first == 1) return leaf(first, last);
  const std::size_t middle = (first + last) / 2;
  const Expr lower = follow_turns(graph, turns.subspan(1), first, middle, leaf);
  return graph.apply(Op::select, turns[0], lower, follow_turns(graph, turns.subspan(1), middle, last, leaf));
}

}  // namespace

Interpolant::Interpolant(Graph& graph, std::vector<Expr> knots, std::span<const Expr> values, Rule rule, Ends ends)
    : knots_(std::move(knots)) {
  const std::size_t intervals = knots_.size() - 1;
  std::vector<Expr> widths(intervals), chords(intervals);
  for (std::size_t k = 0; k < intervals; ++k) {
    widths[k] = graph.subtract(knots_[k + 1], knots_[k]);
    chords[k] = graph.divide(graph.subtract(values[k + 1], values[k]), widths[k]);
  }
  const std::vector<Expr> slopes =
      rule == Rule::monotone ? monotone_slopes(graph, knots_, chords) : std::vector<Expr>();

  pieces_.push_back({knots_.front(), {values.front(), ends == Ends::level ? Graph::zero : chords.front()}});
  for (std::size_t k = 0; k < intervals; ++k) {
    Piece& piece = pieces_.emplace_back(Piece{knots_[k], {values[k], rule == Rule::step ? Graph::zero : chords[k]}});
    if (rule != Rule::monotone && (rule != Rule::four_point || k == 0 || k + 1 == intervals)) continue;
    // Hermite's cubic, by how far the slopes at its ends exceed the chord.
    const auto [left, right] =
        rule == Rule::monotone ? std::pair(slopes[k], slopes[k + 1]) : four_point_slopes(graph, chords, k);
    const Expr first = graph.subtract(left, chords[k]), both = graph.add(first, graph.subtract(right, chords[k]));
    piece.terms = {values[k], left, graph.negate(graph.divide(graph.add(first, both), widths[k])),
                   graph.divide(both, graph.multiply(widths[k], widths[k]))};
  }
  pieces_.push_back({knots_.back(), {values.back(), ends == Ends::level ? Graph::zero : chords.back()}});
}

Expr Interpolant::at(Graph& graph, Expr x) const {
  std::size_t first = 0, last = pieces_.size();
  if (const std::optional<double> known = graph.value(x)) {
    first = std::ranges::upper_bound(knots_, known, {}, [&](Expr knot) { return graph.value(knot); }) - knots_.begin();
    last = first + 1;
  }
  std::vector<Expr> turns;
  const auto divider = [&](std::size_t from, std::size_t to) {
    return knots_[std::max<std::size_t>((from + to) / 2, 1) - 1];
  };
  for (std::size_t told_apart = 1; told_apart < last - first; told_apart *= 2) {
    turns.push_back(graph.apply(Op::less, x, follow_turns(graph, turns, first, last, divider)));
  }
  const auto chosen = [&](const auto& part) {
    return follow_turns(graph, turns, first, last, [&](std::size_t k, std::size_t) { return part(pieces_[k]); });
  };
  const Expr offset = graph.subtract(x, chosen([](const Piece& piece) { return piece.origin; }));
  Expr sum = Graph::zero;
  for (std::size_t power = Piece().terms.size(); power-- > 0;) {
    sum = graph.add(graph.multiply(sum, offset), chosen([&](const Piece& piece) { return piece.terms[power]; }));
  }
  return sum;
}

}  // namespace bifold
