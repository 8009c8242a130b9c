#include "bifold/dynamics/branches/branch_set.hpp"

#include <numbers>

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/branches/branch.hpp"
#include "bifold/dynamics/branches/slice.hpp"
#include "bifold/dynamics/branches/switching.hpp"
#include "bifold/dynamics/search/continuum.hpp"
#include "bifold/dynamics/search/equilibria.hpp"
#include "bifold/dynamics/search/kink.hpp"
#include "bifold/dynamics/search/multistart.hpp"
#include "bifold/dynamics/search/newton_homotopy.hpp"
#include "bifold/dynamics/search/polish.hpp"
#include "bifold/dynamics/search/pseudo_transient.hpp"

namespace bifold {
namespace {

constexpr std::size_t most_branches = 500;
constexpr int most_failures = 20;
constexpr int quiet_slices = 48;
constexpr int attempts_per_slice = 16;
constexpr int slices_with_homotopies = 6;

/// Gathers branches, each once.
class BranchSet {
 public:
  BranchSet(Stability& stability, std::span<const Section> sections)
      : stability_(stability),
        field_(stability.field),
        sections_(sections),
        system_(field_),
        corrector_(system_),
        continua_(field_) {}

  /// Follows the branch through a point near an equilibrium, unless it is known. Returns whether that gave a new one.
  bool explore(const Vector& y);
  /// The same for an equilibrium that is on no known branch.
  bool follow_from(const Vector& y);
  /// Explores the other branches at each branch point, and at those that they bring in turn.
  void switch_branches();
  void search();
  Diagram finish();

  [[nodiscard]] Remarks& remarks() { return diagram_.remarks; }

 private:
  [[nodiscard]] bool is_known(const Vector& y) { return is_on_branches(corrector_, diagram_.branches, y); }
  [[nodiscard]] bool is_full() const {
    return diagram_.branches.size() >= most_branches || failures_ >= most_failures || must_stop();
  }
  [[nodiscard]] double slice_value(int slice) const;

