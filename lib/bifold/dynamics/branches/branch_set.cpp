#include "bifold/dynamics/branches/branch_set.hpp"

#include <numbers>

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/branches/branch.hpp"
#include "bifold/dynamics/branches/slice.hpp"
#include "bifold/dynamics/branches/switching.hpp"
#include "bifold/dynamics/search/continuum.hpp"
#include "bifold/dynamics/search/emptiness.hpp"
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
constexpr std::size_t most_audits = 12;
/// A state that is > far_out times its greatest natural size lies beyond where its branch has ended as unbounded.
constexpr double far_out = 1e8;

/// Gathers branches, each once.
class BranchSet {
 public:
  BranchSet(Stability& stability, std::span<const Section> sections)
      : stability_(stability),
        field_(stability.field),
        sections_(sections),
        system_(field_),
        corrector_(system_),
        continua_(field_, true) {}

  /// Follows the branch through a point near an equilibrium, unless it is known. Returns whether that gave a new one.
  bool explore(const Vector& y);
  /// The same for a point that is on a branch, or next to one at which the parameter may turn.
  void explore_near(const Vector& y);
  /// The same for an equilibrium that is on no known branch.
  bool follow_from(const Vector& y);
  /// Explores the other branches at each branch point, and at those that they bring in turn.
  void switch_branches();
  /// Tries many starts at many values of the parameter.
  void search(Multistart& search);
  /// Compares the branches with a fresh search at the values that matter, and follows what they lack.
  void audit(EquilibriumSearch& search);
  Diagram finish();

  [[nodiscard]] Remarks& remarks() { return diagram_.remarks; }

 private:
  [[nodiscard]] bool is_known(const Vector& y) { return is_on_branches(corrector_, diagram_.branches, y); }
  [[nodiscard]] bool is_full() const {
    return diagram_.branches.size() >= most_branches || failures_ >= most_failures || must_stop();
  }
  [[nodiscard]] std::vector<Vector> crossings_at(double value);
  [[nodiscard]] bool audit_at(EquilibriumSearch& search, double value, double effort);
  [[nodiscard]] double slice_value(int slice) const;

  Stability& stability_;
  VectorField& field_;
  std::span<const Section> sections_;
  EquilibriumSystem system_;
  Corrector corrector_;
  Continua continua_;
  Diagram diagram_;
  std::size_t switched_ = 0;
  int failures_ = 0, audits_ = 0, complete_audits_ = 0;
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
  const bool is_far =
      start->y.cwiseAbs().cwiseQuotient(field_.sizes().greatest).head(field_.states()).maxCoeff() > far_out;
  if (start->error > tolerance::nearby || (is_far && start->error > tolerance::no_share && !diagram_.branches.empty()))
    return false;
  return follow_from(start->y);
}

