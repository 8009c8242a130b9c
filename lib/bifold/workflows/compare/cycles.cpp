#include <algorithm>
#include <set>

#include "bifold/core/support/text.hpp"
#include "bifold/results/study/orbit_rows.hpp"
#include "bifold/workflows/compare/tolerances.hpp"

namespace bifold::comparing {
namespace {

/// Of each family, so many orbits are computed again for the other result.
constexpr std::size_t most_replayed_orbits = 200;
/// A family whose period is further off than this factor is another family.
constexpr double farthest_period = 1.25;
/// Relative to the range of the parameter.
constexpr double limit_error = 1e-5;

struct OrbitFinding {
  OrbitRow orbit;
  std::optional<Mismatch> mismatch;
  std::string other_stability;  ///< Empty if it is the same.
};

/// Beside a Hopf point a multiplier is 1 to within its error, even if another decides that the orbit is unstable.
bool is_undecided(OrbitRow orbit) {
  const Column* exponents = orbit.table->find("exponents");
  for (std::size_t k = 0; exponents != nullptr && !exponents->is_text && k < exponents->width(); ++k) {
    if (std::abs(exponents->at(orbit.row, k)) <= orbit.error({exponents, k})) return true;
  }
  return std::isnan(orbit.table->number("stable", orbit.row));
}

/// Looks for one result's orbits among the other's.
class Search {
 public:
  Search(const CurveSet& other, bool is_old, const Tolerances& tolerances, Comparison& comparison)
      : other_(other),
        is_old_(is_old),
        tolerances_(tolerances),
        range_(tolerances.overlaps().front()),
        comparison_(comparison) {}

  void look_for(const Tables& families) {
    std::vector<std::vector<OrbitRow>> shared;
    std::set<double> values;
    for (const Table* family : families) {
      check_limit(*family);
      for (const OrbitRow orbit : shared.emplace_back(shared_orbits(*family))) values.insert(orbit.parameter());
    }
    if (values.empty()) return;
    const std::optional<Table> exact =
        other_.replay != nullptr ? other_.replay->orbits_at(std::vector(values.begin(), values.end())) : std::nullopt;
    if (!exact) {
      comparison_.notes.emplace_back("A stored model cannot be run, so its periodic orbits are compared only roughly.");
      return;
    }
    for (const std::vector<OrbitRow>& orbits : shared) check_values(orbits, *exact);
  }

 private:
  [[nodiscard]] static std::string place(OrbitRow orbit) {
    return text("({}, period {:.7g})", Row{orbit.table, orbit.row}.place(1), orbit.period());
  }

  /// What is seen from both sides is told once.
  void report(Change change, const std::string& table, std::string description) {
    const auto is_told = [&](const Difference& told) {
      return told.change == change && told.table.starts_with("cycles/");
    };
    if (!is_old_ && change != Change::appeared && std::ranges::any_of(comparison_.differences, is_told)) return;
    comparison_.differences.push_back({change, table, std::move(description)});
  }

  [[nodiscard]] double scale(double parameter) const {
    return std::max(std::abs(parameter), range_.upper - range_.lower);
  }
  [[nodiscard]] double play(double parameter) const { return tolerances_.allowed(range_.column, parameter, parameter); }
  [[nodiscard]] double play(OrbitRow orbit) const {
    return play(orbit.parameter()) + orbit.drift(scale(orbit.parameter()));
  }
  [[nodiscard]] bool is_state(const std::string& name) const { return tolerances_.floor("states/" + name) > 0; }

  /// Whether a step of one of the other's families passes this way.
  [[nodiscard]] bool is_passed(OrbitRow orbit) const {
    const double p = orbit.parameter(), period = orbit.period(), room = play(orbit);
    return std::ranges::any_of(other_.curves, [&](const Table* family) {
      for (std::size_t row = 0; row < family->rows; ++row) {
        const OrbitRow a{family, row}, b{family, std::min(row + 1, family->rows - 1)};
        if (p >= std::min(a.parameter(), b.parameter()) - room && p <= std::max(a.parameter(), b.parameter()) + room &&
            period * farthest_period >= std::min(a.period(), b.period()) &&
            period <= farthest_period * std::max(a.period(), b.period())) {
          return true;
        }
      }
      return false;
    });
  }

  /// Reports the stretches that the other result lacks, and gives the orbits to be compared closely.
  std::vector<OrbitRow> shared_orbits(const Table& family) {
    std::vector<OrbitRow> shared, absent;
    const auto report_absent = [&] {
      if (absent.empty()) return;
      report(is_old_ ? Change::vanished : Change::appeared, family.name,
             text("from {} to {}", place(absent.front()), place(absent.back())));
      absent.clear();
    };
    for (OrbitRow orbit{&family}; orbit.row < family.rows; ++orbit.row) {
      if (family.number("point", orbit.row) > 0 || !tolerances_.covers({&family, orbit.row})) continue;
      const bool is_shared = is_passed(orbit);
      if (is_shared) report_absent();
      (is_shared ? shared : absent).push_back(orbit);
    }
    // How near a family gets to infinity, or to the edge of the domain, depends on the steps.
    const auto& ends = family.attributes.get<std::vector<std::string>>("ends");
    if (shared.empty() || ends.empty() || (ends.back() != "unbounded" && ends.back() != "domain")) report_absent();
    std::vector<OrbitRow> chosen(std::min(shared.size(), most_replayed_orbits));
    for (std::size_t k = 0; k < chosen.size(); ++k) chosen[k] = shared[k * shared.size() / chosen.size()];
    return chosen;
  }

