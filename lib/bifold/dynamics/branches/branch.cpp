#include "bifold/dynamics/branches/branch.hpp"

#include "bifold/dynamics/branches/detect.hpp"
#include "bifold/dynamics/tracer/ending.hpp"
#include "bifold/dynamics/tracer/tracer.hpp"

namespace bifold {
namespace {

/// A step's end is found only to the accuracy of its start's scale, so its own must be >= steepest_shrinking of that.
constexpr double steepest_shrinking = 1e-3;

/// Whether the parameter's motion is only rounding, as along the line of equilibria that x' = p x has at p = 0.
bool stands_still(const CurvePoint& point) {
  const Index p = point.y.size() - 1;
  return std::abs(point.tangent[p]) < std::fmax(tolerance::rounding, point.error) * point.scale[p];
}

/// Along such a line one eigenvalue is 0, whatever rounding has made of it.
void leave_undecided(Spectrum& spectrum) {
  const auto least =
      std::ranges::min_element(spectrum.eigenvalues, {}, [](const Eigenvalue& e) { return std::abs(e.value); });
  if (least != spectrum.eigenvalues.end()) least->noise = std::max(least->noise, std::abs(least->value));
}

/// The zeros of a field in one parameter, under any policy of stability.
class EquilibriumSolutions final : public Solutions {
 public:
  EquilibriumSolutions(Stability& stability, EquilibriumSystem& system, const Diagram& diagram)
      : Solutions(stability.field, {.pass_edges = true}),
        stability_(stability),
        system_(system),
        diagram_(diagram),
        corrector_(system),
        detector_(stability, system) {}

  System& system() override { return system_; }

  void begin(const CurvePoint& point) override {
    system_.hold(face_of(field, point.y));
    detector_.forget();
  }

  std::optional<Objection> object_to(const Arc& step, bool forced) override {
    const Index p = field.states();
    if (step.to.scale[p] < steepest_shrinking * step.from.scale[p] && !forced) return Objection{};
    return std::nullopt;
  }

  PathRow row_at(const CurvePoint& point) override {
    PathRow row{point};
    row.error = std::fmax(row.error, system_.rounding_error(row.scale));
    stability_.spectrum(row.spectrum, 0);
    if (row.spectrum.neutral() > 0 || row.error > tolerance::no_share)
      stability_.measure_noise(row.spectrum, 10 * row.error + epsilon);
    return row;
  }

  void mark(PathRow& row) override {
    row.is_marked = true;
    if (row.special < 0) measure_noise(row);
  }

  void measure_noise(PathRow& row) {
    if (row.spectrum.is_whole && field.linearise(row.y))
      stability_.measure_noise(row.spectrum, 10 * row.error + epsilon);
  }

  std::optional<Findings> inspect(const Path& /*path*/, PathRow& from, PathRow& to, bool forced) override {
    const Arc step(from, to);
    // A change of sign counts only above its error.
    if (from.spectrum.unstable() != to.spectrum.unstable()) measure_noise(from);
    if (from.spectrum.unstable() != to.spectrum.unstable() || from.spectrum.neutral() > to.spectrum.neutral())
      measure_noise(to);
    is_upright_ = (is_upright_ || step.length() > tolerance::nearby) && stands_still(from) && stands_still(to);
    if (is_upright_) {
      for (PathRow* end : {&from, &to}) leave_undecided(end->spectrum);
    }
    std::optional<std::vector<SpecialPoint>> points =
        is_upright_ ? std::vector<SpecialPoint>() : detector_.detect(from, to, forced);
    const bool may_have_leapt = to.orientation != from.orientation && step.length() > tolerance::polished;
    if (!points && (!forced || may_have_leapt)) return std::nullopt;
    if (!points) from.corner = to.corner = true;
    return Findings{points ? events_of(std::move(*points), step) : std::vector<Event>(), detector_.accept(from, to),
                    escape_along(step)};
  }

  /// Steps may fail to pass a multiple point. The arcs beyond it are then followed from there.
  Ending explain_stall(const CurvePoint& point) override {
    const auto is_here = [&](const SpecialPoint& other) {
      return other.kind == PointKind::branch && same_point(other.y, point.y, point.scale, tolerance::singular);
    };
    if (std::ranges::any_of(diagram_.points, is_here)) return {End::joined, "it ends at a branch point"};
    return Solutions::explain_stall(point);
  }

  bool is_held(const Vector& y) override { return is_on_branches(corrector_, diagram_.branches, y); }

