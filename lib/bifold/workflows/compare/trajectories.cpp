#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/workflows/compare/tolerances.hpp"

namespace bifold::comparing {
namespace {

/// Of the times that only one trajectory has, so many are computed for the other.
constexpr std::size_t most_replayed = 100;

struct Findings {
  std::optional<Mismatch> worst;
  double worst_time = 0, first_time = infinity;
};

class CourseCheck {
 public:
  CourseCheck(const Tolerances& tolerances, double error) : tolerances_(tolerances), error_(error) {}

  /// Compares the rows of `own` with the other trajectory at the same times. False if some could not be computed.
  bool follow(const Table& own, const CurveSet& other, bool is_old) {
    const Table& theirs = *other.curves.front();
    std::map<double, std::size_t> their_rows;
    for (std::size_t row = 0; row < theirs.rows; ++row) {
      if (const double time = theirs.number("t", row); !std::isnan(time)) their_rows.emplace(time, row);
    }
    std::vector<std::size_t> unshared;
    for (std::size_t row = 0; row < own.rows; ++row) {
      if (!tolerances_.covers({&own, row})) continue;
      if (const auto same = their_rows.find(own.number("t", row)); same == their_rows.end()) {
        unshared.push_back(row);
      } else {
        check({&own, row}, {&theirs, same->second}, is_old);
      }
    }
    if (unshared.empty()) return true;
    std::vector<std::size_t> rows(std::min(unshared.size(), most_replayed));
    std::vector<double> times(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
      rows[k] = unshared[(2 * k + 1) * unshared.size() / (2 * rows.size())];
      times[k] = own.number("t", rows[k]);
    }
    const std::optional<Table> exact = other.replay != nullptr ? other.replay->at_times(times) : std::nullopt;
    for (std::size_t k = 0; exact && k < rows.size(); ++k) {
      if (!std::isnan(exact->number("t", k))) check({&own, rows[k]}, {&*exact, k}, is_old);
    }
    return exact.has_value();
  }

  Findings findings;

 private:
  void check(Row own, Row other, bool is_old) {
    const std::size_t before = own.index - (own.index > 0 ? 1 : 0),
                      after = std::min(own.index + 1, own.table->rows - 1);
    const double time = own.number("t"), span = own.table->number("t", after) - own.table->number("t", before);
    for (const Column& column : own.table->columns) {
      const Column* theirs = other.table->find(column.name);
      if (column.is_text || theirs == nullptr || theirs->is_text || theirs->extents != column.extents) continue;
      for (std::size_t k = 0; k < column.width(); ++k) {
        const double a = column.at(own.index, k), b = theirs->at(other.index, k);
        // The integrator's error, and what a shift in time by the tolerance does: a passage through 0 needs that.
        const double rise = std::abs(column.at(after, k) - a) + std::abs(a - column.at(before, k));
        const double slack = error_ * (std::abs(a) + rise) + tolerances_.rtol * rise * std::fmin(time / span, 1.0);
        const auto found = tolerances_.mismatch({&column, k}, is_old ? a : b, is_old ? b : a, slack);
        if (!found) continue;
        findings.first_time = std::min(findings.first_time, time);
        if (!findings.worst || found->size > findings.worst->size) findings.worst_time = time;
        keep_worst(findings.worst, found);
      }
    }
  }

  const Tolerances& tolerances_;
  double error_;
};

}  // namespace

void compare_courses(const CurveSet& old, const CurveSet& fresh, const Tolerances& tolerances, Comparison& comparison) {
  const Table &before = *old.curves.front(), &after = *fresh.curves.front();
  CourseCheck check(tolerances, 2 * (before.attributes.get<double>("error") + after.attributes.get<double>("error")));
  const bool forth = check.follow(before, fresh, true), back = check.follow(after, old, false);
  if (!forth || !back) comparison.notes.emplace_back("A stored model cannot be run, so some times are left out.");
  const auto& [worst, worst_time, first_time] = check.findings;
  if (!worst) return;
  comparison.differences.push_back(
      {Change::changed, before.name,
       text("from t = {:.7g}; most at t = {:.7g}: {}", first_time, worst_time, written(*worst))});
}

}  // namespace bifold::comparing