void BranchSet::explore_near(const Vector& y) {
  if (field_.linearise(y) && field_.backward_error() < tolerance::rough && !is_known(y))
    (void)add_branch(stability_, system_, y, sections_, diagram_);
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

std::vector<Vector> BranchSet::crossings_at(double value) {
  std::vector<Vector> known;
  for (const Branch& branch : diagram_.branches) {
    for (CurvePoint& point : crossings(corrector_, branch, value)) known.push_back(std::move(point.y));
  }
  return known;
}

/// Returns whether that gave a new branch.
bool BranchSet::audit_at(EquilibriumSearch& search, double value, double effort) {
  Vector at = field_.start();
  at[field_.states()] = value;
  std::vector<Vector> known = crossings_at(value);
  const std::size_t before = diagram_.branches.size();
  if (effort == 1)
    std::ranges::move(members(equilibria_from_init(stability_, at), &Equilibrium::y), std::back_inserter(known));
  const Equilibria found = search.find(at, known, effort);
  for (const Equilibrium& equilibrium : found.isolated) {
    if (explore(equilibrium.y)) switch_branches();
    if (equilibrium.error > tolerance::no_share || is_full() || remarks().partial || is_known(equilibrium.y)) continue;
    remarks().fail(
        text("The equilibrium at {} is on no branch that could be followed.", field_.describe(equilibrium.y)));
  }
  for (const Continuum& family : found.families) explore(family.member);
  if (effort == 1 && !found.families.empty() && continua_.found().empty() && crossings_at(value).empty()) {
    remarks().fail(text("At {} = {:.9g} there is a continuum of equilibria, but no branch; 'equilibria' describes it.",
                        field_.name(field_.states()), value));
  }
  audits_ += 1;
  complete_audits_ += found.is_complete ? 1 : 0;
  return diagram_.branches.size() > before;
}

// The widest intervals and the narrowest have each their own risks: an isola can hide in one, and the other lies
// between special points that a search by even values never parts.
void BranchSet::audit(EquilibriumSearch& search) {
  const Index p = field_.states();
  search.intervals().search_between(diagram_.branches, [&](const Vector& start) {
    if (Vector y = start; search.starts.converge(y) && explore(y)) switch_branches();
    if (Vector y = start; search.starts.slide_to_branch(y) && explore(y)) switch_branches();
  });
  std::vector<double> done = members(std::vector(sections_.begin(), sections_.end()), &Section::value);
  done.resize(std::min<std::size_t>(done.size(), 3));
  for (const double value : done) static_cast<void>(audit_at(search, value, 1));
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    const Box box = field_.box(field_.start());
    std::vector<Stretch> intervals = count_equilibria(field_, diagram_);
    const double share = search.starts.affordable() / static_cast<double>(intervals.size());
    if (intervals.size() < 3)
      intervals.insert(intervals.end(),
                       {{box.lower[p], field_.spans()[0].at(0.05)}, {field_.spans()[0].at(0.95), box.upper[p]}});
    for (const Stretch& interval : intervals) {
      const auto is_inside = [&](double value) { return value > interval.lower && value < interval.upper; };
      if (std::ranges::any_of(done, is_inside) || done.size() >= most_audits * search.starts.affordable() + 1 ||
          is_full())
        continue;
      done.push_back(Span{std::max(interval.lower, box.lower[p]), std::min(interval.upper, box.upper[p]),
                          field_.spans()[0].logarithmic}
                         .at(near_middle));
      has_grown |= audit_at(search, done.back(), std::clamp(share, 0.25, 0.5));
    }
  }
  remarks().search = text(
      "These are the branches found from {} starts and by switching at branch points; that there is no other is not "
      "proved.",
      search.starts.attempts());
  if (complete_audits_ > 0) {
    remarks().search +=
        text(" Interval arithmetic shows that there is none at {} of the {} values of {} that were checked.",
             complete_audits_, audits_, field_.name(p));
  }
}

void BranchSet::search(Multistart& search) {
  const Index p = field_.states();
  const int attempts = static_cast<int>(attempts_per_slice * std::min(10 * search.affordable() + 0.1, 1.0)) +
                       static_cast<int>(search.faces() / 4);
  Vector at = field_.start();
  Random random;
  int slices = 0;
  for (int quiet = 0; quiet < quiet_slices * search.affordable() + 2 && !is_full(); ++quiet) {
    at[p] = slice_value(slices++);
    report_progress([&] {
      return text("looking for branch {} at {} = {:.7g}", diagram_.branches.size() + 1, field_.name(p), at[p]);
    });
    std::vector<Vector> known = crossings_at(at[p]);
    const auto offer = [&](const Vector& y) {
      const Vector scale = y.cwiseAbs().cwiseMax(field_.floor());
      const auto is_same = [&](const Vector& other) { return same_point(other, y, scale, 0.1 * tolerance::rough); };
      if (std::ranges::any_of(known, is_same) || !explore(y)) return;
      switch_branches();
      known = crossings_at(at[p]);
      quiet = 0;
    };
    for (int attempt = 0; attempt < attempts + 2 * std::ssize(known) && attempt < 200 && !must_stop(); ++attempt) {
      if (const std::optional<Vector> y = search.attempt(at, known, attempt % 3 == 2)) offer(*y);
    }
    const std::size_t homotopies =
        std::max<std::size_t>(slices <= slices_with_homotopies ? search.most_homotopies() / 4 : 1, 1);
    for (std::size_t k = 0; k < std::min(known.size(), homotopies); ++k) {
      HomotopyFinds finds = follow_homotopy(field_, known[(k + slices) % known.size()], random);
      for (const Vector& y : finds.equilibria) offer(y);
      for (Vector& y : finds.near_misses) {
        if (search.slide_to_branch(y)) offer(y);
      }
    }
  }
}

