#include "bifold/dynamics/search/equilibria.hpp"

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/search/continuum.hpp"
#include "bifold/dynamics/search/kink.hpp"
#include "bifold/dynamics/search/multistart.hpp"
#include "bifold/dynamics/search/newton_homotopy.hpp"
#include "bifold/dynamics/search/polish.hpp"
#include "bifold/dynamics/search/pseudo_transient.hpp"
#include "bifold/dynamics/search/tolerances.hpp"

namespace bifold {
namespace {

constexpr std::size_t most_equilibria = 1000;
/// Starts times the square of the number of states.
constexpr double most_work = 1e7;

class Collector {
 public:
  explicit Collector(Stability& stability) : stability_(stability), field_(stability.field), continua_(field_) {}

  /// Whether y led to an isolated equilibrium that was not known.
  bool offer(const Vector& y) {
    if (is_known({y, {}, 0.1 * tolerance::found})) return false;
    std::optional<Equilibrium> equilibrium = polish(field_, y);
    if (!equilibrium || is_known(*equilibrium)) return false;
    if (continua_.absorb(equilibrium->y) != Continua::Kind::isolated) return false;
    if (equilibrium->error > tolerance::level) return false;
    add_spectrum(stability_, *equilibrium, true);
    Vector scale = equilibrium->y.cwiseAbs().cwiseMax(field_.floor());
    if (field_.linearise(equilibrium->y)) {
      field_.scale(scale);
      if (equilibrium->spectrum.failed)
        remarks_.fail("The eigenvalues at " + field_.describe(equilibrium->y) + " could not be computed reliably.");
    }
    scales_.push_back(std::move(scale));
    doubt_on_kink(stability_, equilibrium->y, equilibrium->spectrum, remarks_);
    roots_.push_back(equilibrium->y);
    found_.push_back(std::move(*equilibrium));
    return true;
  }

  [[nodiscard]] const std::vector<Vector>& roots() const { return roots_; }

  Equilibria finish() {
    // Equal within rounding counts as equal, so that the order of symmetric equilibria does not hang on the last bit.
    const auto key = [&](const Equilibrium& e, Index i) {
      return std::abs(e.y[i]) < tolerance::exact * field_.floor()[i]
                 ? 0.0F
                 : static_cast<float>(e.y[i] / field_.floor()[i] / off_middle);
    };
    std::ranges::stable_sort(found_, [&](const Equilibrium& a, const Equilibrium& b) {
      for (Index i = 0; i < field_.states(); ++i) {
        if (key(a, i) != key(b, i)) return key(a, i) > key(b, i);
      }
      return a.y[0] > b.y[0];
    });
    if (found_.empty() && continua_.found().empty()) doubt_if_undefined(field_, remarks_);
    return {std::move(found_), continua_.found(), std::move(remarks_)};
  }

 private:
  [[nodiscard]] bool is_known(const Equilibrium& candidate) const {
    for (std::size_t k = 0; k < found_.size(); ++k) {
      const Equilibrium& other = found_[k];
      // A state that is small by cancellation has the rounding error of the terms that cancel.
      const double error = std::min(candidate.error, tolerance::level) + other.error;
      const double cancelling =
          std::min(other.error / tolerance::resolution, 1.0) * tolerance::resolution / (tolerance::resolution + error);
      const Vector sizes = other.y.cwiseAbs().cwiseMax(field_.floor()) + cancelling * scales_[k];
      if (same_point(other.y, candidate.y, sizes, error)) return true;
    }
    return false;
  }

  Stability& stability_;
  VectorField& field_;
  Continua continua_;
  std::vector<Equilibrium> found_;
  std::vector<Vector> roots_, scales_;
  Remarks remarks_;
};

}  // namespace

std::vector<Equilibrium> equilibria_from_init(Stability& stability, const Vector& at) {
  VectorField& field = stability.field;
  Vector start = at;
  field.initialise(start);
  std::vector<Equilibrium> found;
  if (auto rest = pseudo_transient(stability, start)) found.push_back(std::move(*rest));
  InvariantFace infected;
  for (Index i = 0; i < field.states(); ++i) {
    if (field.equations().model().states[i].infected) infected.push_back(i);
  }
  if (infected.empty()) return found;
  // The disease-free state, and whatever a trace of infection leads to from there.
  for (const Index i : infected) start[i] = 0;
  std::optional<Equilibrium> free = pseudo_transient(stability, start, infected);
  if (!free) return found;
  start = free->y;
  found.push_back(std::move(*free));
  for (const Index i : infected) start[i] = field.floor()[i];
  if (auto rest = pseudo_transient_outbreak(stability, start, infected)) found.push_back(std::move(*rest));
  return found;
}

Equilibria find_equilibria(Stability& stability, double effort) {
  VectorField& field = stability.field;
  Collector collector(stability);
  for (const Equilibrium& rest : equilibria_from_init(stability, field.start())) collector.offer(rest.y);
  if (field.states() > most_searched_states) {
    Equilibria result = collector.finish();
    result.remarks.search = "The model is too large for a search: these are the equilibria that 'init' leads to.";
    if (result.isolated.empty() && !must_stop())
      result.remarks.fail("'init' leads to no equilibrium; give values nearer to one.");
    return result;
  }

  // The search goes on for as long as it lately found something, and the longer the more there is.
  Multistart search(field);
  int last_find = 0;
  Random random;
  std::size_t homotoped = 0;
  const auto patience = [&] {
    return effort * search.affordable() *
           static_cast<double>(500 + 20 * search.faces() + 40 * collector.roots().size());
  };
  const auto is_worn_out = [&] {
    return search.attempts() * std::pow(std::max(static_cast<double>(field.states()), 8.0), 2) > effort * most_work;
  };
  const auto is_content = [&] { return search.attempts() - last_find >= patience(); };
  while (!is_content() && !is_worn_out() && collector.roots().size() < most_equilibria && !must_stop()) {
    report_progress(
        [&] { return text("searching: {} starts, {} found", search.attempts(), collector.roots().size()); });
    const std::optional<Vector> y = search.attempt(field.start(), collector.roots());
    if (y && collector.offer(*y)) last_find = search.attempts();
    for (; homotoped < std::min(collector.roots().size(), search.most_homotopies()); ++homotoped) {
      for (Index homotopy = 0; homotopy < std::min<Index>(field.states(), 3); ++homotopy) {
        for (const Vector& other : follow_homotopy(field, collector.roots()[homotoped], random).equilibria) {
          if (collector.offer(other)) last_find = search.attempts();
        }
      }
    }
  }
  Equilibria result = collector.finish();
  result.remarks.search =
      text("These are the equilibria found from {} starts; that there is no other is not proved.", search.attempts());
  if (result.isolated.size() >= most_equilibria) {
    result.remarks.fail(
        text("The search was stopped at {} equilibria. If a state is an angle, give it a 'domain' of "
             "one turn.",
             most_equilibria));
  } else if (is_worn_out() && 2 * last_find > search.attempts()) {
    result.remarks.fail("The search was stopped while it was still finding equilibria; narrow the 'domain'.");
  }
  return result;
}

}  // namespace bifold
