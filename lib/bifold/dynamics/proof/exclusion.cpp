#include "bifold/dynamics/proof/exclusion.hpp"

#include <numeric>

#include "bifold/dynamics/proof/far_field.hpp"

namespace bifold {
namespace {

/// A box that has survived to width <= newton_width of its size is taken to hold a zero, for Newton's method to prove.
constexpr double newton_width = 1e-7;
/// No side is cut below narrowest of its size, where rounding is as wide, or below narrowest_at_zero of its scale.
constexpr double narrowest = 1e-13, narrowest_at_zero = 1e-40;
constexpr int most_rounds = 8;
constexpr std::size_t work_per_box = 60;

/// Linear up to the scale, logarithmic beyond, and finite at infinity.
double position(double x, double scale) {
  constexpr double reach = 20;
  const double logarithm = std::asinh(x / scale);
  return std::isinf(logarithm) ? std::copysign(reach, x) : reach * logarithm / (reach + std::abs(logarithm));
}

/// A little off the middle, since solutions like round numbers.
double cut_of(Interval x, double scale) {
  constexpr double share = 0.4873;
  if (x.lower == -rounding::endless && x.upper == rounding::endless) return share * scale;
  if (x.lower == -rounding::endless) return -cut_of(-x, scale);
  if (x.upper == rounding::endless) return x.lower < scale ? 9.7 * scale : x.lower * std::max(9.7, x.lower / scale);
  if (x.width() < x.mignitude() + scale) return x.lower + share * x.width();
  return scale * std::sinh(std::lerp(std::asinh(x.lower / scale), std::asinh(x.upper / scale), share));
}

}  // namespace

Exclusion::Exclusion(RigorousModel& model, ExactAlgebra& algebra, KnownZeros& zeros, std::vector<double> scales,
                     Elimination::Depth depth)
    : model_(&model),
      algebra_(&algebra),
      zeros_(&zeros),
      scales_(std::move(scales)),
      elimination_(algebra, model.unknowns, depth),
      all_states_(model.states) {
  std::iota(all_states_.begin(), all_states_.end(), 0);
  std::vector<Expr> equations = model.residuals;
  for (const Total& total : model.totals) equations.push_back(model.rates[total.pivot]);
  cases_.push_back({.box = zeros.domain(), .free = all_states_, .equations = equations});

  std::vector<Polynomial> rows;
  rows.reserve(equations.size());
  for (const Expr equation : equations) rows.push_back(algebra.expand(equation));
  std::vector<std::size_t> kept;
  for (const Polynomial& sum : algebra.echelon(rows, kept)) {
    if (std::ranges::count(rows, sum) == 0) equations.push_back(algebra.expression(sum));
  }
  rates_.add(model.graph, model.unknowns, equations);
}

Intervals Exclusion::remainder() const {
  Intervals around = abandoned_;
  for (const Alternative& pending : cases_) include(around, pending.box);
  for (const auto& pending : boxes_) include(around, pending.second);
  return around;
}

std::vector<Intervals> Exclusion::some_boxes() const {
  constexpr std::size_t most = 24;
  std::vector<Intervals> some;
  for (std::size_t k = 0; k < boxes_.size(); k += 1 + boxes_.size() / most) some.push_back(boxes_[k].second);
  return some;
}

void Exclusion::step() {
  const auto shared_work = [&] { return algebra_->work() + elimination_.work() + zeros_->system().work(); };
  const std::size_t spent = shared_work();
  if (!cases_.empty()) {
    Alternative given = std::move(cases_.back());
    cases_.pop_back();
    simplify(std::move(given));
  } else {
    auto [leaf, box] = std::move(boxes_.front());
    boxes_.pop_front();
    prune(*leaf, std::move(box));
  }
  work_ += shared_work() - spent + work_per_box;
}

void Exclusion::simplify(Alternative given) {
  if (!rates_.narrow(given.box, work_)) return;
  if (auto parts = elimination_.simplify(given)) {
    std::ranges::move(*parts, std::back_inserter(cases_));
    return;
  }
  bound_far_field(given, *algebra_, model_->unknowns, std::ranges::max(scales_), work_);
  if (std::ranges::any_of(given.box, &Interval::is_empty)) return;

  Graph& graph = model_->graph;
  Leaf& leaf = leaves_.emplace_back(Leaf{given.free});
  std::ranges::reverse(given.definitions);
  leaf.constraints.add(graph, model_->unknowns, given.equations);
  leaf.constraints.add(graph, model_->unknowns, given.definitions);
  if (!given.free.empty() && given.equations.size() >= given.free.size()) {
    std::vector<Expr> unknowns;
    unknowns.reserve(given.free.size());
    for (const std::size_t i : given.free) unknowns.push_back(model_->unknowns[i]);
    leaf.system.emplace(graph, std::span(given.equations).first(unknowns.size()), unknowns);
  }
  boxes_.emplace_back(&leaf, std::move(given.box));
}

bool Exclusion::narrow(Leaf& leaf, Intervals& box) {
  if (!leaf.constraints.narrow(box, work_) || !rates_.narrow(box, work_)) return false;
  if (!leaf.system) return zeros_->system().narrow(box);
  Intervals part;
  for (const std::size_t i : leaf.free) part.push_back(box[i]);
  const std::size_t spent = leaf.system->work();
  const bool is_possible = leaf.system->narrow(part);
  work_ += leaf.system->work() - spent;
  for (std::size_t k = 0; k < part.size(); ++k) box[leaf.free[k]] = part[k];
  return is_possible;
}

bool Exclusion::is_settled(const Leaf& leaf, const Intervals& box) {
  if (zeros_->is_spared(box)) return true;
  if (!std::ranges::all_of(box, &Interval::is_bounded)) return false;
  work_ += zeros_->entries().size() / 2;
  for (std::size_t k = 0; k < zeros_->entries().size(); ++k) {
    if (!overlap(zeros_->entries()[k].enclosure, box)) continue;
    if (zeros_->is_alone_in(k, box)) return true;
    break;
  }
  const auto is_small = [&](std::size_t i) {
    return box[i].width() <= newton_width * std::max(box[i].magnitude(), scales_[i]);
  };
  if (!std::ranges::all_of(leaf.free, is_small)) return false;
  const auto entry = zeros_->offer(middle_of(box));
  return entry && zeros_->is_alone_in(*entry, box);
}

std::optional<std::size_t> Exclusion::side_to_cut(const Intervals& box, std::span<const std::size_t> sides) const {
  std::optional<std::size_t> widest;
  double most = -1;
  for (const std::size_t i : sides) {
    const Interval x = box[i];
    const double extent = position(x.upper, scales_[i]) - position(x.lower, scales_[i]);
    if (extent <= most || x.width() < narrowest * x.mignitude() + narrowest_at_zero * scales_[i]) continue;
    if (!x.surrounds(cut_of(x, scales_[i]))) continue;
    widest = i;
    most = extent;
  }
  return widest;
}

void Exclusion::prune(Leaf& leaf, Intervals box) {
  for (int round = 0; round < most_rounds; ++round) {
    const Intervals before = box;
    if (!narrow(leaf, box) || is_settled(leaf, box)) return;
    if (!has_shrunk(before, box)) break;
  }
  std::optional<std::size_t> side = side_to_cut(box, leaf.free);
  if (!side) {
    // The equations of the leaf can tell no more, but the rates may.
    if (!zeros_->system().narrow(box)) return;
    side = side_to_cut(box, all_states_);
  }
  if (!side) return include(abandoned_, box);
  boxes_.emplace_back(&leaf, box);
  boxes_.back().second[*side].upper = box[*side].lower = cut_of(box[*side], scales_[*side]);
  boxes_.emplace_back(&leaf, std::move(box));
}

}  // namespace bifold
