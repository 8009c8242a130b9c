#include "bifold/dynamics/search/equilibria.hpp"

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/search/continuum.hpp"
#include "bifold/dynamics/search/emptiness.hpp"
#include "bifold/dynamics/search/kink.hpp"
#include "bifold/dynamics/search/multistart.hpp"
#include "bifold/dynamics/search/newton_homotopy.hpp"
#include "bifold/dynamics/search/polish.hpp"
#include "bifold/dynamics/search/pseudo_transient.hpp"
#include "bifold/dynamics/search/tolerances.hpp"

namespace bifold {
namespace {

constexpr std::size_t most_equilibria = 1000;
/// Before interval arithmetic is tried, which is the quicker the more is known.
constexpr int first_starts = 24;
/// A search with less effort does without interval arithmetic and trajectories.
constexpr double least_thorough = 0.25;
/// Starts times the entries of the matrix that is factored.
constexpr double most_work = 1e7;

class Collector {
 public:
  explicit Collector(VectorField& field) : field_(field), continua_(field) {}

  /// Whether y led to an isolated equilibrium that was not known.
  bool offer(const Vector& y) {
    if (is_known({y, {}, 0.1 * tolerance::found})) return false;
    std::optional<Equilibrium> equilibrium = polish(field_, y);
    if (!equilibrium || is_known(*equilibrium)) return false;
    if (const Continua::Kind kind = continua_.absorb(equilibrium->y); kind != Continua::Kind::isolated) {
      members += kind == Continua::Kind::continuum ? 1 : 0;
      return false;
    }
    if (equilibrium->error > tolerance::level) return false;

    Vector scale = equilibrium->y.cwiseAbs().cwiseMax(field_.floor());
    if (field_.linearise(equilibrium->y)) field_.scale(scale);
    scales_.push_back(std::move(scale));

    roots_.push_back(equilibrium->y);
    found_.push_back(std::move(*equilibrium));
    return true;
  }

  [[nodiscard]] const std::vector<Vector>& roots() const { return roots_; }

  int members = 0;  ///< Of continua, each of which costs as much as many starts.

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

    return {std::move(found_), continua_.found()};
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

  VectorField& field_;
  Continua continua_;
  std::vector<Equilibrium> found_;
  std::vector<Vector> roots_, scales_;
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

Equilibria EquilibriumSearch::find(const Vector& at, std::span<const Vector> known, double effort) {
  VectorField& field = stability_.field;
  Collector collector(field);
  const std::vector<Vector>& roots = collector.roots();
  for (const Vector& y : known) collector.offer(y);
  int attempts = 0, last_find = 0;
  const auto offer = [&](const Vector& y) { last_find = collector.offer(y) ? attempts : last_find; };
  const auto attempt = [&] {
    report_progress([&] { return text("searching: {} starts, {} found", attempts, roots.size()); });
    ++attempts;
    if (const std::optional<Vector> y = starts.attempt(at, roots)) offer(*y);
  };

  if (effort >= least_thorough && !must_stop()) {
    while (attempts < first_starts * starts.affordable()) attempt();

    IntervalSearch::Finds finds = intervals().search(at, roots, effort);
    for (const Vector& y : finds.equilibria) offer(y);
    if (finds.is_complete && finds.equilibria.size() == roots.size()) {
      Equilibria result = collector.finish();
      result.is_complete = result.families.empty();
      result.remarks.search = "Interval arithmetic shows that the domain holds no other equilibrium.";
      if (result.is_complete) return result;
      return find(at, known, least_thorough / 2);
    }
    for (Vector& y : finds.suspects) {
      if (starts.converge(y)) offer(y);
    }
  }

  // The search goes on for as long as it lately found something, and the longer the more there is.
  Random random;
  const auto patience = [&] {
    return effort * starts.affordable() * static_cast<double>(500 + 20 * starts.faces() + 40 * roots.size());
  };
  const double cost = std::max(
      field.pattern().sparse ? static_cast<double>(field.pattern().entries()) : std::pow(field.states(), 2), 64.0);
  const auto is_worn_out = [&] { return attempts * cost > effort * most_work && attempts > 8; };
  for (std::size_t homotoped = 0; attempts + 2 * collector.members - last_find < patience() && !is_worn_out() &&
                                  roots.size() < most_equilibria && !must_stop();) {
    attempt();
    for (; homotoped < std::min(roots.size(), starts.most_homotopies()); ++homotoped) {
      for (Index homotopy = 0; homotopy < std::min<Index>(field.states(), 3) && homotopy < 30 * starts.affordable();
           ++homotopy) {
        for (const Vector& other : follow_homotopy(field, Vector(roots[homotoped]), random).equilibria) offer(other);
      }
    }
  }
  Equilibria result = collector.finish();
  result.remarks.search =
      text("These are the equilibria found from {} starts; that there is no other is not proved.", attempts);
  if (result.isolated.size() >= most_equilibria) {
    result.remarks.fail(
        text("The search was stopped at {} equilibria. If a state is an angle, give it a 'domain' of one turn.",
             most_equilibria));
  } else if (is_worn_out() && 2 * last_find > attempts) {
    result.remarks.fail("The search was stopped while it was still finding equilibria; narrow the 'domain'.");
  }
  return result;
}

Equilibria find_equilibria(Stability& stability, double effort) {
  VectorField& field = stability.field;
  const std::vector<Vector> at_rest = members(equilibria_from_init(stability, field.start()), &Equilibrium::y);
  Equilibria found = EquilibriumSearch(stability).find(field.start(), at_rest, effort);
  for (Equilibrium& equilibrium : found.isolated) {
    add_spectrum(stability, equilibrium, true);
    if (equilibrium.spectrum.failed && field.linearise(equilibrium.y)) {
      found.remarks.fail("The eigenvalues at " + field.describe(equilibrium.y) + " could not be computed reliably.");
    }
    doubt_on_kink(stability, equilibrium.y, equilibrium.spectrum, found.remarks);
  }
  if (found.isolated.empty() && found.families.empty()) doubt_emptiness(field, found.remarks);
  return found;
}

}  // namespace bifold
