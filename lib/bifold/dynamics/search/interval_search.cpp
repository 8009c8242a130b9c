#include "bifold/dynamics/search/interval_search.hpp"

#include "bifold/dynamics/proof/census.hpp"
#include "bifold/dynamics/proof/known_zeros.hpp"

namespace bifold {
namespace {

/// Beyond these, the budget is gone before any box is.
constexpr Index most_interval_states = 16;
constexpr std::size_t most_interval_nodes = 1500;
/// Of the budget of a proof: a few milliseconds.
constexpr double share_of_proof = 0.004;

}  // namespace

IntervalSearch::IntervalSearch(VectorField& field) : field_(field) {
  const Equations& equations = field.equations();
  if (field.states() > most_interval_states ||
      equations.graph().reachable(equations.residuals()).size() > most_interval_nodes)
    return;
  std::vector<Assignment> assignments;
  for (std::size_t p = 0; p < field.parameters().size(); ++p) assignments.push_back({p, field.parameters()[p]});
  model_ = rigorous_model(equations, assignments);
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

}  // namespace bifold