 private:
  /// In order, and with a regular row between any two, which tells the stability there.
  std::vector<Event> events_of(std::vector<SpecialPoint> points, const Arc& arc) {
    std::ranges::sort(points, {}, [&](const SpecialPoint& point) { return arc.fraction_of(point.y); });
    std::vector<Event> events;
    for (SpecialPoint& point : points) {
      const double fraction = std::clamp(arc.fraction_of(point.y), 0.0, 1.0);
      if (!events.empty()) {
        const auto between = corrector_.point_at(arc, (arc.fraction_of(events.back().row.y) + fraction) / 2);
        if (between) events.push_back({.row = row_at(*between)});
      }
      if (double& value = point.y[field.states()]; std::abs(value) <= point.error) value = 0;
      PathRow row{{point.y, arc.from.scale, arc.direction(fraction), 1, point.position_error}, point.spectrum};
      row.slack = point.error;
      events.push_back({std::move(point), std::move(row)});
    }
    return events;
  }

  /// Far out, rounding can spoil the tangent long before the points; then the chord tells.
  std::optional<Ending> escape_along(const Arc& step) {
    if (auto far = has_escaped(field, step.to)) return far;
    return has_escaped(field, {step.to.y, step.to.scale, (step.to.y - step.from.y) / step.length()});
  }

