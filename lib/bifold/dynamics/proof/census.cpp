#include "bifold/dynamics/proof/census.hpp"

#include <array>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/exclusion.hpp"
#include "bifold/dynamics/proof/inertia.hpp"

namespace bifold {
namespace {

/// A candidate stands for a zero that is within same_zero of its size: the error at a double root.
constexpr double same_zero = 1e-6;
constexpr double full_budget = 1.3e8;
constexpr std::size_t most_enclosed_states = 400, most_covered_states = 60;

using Place = KnownZeros::Place;

bool is_close(const Intervals& enclosure, const std::vector<double>& point, const std::vector<double>& scales) {
  for (std::size_t i = 0; i < point.size(); ++i) {
    if ((enclosure[i] - point[i]).mignitude() > same_zero * std::max(std::abs(point[i]), scales[i])) return false;
  }
  return true;
}

/// Elimination settles most models at once, but can swell the equations. So a search with it and one without take
/// turns.
void exclude_others(RigorousModel& model, ExactAlgebra& algebra, KnownZeros& zeros, const CensusPlan& plan,
                    bool is_hopeless, Census& census) {
  std::array searches{Exclusion(model, algebra, zeros, plan.scales, Elimination::Depth::full),
                      Exclusion(model, algebra, zeros, plan.scales, Elimination::Depth::affine)};
  const double budget = plan.effort * full_budget;
  const auto is_done = [](const Exclusion& search) { return !search.can_go_on() && !search.has_failed(); };
  // A search that cannot succeed goes on for a while, to say better where the trouble is.
  const auto is_live = [&](const Exclusion& search) {
    if (&search == &searches[1] && searches[0].is_shallow()) return false;
    return search.can_go_on() && !((is_hopeless || search.has_failed()) &&
                                   static_cast<double>(search.work()) > budget / (plan.is_search ? 2 : 40));
  };
  while (std::ranges::none_of(searches, is_done) && std::ranges::any_of(searches, is_live) && !must_stop()) {
    const auto spent = static_cast<double>(searches[0].work() + searches[1].work());
    census.is_out_of_work = spent > budget;
    if (census.is_out_of_work) break;
    if (!plan.is_search) report_progress([&] { return text("proving: {:.0f}% of the budget", 100 * spent / budget); });
    std::ranges::min_element(searches, {}, [&](const Exclusion& s) {
      return std::pair(!is_live(s), s.work());
    })->step();
  }
  for (const Exclusion& search : searches) {
    if (plan.is_search && std::ranges::none_of(searches, is_done))
      std::ranges::move(search.some_boxes(), std::back_inserter(census.unsettled));
  }
  const Intervals first = searches[0].remainder(), second = searches[1].remainder();
  census.remainder.clear();
  if (!first.empty() && !second.empty() && overlap(first, second)) {
    std::ranges::transform(first, second, std::back_inserter(census.remainder), intersection);
  }
}

}  // namespace

Census take_census(RigorousModel model, const CensusPlan& plan) {
  Census census{.verdicts = std::vector<Census::Verdict>(plan.candidates.size()),
                .remainder = Intervals(model.states, Interval::entire()),
                .obstacle = model.obstacle};
  if (model.states > most_enclosed_states)
    census.obstacle = text("the model has more than {} states", most_enclosed_states);
  if (!census.obstacle.empty()) return census;

  ExactAlgebra algebra(model.graph, model.long_numerals);
  KnownZeros zeros(model, algebra, plan.spared);
  std::vector<std::optional<std::size_t>> reached(plan.candidates.size());
  bool is_hopeless = false;
  for (std::size_t c = 0; c < reached.size() && !must_stop(); ++c) {
    reached[c] = zeros.offer(plan.candidates[c]);
    if (reached[c] && !is_close(zeros.entries()[*reached[c]].enclosure, plan.candidates[c], plan.scales))
      reached[c].reset();
    is_hopeless |= !reached[c];
  }
  if (model.states > most_covered_states) {
    census.obstacle = text("the model has more than {} states", most_covered_states);
  } else {
    exclude_others(model, algebra, zeros, plan, is_hopeless, census);
  }

  for (std::size_t k = 0; k < zeros.entries().size(); ++k) {
    const auto& [enclosure, place] = zeros.entries()[k];
    for (std::size_t c = 0; c < reached.size(); ++c) {
      if (reached[c] != k) continue;
      census.verdicts[c].is_outside = place == Place::outside;
      if (place == Place::inside) census.verdicts[c].equilibrium = census.equilibria.size();
    }
    if (place == Place::undecided) include(census.remainder, enclosure);
    if (place != Place::inside) continue;
    const auto jacobian =
        must_stop() || plan.is_search || !plan.has_stability ? std::nullopt : zeros.system().jacobian(enclosure);
    census.equilibria.push_back(
        {enclosure, jacobian ? unstable_eigenvalues(on_level_set(*jacobian, model)) : std::nullopt});
  }
  return census;
}

}  // namespace bifold