  Stability& stability_;
  VectorField& field_;
  std::span<const Section> sections_;
  EquilibriumSystem system_;
  Corrector corrector_;
  Continua continua_;
  Diagram diagram_;
  std::size_t switched_ = 0;
  int failures_ = 0;
};

bool BranchSet::explore(const Vector& y) {
  if (is_full() || is_known(y)) return false;
  const std::optional<Equilibrium> start = polish(field_, y);
  if (!start || is_known(start->y)) return false;
  // A continuum at this one value of the parameter is an upright branch, to be reached from where it crosses another.
  if (const Continua::Kind kind = continua_.absorb(start->y); kind != Continua::Kind::isolated) {
    if (kind == Continua::Kind::continuum) ++failures_;
    return false;
  }
  const Vector excess = start->y.cwiseAbs().cwiseQuotient(field_.sizes().greatest).head(field_.states());
  if (start->error > tolerance::singular || (excess.maxCoeff() > 1e8 && !diagram_.branches.empty())) return false;
  return follow_from(start->y);
}

bool BranchSet::follow_from(const Vector& y) {
  const std::optional<int> added = add_branch(stability_, system_, y, sections_, diagram_);
  if (!added) {
    ++failures_;
    if (continua_.absorb(y) != Continua::Kind::isolated) return false;
    remarks().fail(text("No branch could be followed from the equilibrium at {}.", field_.describe(y)));
    return false;
  }
  for (const Branch& branch : std::span(diagram_.branches).last(*added)) {
    failures_ += static_cast<int>(std::ranges::count_if(branch.ends, &Ending::is_failure));
  }
  return *added > 0;
}

void BranchSet::switch_branches() {
  for (; switched_ < diagram_.points.size() && !is_full(); ++switched_) {
    if (diagram_.points[switched_].kind != PointKind::branch) continue;
    for (const Vector& seed : seeds_near(field_, system_, diagram_.points[switched_])) {
      if (!is_known(seed) && !is_full()) follow_from(seed);
    }
  }
}

/// Spread evenly, and by turns over the decades, since a wide range has its features near 0.
double BranchSet::slice_value(int slice) const {
  const Span& span = field_.spans()[0];
  if (slice < 2) return span.at(slice == 0 ? tolerance::negligible : 1 - tolerance::negligible);
  const int turn = slice / 2;
  const double fraction = std::fmod(turn * std::numbers::phi, 1.0);
  if (span.logarithmic) return span.at(std::fmod(slice * std::numbers::phi, 1.0));
  if (slice % 2 == 0) return span.at(fraction);
  const double floor = field_.floor()[field_.states()];
  return floor * std::sinh(std::lerp(std::asinh(span.lower / floor), std::asinh(span.upper / floor), fraction));
}

void BranchSet::search() {
  const Index p = field_.states();
  Multistart search(field_);
  const int attempts = attempts_per_slice + static_cast<int>(search.faces() / 4);
  Vector at = field_.start();
  Random random;
  int slices = 0;
  for (int quiet = 0; quiet < quiet_slices * search.affordable() + 2 && !is_full(); ++quiet) {
    at[p] = slice_value(slices++);
    report_progress([&] {
      return text("looking for branch {} at {} = {:.7g}", diagram_.branches.size() + 1, field_.name(p), at[p]);
    });
    std::vector<Vector> known;
    const auto list_known = [&] {
      known.clear();
      for (const Branch& branch : diagram_.branches) {
        for (CurvePoint& point : crossings(corrector_, branch, at[p])) known.push_back(std::move(point.y));
      }
    };
    list_known();
    const auto offer = [&](const Vector& y) {
      const Vector scale = y.cwiseAbs().cwiseMax(field_.floor());
      const auto is_same = [&](const Vector& other) { return same_point(other, y, scale, 0.1 * tolerance::rough); };
      if (std::ranges::any_of(known, is_same) || !explore(y)) return;
      switch_branches();
      list_known();
      quiet = 0;
    };
    for (int attempt = 0; attempt < attempts + 2 * std::ssize(known) && attempt < 200 && !must_stop(); ++attempt) {
      if (const std::optional<Vector> y = search.attempt(at, known, attempt % 3 == 2)) offer(*y);
    }
    const std::size_t homotopies = slices <= slices_with_homotopies ? search.most_homotopies() / 4 : 1;
    for (std::size_t k = 0; k < std::min(known.size(), homotopies); ++k) {
      HomotopyFinds finds = follow_homotopy(field_, known[(k + slices) % known.size()], random);
      for (const Vector& y : finds.equilibria) offer(y);
      for (Vector& y : finds.near_misses) {
        if (search.slide_to_branch(y)) offer(y);
      }
    }
  }
  remarks().search = text(
      "These are the branches found from {} starts at {} values of {} and by switching at branch "
      "points; that there is no other is not proved.",
      search.attempts(), slices, field_.name(p));
}

Diagram BranchSet::finish() {
  sort_points(diagram_, field_.states());
  for (Branch& branch : diagram_.branches) {
    for (PathRow& row : branch.rows) {
      if (row.special < 0) continue;
      row.y = diagram_.points[row.special].y;
      row.spectrum = diagram_.points[row.special].spectrum;
    }
  }
  doubt_on_kinks(stability_, diagram_);
  if (diagram_.branches.empty()) doubt_if_undefined(field_, remarks());
  const Index p = field_.states();
  if (!field_.equations().uses(p)) {
    remarks().note(text("The equations do not use {}, so nothing changes along the branches.", field_.name(p)));
  }
  if (diagram_.branches.size() >= most_branches) {
    remarks().fail(
        text("The search was stopped at {} branches. If a state is an angle, give it a 'domain' of one turn.",
             most_branches));
  }
  std::vector<Continuum> families = continua_.found();
  if (failures_ >= most_failures || (!families.empty() && diagram_.branches.empty())) {
    if (families.empty()) remarks().fail("The search was stopped after too many branches had failed.");
    if (!families.empty()) {
      diagram_.families = {std::move(families.back())};
      remarks().fail("The model has a continuum of equilibria at each value of the parameter, which is no branch.");
    }
  }
  return std::move(diagram_);
}

}  // namespace

Diagram full_diagram(Stability& stability, std::span<const Section> sections) {
  VectorField& field = stability.field;
  BranchSet branches(stability, sections);
  for (const Equilibrium& rest : equilibria_from_init(stability, field.start())) branches.explore(rest.y);
  branches.switch_branches();
  if (field.states() <= most_searched_states) {
    branches.search();
    return branches.finish();
  }
  Vector at = field.start();
  for (const double fraction : {0.0, 1.0}) {
    at[field.states()] = field.spans()[0].at(fraction);
    if (at == field.start()) continue;
    for (const Equilibrium& rest : equilibria_from_init(stability, at)) branches.explore(rest.y);
    branches.switch_branches();
  }
  branches.remarks().search =
      "The model is too large for a search: these are the branches that 'init' leads to at the set value and at the "
      "ends of the range, and those that cross them.";
  Diagram diagram = branches.finish();
  if (diagram.branches.empty() && !must_stop())
    diagram.remarks.fail("'init' leads to no equilibrium; give values nearer to one.");
  return diagram;
}

Diagram diagram_from_init(Stability& stability, std::span<const Section> sections) {
  VectorField& field = stability.field;
  BranchSet branches(stability, sections);
  std::optional<Equilibrium> rest = pseudo_transient(stability, field.start());
  if (!rest && field.states() <= most_searched_states) {
    std::vector<Equilibrium> all = find_equilibria(stability).isolated;
    const Vector scale = field.start().cwiseAbs().cwiseMax(field.sizes().typical);
    const auto distance = [&](const Equilibrium& e) { return scaled_norm(e.y - field.start(), scale); };
    if (!all.empty()) rest = *std::ranges::min_element(all, {}, distance);
    if (rest && !must_stop()) branches.remarks().note("'init' leads to no equilibrium, so the nearest one was taken.");
  }
  if (rest) branches.follow_from(rest->y);
  branches.remarks().search = "Only the branch through the equilibrium that 'init' leads to was followed.";
  Diagram diagram = branches.finish();
  if (diagram.branches.empty() && !diagram.remarks.partial && !must_stop()) {
    diagram.remarks.fail(
        text("'init' leads to no equilibrium at {} = {:.9g}; set a value at which there is one, or "
             "leave out --from-init.",
             field.name(field.states()), field.start()[field.states()]));
  }
  return diagram;
}

}  // namespace bifold