  Stability& stability_;
  EquilibriumSystem& system_;
  const Diagram& diagram_;
  Corrector corrector_;
  Detector detector_;
  bool is_upright_ = false;
};

/// A regular point at or beside y: at a special point the test functions would start without a sign.
std::optional<PathRow> starting_row(Solutions& solutions, const Vector& y) {
  VectorField& field = solutions.field;
  solutions.begin({y});
  if (!field.linearise(y)) return std::nullopt;
  const Index p = field.states();
  Vector scale;
  field.scale(scale);
  Corrector corrector(solutions.system());
  // At a fold the branch has no component along the parameter.
  const Vector along = Vector::Unit(p + 1, p) * scale[p];
  Vector across = scale.cwiseProduct(Vector::LinSpaced(p + 1, off_middle, 1).normalized());
  for (const Index i : face_of(field, y)) across[i] = 0;
  constexpr double aside = tolerance::negligible;
  std::optional<PathRow> best;
  for (const auto& [direction, offset] :
       {std::pair(along, 0.0), {along, aside}, {along, -aside}, {across, aside}, {across, -aside}}) {
    CurvePoint point{y + offset * direction, scale};
    if (!corrector.correct(point, direction, tolerance::singular + 100 * std::abs(offset))) continue;
    if (offset == 0) point.y[p] = y[p];
    if (!field.contains(point.y, tolerance::on_edge)) continue;
    field.linearise(point.y);
    PathRow row = solutions.row_at(point);
    if (!best || row.spectrum.neutral() < best->spectrum.neutral()) best = std::move(row);
    if (best->spectrum.neutral() == 0) break;
  }
  return best;
}

/// A small closed curve turns, as a figure of it shows it, more sharply than in the unknowns' scale.
void round_out(Solutions& solutions, std::vector<PathRow>& rows) {
  constexpr std::size_t most_rows = 400;
  Vector least = rows[0].y, greatest = least;
  for (const PathRow& row : rows) {
    least = least.cwiseMin(row.y);
    greatest = greatest.cwiseMax(row.y);
  }
  const Vector extent = (greatest - least).cwiseMax(tolerance::no_share * rows[0].scale);
  Corrector corrector(solutions.system());
  for (std::size_t k = 0; k + 1 < rows.size() && rows.size() < most_rows;) {
    const auto heading = [&](const PathRow& row) { return Vector(row.tangent.cwiseQuotient(extent).normalized()); };
    const double bulge =
        (heading(rows[k + 1]) - heading(rows[k])).norm() * scaled_norm(rows[k + 1].y - rows[k].y, extent);
    const auto middle = bulge > 0.03 ? corrector.point_at(Arc(rows[k], rows[k + 1]), 0.5) : std::nullopt;
    if (!middle) {
      ++k;
      continue;
    }
    rows.insert(rows.begin() + static_cast<std::ptrdiff_t>(k) + 1, solutions.row_at(*middle));
  }
}

/// Whether an arc is on the branches, by points spread along it. Two branches may part only near one end, so it is new
/// if any two of those are; one alone may have been too near a singular point to tell.
bool is_held(Corrector& corrector, std::span<const PathRow> arc, std::span<const Branch> branches) {
  const std::size_t steps = arc.size() - 1, samples = std::max<std::size_t>(steps, 6);
  int strays = 0;
  for (std::size_t sample = 0; sample < samples && strays < 2; ++sample) {
    const double place =
        static_cast<double>(steps) * (static_cast<double>(sample) + near_middle) / static_cast<double>(samples);
    const auto k = static_cast<std::size_t>(place);
    const auto point = corrector.point_at(Arc(arc[k], arc[k + 1]), place - static_cast<double>(k));
    if (point && !is_on_branches(corrector, branches, point->y)) ++strays;
  }
  return strays < 2;
}

/// Whether a branch runs from this special point to this end of the range already. That needs no interpolation, which a
/// state that falls through many decades in one step can defeat.
bool ends_a_branch(const PathRow& joint, const PathRow& row, std::span<const Branch> branches) {
  const auto is_at = [&](const auto& inwards, const Ending& end) {
    const PathRow& last = inwards.front();
    const auto next = std::ranges::find_if(inwards, [](const PathRow& one) { return one.special >= 0; });
    return end.reason == End::range && next != inwards.end() && next->special == joint.special && row.special < 0 &&
           same_point(row.y, last.y, last.scale, tolerance::resolution);
  };
  return std::ranges::any_of(branches, [&](const Branch& branch) {
    return is_at(branch.rows, branch.ends[0]) ||
           is_at(std::ranges::subrange(branch.rows.rbegin(), branch.rows.rend()), branch.ends[1]);
  });
}

/// A diagram is a graph of arcs between special points and corners, each held once. Each run of new arcs is a branch.
void add_new_arcs(Corrector& corrector, const Path& path, std::vector<Branch>& branches) {
  const Ending joined{End::joined, "it meets a branch that was followed before"};
  const std::span<const PathRow> rows = path.rows;
  bool is_open = false;
  for (std::size_t first = 0, last = 1; last < rows.size(); ++last) {
    const bool is_joint = rows[last].special >= 0 || (rows[last].corner && rows[last - 1].corner);
    if (!is_joint && last + 1 < rows.size()) continue;
    const std::span<const PathRow> arc = rows.subspan(first, last + 1 - first);
    // A stub lies within the error of its joint, so it shares the fate of the arc before it.
    const bool is_stub =
        Arc(arc.front(), arc.back()).length() < tolerance::negligible && arc.size() < rows.size() && arc.size() <= 3;
    const bool shares_end =
        ends_a_branch(arc.back(), arc.front(), branches) || ends_a_branch(arc.front(), arc.back(), branches);
    const bool is_new = is_stub && first > 0 ? is_open : !shares_end && !is_held(corrector, arc, branches);
    if (is_new && !is_open) branches.push_back({{arc.front()}, {first == 0 ? path.ends[0] : joined, joined}});
    if (is_new) branches.back().rows.insert(branches.back().rows.end(), arc.begin() + 1, arc.end());
    if (is_new && last + 1 == rows.size()) branches.back().ends[1] = path.ends[1];
    is_open = is_new;
    first = last;
  }
  if (rows.size() == 1 && !is_on_branches(corrector, branches, rows[0].y)) branches.push_back(path);
}

}  // namespace

bool is_on_branches(Corrector& corrector, std::span<const Branch> branches, const Vector& y) {
  return std::ranges::any_of(branches, [&](const Branch& branch) {
    // A branch that runs off stands for all that is beyond its last row.
    const auto is_at = [&](const PathRow& row, const Ending& end) {
      const Index p = y.size() - 1;
      const bool runs_off = end.reason == End::unbounded &&
                            std::abs(y[p] - row.y[p]) < 10 * tolerance::singular * row.scale[p] &&
                            scaled_dot(y, row.y, row.scale) > 0.9 * scaled_dot(row.y, row.y, row.scale);
      return runs_off ||
             same_point(y, row.y, row.scale, end.reason == End::domain ? tolerance::singular : tolerance::on_edge);
    };
    return is_at(branch.rows.front(), branch.ends[0]) || is_at(branch.rows.back(), branch.ends[1]) ||
           passes_through(corrector, branch.rows, y);
  });
}

std::optional<int> add_branch(Stability& stability, EquilibriumSystem& system, const Vector& y,
                              std::span<const Section> sections, Diagram& diagram) {
  EquilibriumSolutions solutions(stability, system, diagram);
  std::vector<Branch>& branches = diagram.branches;
  const std::size_t first = branches.size();
  std::optional<PathRow> start = starting_row(solutions, y);
  if (start && start->spectrum.unstable() > 0) solutions.measure_noise(*start);
  Tracer tracer(solutions, diagram, sections, first + 1);
  if (start) tracer.run_both_ways(*start);
  if (start && tracer.path.ends[0].reason == End::closed) round_out(solutions, tracer.path.rows);
  system.hold({});
  if (!start) return std::nullopt;
  Corrector corrector(system);
  if (first == 0 &&
      std::ranges::none_of(tracer.path.ends, [](const Ending& end) { return end.reason == End::joined; })) {
    branches.push_back(std::move(tracer.path));
  } else {
    add_new_arcs(corrector, tracer.path, branches);
  }
  for (std::size_t b = first; b < branches.size(); ++b) {
    Branch& branch = branches[b];
    if (branch.rows.front().y[stability.field.states()] > branch.rows.back().y[stability.field.states()])
      branch.reverse();
    if (branch.ends[0].reason != branch.ends[1].reason) {
      for (Ending& end : branch.ends) end = end.reason == End::closed ? Ending{End::joined, "it meets itself"} : end;
    }
    audit(solutions, branch, b + 1, diagram.remarks);
  }
  return static_cast<int>(branches.size() - first);
}

}  // namespace bifold