/// On a line of equilibria at one value of the parameter an eigenvalue is 0 throughout, and hides the crossing of
/// another.
void doubt_if_upright(const VectorField& field, const Branch& branch, Remarks& remarks) {
  const Index p = field.states();
  const PathRow& first = branch.rows.front();
  const auto has_moved = [&](const PathRow& row) {
    return std::abs(row.y[p] - first.y[p]) > tolerance::rough * std::abs(first.y[p]);
  };
  const auto hides_crossing = [](const PathRow& from, const PathRow& to) {
    return from.special < 0 && to.special < 0 && !from.corner && !to.corner &&
           from.spectrum.unstable() != to.spectrum.unstable();
  };
  if (std::ranges::any_of(branch.rows, has_moved) ||
      std::ranges::adjacent_find(branch.rows, hides_crossing) == branch.rows.end())
    return;
  remarks.fail(
      text("At {} = {:.9g} there is a line of equilibria, along which the changes of stability are not located.",
           field.name(p), first.y[p]));
}

Diagram BranchSet::finish() {
  sort_points(diagram_, field_.states());
  for (Branch& branch : diagram_.branches) {
    for (PathRow& row : branch.rows) {
      if (row.special < 0) continue;
      row.y = diagram_.points[row.special].y;
      row.spectrum = diagram_.points[row.special].spectrum;
    }
    if (!branch.rows.empty()) doubt_if_upright(field_, branch, remarks());
  }
  doubt_on_kinks(stability_, diagram_);
  if (diagram_.branches.empty() && continua_.found().empty()) doubt_emptiness(field_, remarks());
  const Index p = field_.states();
  if (!field_.equations().uses(p)) {
    remarks().note(text("The equations do not use {}, so nothing changes along the branches.", field_.name(p)));
  }
  if (diagram_.branches.size() >= most_branches) {
    remarks().fail(
        text("The search was stopped at {} branches. If a state is an angle, give it a 'domain' of one turn.",
             most_branches));
  }
  diagram_.families = continua_.found();
  if (!diagram_.families.empty()) diagram_.families = {diagram_.families.back()};
  if (failures_ >= most_failures && diagram_.families.empty())
    remarks().fail("The search was stopped after too many branches had failed.");
  return std::move(diagram_);
}

}  // namespace

Diagram full_diagram(Stability& stability, std::span<const Section> sections, std::span<const Vector> seeds) {
  VectorField& field = stability.field;
  BranchSet branches(stability, sections);
  for (const Vector& seed : seeds) branches.explore_near(seed);
  for (const Equilibrium& rest : equilibria_from_init(stability, field.start())) branches.explore(rest.y);
  branches.switch_branches();
  Vector at = field.start();
  for (const double fraction : {0.0, 1.0}) {
    at[field.states()] = field.spans()[0].at(fraction);
    if (at == field.start() || field.states() <= most_dense_states) continue;
    for (const Equilibrium& rest : equilibria_from_init(stability, at)) branches.explore(rest.y);
    branches.switch_branches();
  }
  EquilibriumSearch search(stability);
  branches.search(search.starts);
  branches.audit(search);
  return branches.finish();
}

Diagram diagram_from_init(Stability& stability, std::span<const Section> sections) {
  VectorField& field = stability.field;
  BranchSet branches(stability, sections);
  std::optional<Equilibrium> rest = pseudo_transient(stability, field.start());
  if (!rest) {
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
