#pragma once

#include <map>

#include "bifold/results/schema/schema.hpp"
#include "bifold/workflows/compare/compare.hpp"
#include "bifold/workflows/compare/replay.hpp"

namespace bifold::comparing {

using Role = ColumnSchema::Role;

[[nodiscard]] Role role_of(const Column& column);

/// A number that differs.
struct Mismatch {
  std::string name;
  double first = 0, second = 0;
  double size = 0;  ///< Relative.
};

/// Keeps the larger of the two in `worst`.
void keep_worst(std::optional<Mismatch>& worst, std::optional<Mismatch> other);

struct Row {
  const Table* table = nullptr;
  std::size_t index = 0;

  [[nodiscard]] double number(std::string_view column) const { return table->number(column, index); }
  /// "p = 0.5, x = 1.2", with the first few positions.
  [[nodiscard]] std::string place(std::size_t most = 3) const;
  /// "stable", "unstable (2)" or "undecided".
  [[nodiscard]] std::string stability() const;
};

/// What two results are measured by: the tolerance, the sizes that count as 0, and the range that both cover.
class Tolerances {
 public:
  Tolerances(const Result& old, const Result& fresh, const Replay* replay, double tolerance);

  const double rtol;

  /// Near 0, a column's tolerance is relative to this.
  [[nodiscard]] double floor(const std::string& column) const;
  [[nodiscard]] double allowed(const std::string& column, double a, double b) const;
  /// Nothing if they agree, give or take `slack`. Two NaNs agree.
  [[nodiscard]] std::optional<Mismatch> mismatch(const Series& series, double a, double b, double slack = 0) const;
  /// Of the eigenvalues, in any order. `slack` has an entry for each of the second row's, or none.
  /// Where a row lists only some, the stable ones are left out.
  [[nodiscard]] std::optional<Mismatch> spectra(Row a, Row b, std::span<const double> slack = {}) const;

  struct Overlap {
    std::string column;
    double lower = 0, upper = 0;
    bool is_whole = true;  ///< Both results have this very range.
  };
  [[nodiscard]] const std::vector<Overlap>& overlaps() const { return overlaps_; }
  /// Whether both ranges hold the row, when widened by `margin` times the tolerance where they differ.
  [[nodiscard]] bool covers(Row row, double margin = 0) const;

 private:
  std::map<std::string, double> floors_;
  std::vector<Overlap> overlaps_;
  std::size_t whole_spectrum_;
};

/// "x 1.5 -> 1.6 (relative 0.06)"
[[nodiscard]] std::string written(const Mismatch& mismatch);

using Tables = std::vector<const Table*>;

/// Tables whose rows are separate things, such as special points.
void compare_rows(const Table& old, const Table& fresh, const Tolerances& tolerances, Comparison& comparison);

/// The samples of two sweeps, row by row.
void compare_samples(const Table& old, const Table& fresh, const Tolerances& tolerances, Comparison& comparison);

struct CurveSet {
  Tables curves;
  Replay* replay = nullptr;  ///< Not for curves in two parameters.
};

/// Groups of tables whose rows are points along curves.
void compare_curves(const CurveSet& old, const CurveSet& fresh, const Tolerances& tolerances, Comparison& comparison);

/// Families of periodic orbits.
void compare_cycles(const CurveSet& old, const CurveSet& fresh, const Tolerances& tolerances, Comparison& comparison);

/// Each holds one table, whose rows are times.
void compare_courses(const CurveSet& old, const CurveSet& fresh, const Tolerances& tolerances, Comparison& comparison);

}  // namespace bifold::comparing