  /// An orbit may slide along its family by the tolerance of the parameter.
  [[nodiscard]] OrbitFinding against(OrbitRow own, OrbitRow other) const {
    OrbitFinding finding{own};
    const double slide = play(own) + other.drift(scale(own.parameter()));
    for (const Column& column : own.table->columns) {
      const std::string& name = column.name;
      const bool is_extreme = name.starts_with("min/") || name.starts_with("max/");
      // Quantities follow from the states, and their errors are not known.
      if (is_extreme ? !is_state(name.substr(4)) : name != "period" && name != "exponents") continue;
      const Column* theirs = other.table->find(name);
      if (column.is_text || theirs == nullptr || theirs->is_text || theirs->extents != column.extents) continue;
      for (std::size_t k = 0; k < column.width(); ++k) {
        const Series a{&column, k}, b{theirs, k};
        if (std::isnan(a[own.row] + b[other.row])) continue;
        const double slack = own.error(a) + other.error(b) + own.steepness(a) * slide;
        std::optional<Mismatch> found = tolerances_.mismatch(a, a[own.row], b[other.row], slack);
        if (found && is_extreme) found->name = text("{} {}", name.substr(0, 3), found->name);
        keep_worst(finding.mismatch, found);
      }
    }
    const std::string ours = Row{own.table, own.row}.stability(), theirs = Row{other.table, other.row}.stability();
    if (ours != theirs && !is_undecided(own) && !is_undecided(other)) finding.other_stability = theirs;
    return finding;
  }

  /// Whether sliding by the tolerance could take the orbit past a special point.
  [[nodiscard]] bool is_beside_point(OrbitRow own) const {
    for (OrbitRow other{own.table}; other.row < own.table->rows; ++other.row) {
      if (own.table->number("point", other.row) > 0 && std::abs(other.parameter() - own.parameter()) <= play(own))
        return true;
    }
    return false;
  }

  void check_values(const std::vector<OrbitRow>& orbits, const Table& exact) {
    const auto distance = [](const OrbitFinding& finding) {
      return std::pair(finding.mismatch ? finding.mismatch->size : 0, finding.other_stability.size());
    };
    std::vector<OrbitFinding> changed, turned;
    for (const OrbitRow own : orbits) {
      if (is_beside_point(own)) continue;
      std::optional<OrbitFinding> nearest;
      for (OrbitRow other{&exact}; other.row < exact.rows; ++other.row) {
        if (std::abs(other.parameter() - own.parameter()) > 1e-6 * play(own.parameter())) continue;
        if (OrbitFinding finding = against(own, other); !nearest || distance(finding) < distance(*nearest))
          nearest = std::move(finding);
      }
      if (nearest && nearest->mismatch) changed.push_back(*nearest);
      if (nearest && !nearest->other_stability.empty()) turned.push_back(*nearest);
    }
    const auto extent = [&](const std::vector<OrbitFinding>& all) {
      return text("from {} to {}", place(all.front().orbit), place(all.back().orbit));
    };
    if (!turned.empty()) {
      const auto& [orbit, mismatch, other] = turned.front();
      const std::string own = Row{orbit.table, orbit.row}.stability();
      report(Change::stability, orbit.table->name,
             text("{} -> {} {}", is_old_ ? own : other, is_old_ ? other : own, extent(turned)));
    }
    if (changed.empty()) return;
    const OrbitFinding& typical = changed[changed.size() / 2];
    Mismatch example = typical.mismatch.value_or(Mismatch{});
    if (!is_old_) std::swap(example.first, example.second);
    report(Change::changed, typical.orbit.table->name,
           text("{}; at {}: {}", extent(changed), place(typical.orbit), written(example)));
  }

  void check_limit(const Table& family) {
    const auto& limit = family.attributes.get<std::string>("limit");
    const double p = family.attributes.get<double>("limit_parameter");
    const double room = play(p) + limit_error * scale(p);
    if (limit.empty() || limit == "unknown" || other_.curves.empty()) return;
    // Near the edge of its range, a family may stop before its limit shows.
    const auto is_same = [&](const Table* other) {
      if (!other->attributes.contains("limit"))
        return other->rows > 0 && std::abs(OrbitRow{other, other->rows - 1}.parameter() - p) <= room;
      return other->attributes.get<std::string>("limit") == limit &&
             std::abs(other->attributes.get<double>("limit_parameter") - p) <= room;
    };
    if (p < range_.lower || p > range_.upper || std::ranges::any_of(other_.curves, is_same)) return;
    report(is_old_ ? Change::vanished : Change::appeared, family.name, text("the {} limit at {:.7g}", limit, p));
  }

  const CurveSet& other_;
  bool is_old_;
  const Tolerances& tolerances_;
  const Tolerances::Overlap& range_;
  Comparison& comparison_;
};

}  // namespace

void compare_cycles(const CurveSet& old, const CurveSet& fresh, const Tolerances& tolerances, Comparison& comparison) {
  if (tolerances.overlaps().empty()) return;
  Search(fresh, true, tolerances, comparison).look_for(old.curves);
  Search(old, false, tolerances, comparison).look_for(fresh.curves);
}

}  // namespace bifold::comparing
