#include "bifold/dynamics/search/interval_search.hpp"

#include <bit>
#include <deque>

#include "bifold/core/support/progress.hpp"
#include "bifold/dynamics/proof/census.hpp"
#include "bifold/dynamics/proof/known_zeros.hpp"

namespace bifold {
namespace {

/// Beyond these, the budget is gone before any box is.
constexpr Index most_interval_states = 16;
constexpr std::size_t most_interval_nodes = 1500;
/// Of the budget of a proof: a few milliseconds.
constexpr double share_of_proof = 0.004;
/// Of a search over the range: the arithmetic operations, the boxes, and the starts that it offers.
constexpr std::size_t most_operations = 200'000, most_boxes = 1000, most_offers = 60;

/// Whether a box meets the bounding box of some step of the branches.
bool meets(const Intervals& box, const std::vector<Branch>& branches) {
  for (const Branch& branch : branches) {
    for (std::size_t k = 0; k + 1 < branch.rows.size(); ++k) {
      const PathRow &from = branch.rows[k], &to = branch.rows[k + 1];
      auto i = std::ssize(box) - 1;
      for (; i >= 0; --i) {
        const double slack = 0.1 * std::abs(to.y[i] - from.y[i]) + tolerance::negligible * from.scale[i];
        if (std::max(from.y[i], to.y[i]) + slack < box[i].lower || std::min(from.y[i], to.y[i]) - slack > box[i].upper)
          break;
      }
      if (i < 0) return true;
    }
  }
  return false;
}

}  // namespace

IntervalSearch::IntervalSearch(VectorField& field) : field_(field) {
  const Equations& equations = field.equations();
  if (field.states() > most_interval_states ||
      equations.graph().reachable(equations.residuals()).size() > most_interval_nodes)
    return;
  std::vector<Assignment> assignments;
  assignments.reserve(field.parameters().size());
  for (std::size_t p = 0; p < field.parameters().size(); ++p) assignments.push_back({p, field.parameters()[p]});
  model_ = std::make_shared<const RigorousModel>(rigorous_model(equations, assignments));
}

IntervalSearch::Finds IntervalSearch::search(const Vector& at, std::span<const Vector> known, double effort) {
  if (!model_) return {};
  const Index n = field_.states();
  RigorousModel model = *model_;
  const std::vector<Expr> varied(model.unknowns.begin() + n, model.unknowns.end());
  std::vector<Expr> values;
  for (Index p = n; p < field_.unknowns(); ++p) values.push_back(model.graph.constant(at[p]));
  model.unknowns.resize(n);
  for (std::vector<Expr>* roots : {&model.rates, &model.residuals, &model.lower, &model.upper})
    *roots = model.graph.substitute(*roots, varied, values);
  // What stands in the way of a proof does not stand in the way of a search.
  const bool is_rigorous = std::exchange(model.obstacle, {}).empty();
  CensusPlan plan{.scales = {field_.floor().begin(), field_.floor().begin() + n},
                  .effort = effort * share_of_proof,
                  .is_search = true};
  for (const Vector& y : known) plan.candidates.emplace_back(y.begin(), y.begin() + n);
  const Census census = take_census(std::move(model), plan);

  const auto middle = [&](const Intervals& box) {
    Vector y = at;
    for (Index i = 0; i < n; ++i) {
      // The middle of a side that spans decades is that of its logarithm.
      const double unit = field_.floor()[i], far = 10 * field_.sizes().greatest[i];
      const double lower = std::max(box[i].lower, std::min(box[i].upper * 10, -far)),
                   upper = std::min(box[i].upper, std::max(box[i].lower * 10, far));
      y[i] = upper - lower < unit ? (box[i].contains(0.0) ? 0 : box[i].middle())
                                  : unit * std::sinh((std::asinh(lower / unit) + std::asinh(upper / unit)) / 2);
    }
    return y;
  };
  Finds finds{.is_complete = is_rigorous && census.remainder.empty()};
  for (const Census::Equilibrium& equilibrium : census.equilibria)
    finds.equilibria.push_back(middle(equilibrium.enclosure));
  for (const Intervals& box : census.unsettled) finds.suspects.push_back(middle(box));
  return finds;
}

void IntervalSearch::search_between(const std::vector<Branch>& branches,
                                    const std::function<void(const Vector&)>& offer) {
  constexpr std::size_t most_parts = 3;
  if (!model_) return;
  // For each state, the unknowns that bear on it, as bits. Those make a model by themselves, with far fewer boxes.
  const Index n = field_.states();
  std::vector<std::uint32_t> parts(n + 1);
  for (Index i = 0; i <= n; ++i) parts[i] = 1U << i;
  for (Index round = 0; round < n; ++round)
    field_.jacobian().for_each(n + 1, [&](Index i, Index j, Index) { parts[i] |= parts[j]; });
  parts.back() = (2U << n) - 1;
  std::erase_if(parts, [&](std::uint32_t part) { return (part >> n) == 0; });
  std::ranges::sort(parts, {}, [](std::uint32_t part) { return std::pair(std::popcount(part), part); });
  parts.erase(std::ranges::unique(parts).begin(), parts.end());
  if (parts.size() > most_parts) parts.erase(parts.begin() + most_parts - 1, parts.end() - 1);
  for (const std::uint32_t part : parts) prune_between(part, branches, offer);
}

void IntervalSearch::prune_between(std::uint32_t sides, const std::vector<Branch>& branches,
                                   const std::function<void(const Vector&)>& offer) {
  const Index n = field_.states();
  const Box bounds = field_.box(field_.start());
  // Sides are measured and cut linearly up to the typical size, and by their logarithms beyond.
  Vector units = 0.3 * field_.sizes().typical;
  units[n] = field_.spans()[0].logarithmic ? field_.floor()[n] : bounds.upper[n] - bounds.lower[n];
  Intervals whole;
  for (Index i = 0; i <= n; ++i) {
    const double far = i < n ? 100 * field_.sizes().greatest[i] : infinity;
    whole.emplace_back(std::clamp(-far, bounds.lower[i], bounds.upper[i]),
                       std::clamp(far, bounds.lower[i], bounds.upper[i]));
  }
  IntervalTape rates(model_->graph, model_->unknowns, model_->residuals);
  std::deque<Intervals> boxes{whole};
  for (std::size_t count = 0, offers = 0;
       !boxes.empty() && count < most_boxes && rates.work() < most_operations && !must_stop(); ++count) {
    Intervals box = std::move(boxes.front());
    boxes.pop_front();
    if (!rates.narrow(box) || !rates.narrow(box)) continue;
    Vector middle(n + 1), extents(n + 1);
    for (Index i = 0; i <= n; ++i) {
      const double lower = std::asinh(box[i].lower / units[i]), upper = std::asinh(box[i].upper / units[i]);
      middle[i] = std::clamp(units[i] * std::sinh(std::lerp(lower, upper, near_middle)), box[i].lower, box[i].upper);
      extents[i] = (sides >> i & 1U) * (upper - lower) * (i < n ? 1 : 4);
    }
    Index side = 0;
    const double extent = extents.maxCoeff(&side);
    if (extent < 2 && offers < most_offers && !meets(box, branches)) {
      ++offers;
      offer(middle);
    }
    if (!(extent > tolerance::nearby)) continue;
    boxes.push_back(box);
    boxes.back()[side].upper = box[side].lower = middle[side];
    boxes.push_back(std::move(box));
  }
}

}  // namespace bifold
