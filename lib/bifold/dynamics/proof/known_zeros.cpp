#include "bifold/dynamics/proof/known_zeros.hpp"

#include "bifold/dynamics/proof/exact_algebra.hpp"

namespace bifold {

KnownZeros::KnownZeros(RigorousModel& model, ExactAlgebra& algebra, std::vector<Intervals> spared)
    : spared_(std::move(spared)),
      model_(&model),
      algebra_(&algebra),
      system_(model.graph, model.residuals, model.unknowns),
      rates_(model.graph, model.unknowns, model.rates),
      lower_(enclose_constants(model.graph, model.lower)),
      upper_(enclose_constants(model.graph, model.upper)) {}

Intervals KnownZeros::domain() const {
  Intervals box;
  for (std::size_t i = 0; i < lower_.size(); ++i) box.emplace_back(lower_[i].lower, upper_[i].upper);
  return box;
}

bool KnownZeros::is_alone_in(std::size_t entry, Intervals box) {
  for (std::size_t i = 0; i < box.size(); ++i) box[i] = hull(box[i], entries_[entry].enclosure[i]);
  return system_.is_injective_on(box);
}

std::optional<std::size_t> KnownZeros::offer(std::span<const double> guess) {
  std::optional<Zero> zero = system_.prove_zero(guess);
  if (!zero || !rates_.evaluate(zero->enclosure)) return std::nullopt;
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    if (!overlap(entries_[k].enclosure, zero->enclosure)) continue;
    return is_alone_in(k, zero->enclosure) ? std::optional(k) : std::nullopt;
  }
  const Place place = locate(zero->enclosure);
  entries_.push_back({std::move(zero->enclosure), place});
  return entries_.size() - 1;
}

KnownZeros::Place KnownZeros::locate(Intervals& enclosure) {
  if (!overlap(enclosure, domain())) return Place::outside;
  std::vector<std::size_t> held;
  std::vector<Expr> bounds;
  for (std::size_t i = 0; i < enclosure.size(); ++i) {
    const bool is_above = enclosure[i].lower >= lower_[i].upper, is_below = enclosure[i].upper <= upper_[i].lower;
    if (is_above && is_below) continue;
    if (!is_above && !is_below && model_->lower[i] != model_->upper[i]) return Place::undecided;
    held.push_back(i);
    bounds.push_back(is_above ? model_->upper[i] : model_->lower[i]);
  }
  return held.empty() || lies_on_face(enclosure, held, bounds) ? Place::inside : Place::undecided;
}

// With the held states at their bounds, some equations vanish or follow from others. A zero of the rest is then a zero
// of all, and it is the enclosed one if a box around both holds only one.
bool KnownZeros::lies_on_face(Intervals& enclosure, std::span<const std::size_t> held, std::span<const Expr> bounds) {
  Graph& graph = model_->graph;
  std::vector<Expr> fixed, moving, equations;
  std::vector<double> guess;
  for (std::size_t i = 0; i < enclosure.size(); ++i) {
    const bool is_held = std::ranges::binary_search(held, i);
    (is_held ? fixed : moving).push_back(model_->unknowns[i]);
    if (!is_held) guess.push_back(enclosure[i].middle());
  }
  for (const Expr residual : graph.substitute(model_->residuals, fixed, bounds)) {
    if (!algebra_->vanishes(residual)) equations.push_back(residual);
  }
  if (equations.size() > moving.size()) {
    std::vector<Polynomial> rows;
    rows.reserve(equations.size());
    for (const Expr equation : equations) rows.push_back(algebra_->expand(equation));
    std::vector<std::size_t> kept;
    (void)algebra_->echelon(rows, kept);
    for (std::size_t k = 0; k < kept.size(); ++k) equations[k] = equations[kept[k]];
    equations.resize(kept.size());
  }
  if (equations.size() != moving.size()) return false;
  const std::optional<Zero> zero = SquareSystem(graph, equations, moving).prove_zero(guess);
  if (!zero) return false;

  const Intervals values = enclose_constants(graph, bounds);
  Intervals on_face(enclosure.size()), both(enclosure.size());
  for (std::size_t i = 0, f = 0, m = 0; i < enclosure.size(); ++i) {
    on_face[i] = f < held.size() && held[f] == i ? values[f++] : zero->enclosure[m++];
    both[i] = hull(on_face[i], enclosure[i]);
  }
  if (!system_.is_injective_on(both)) return false;
  std::ranges::transform(enclosure, on_face, enclosure.begin(), intersection);
  return true;
}

}  // namespace bifold
