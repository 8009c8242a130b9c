#pragma once

#include <array>
#include <string>
#include <vector>

#include "bifold/core/continuation/system.hpp"
#include "bifold/core/linear/spectrum.hpp"

namespace bifold {

struct Equilibrium {
  Vector y;  ///< The states, then the varied parameters.
  Spectrum spectrum;
  double error = 0;  ///< Relative to the states' sizes.
};

/// A continuum of equilibria.
struct Continuum {
  Vector member;
  Index dimension = 1;
  std::vector<Index> moving;  ///< The states that change within it.
};

enum class PointKind {
  fold,
  branch,
  hopf,
  cusp,
  bogdanov_takens,
  generalized_hopf,
  zero_hopf,
  double_hopf,
  degenerate_branch,  ///< Where forward turns to backward, or a pitchfork changes its criticality.
  cycle_fold,
  cycle_branch,
  period_doubling,
  torus,
};

[[nodiscard]] constexpr const char* name_of(PointKind kind) {
  return std::array{"fold",       "branch",          "hopf",
                    "cusp",       "bogdanov_takens", "generalized_hopf",
                    "zero_hopf",  "double_hopf",     "degenerate_branch",
                    "cycle_fold", "cycle_branch",    "period_doubling",
                    "torus"}[static_cast<std::size_t>(kind)];
}

struct SpecialPoint {
  PointKind kind = PointKind::fold;
  Vector y;
  Vector scale;
  Spectrum spectrum;
  double error = 0;           ///< Of the first parameter.
  double position_error = 0;  ///< Of the whole point, in its scale.
  double frequency = not_a_number;
  double second_frequency = not_a_number;  ///< The lower one, at a double Hopf point.
  double period = not_a_number;
  std::string type;
  std::string criticality;
  std::vector<std::pair<std::string, double>> coefficients;  ///< Of its normal form.
  Matrix directions;  ///< At a branch point: the tangents of the two branches, or a basis of all that there may be.
};

enum class End { range, domain, closed, joined, unbounded, point_limit, no_convergence };

[[nodiscard]] constexpr const char* name_of(End end) {
  return std::array{
      "range", "domain", "closed", "joined", "unbounded", "point_limit", "no_convergence"}[static_cast<std::size_t>(
      end)];
}

struct Ending {
  End reason = End::no_convergence;
  std::string note;  ///< In the model's own names.

  [[nodiscard]] bool is_failure() const { return reason == End::point_limit || reason == End::no_convergence; }
};

struct BranchRow : CurvePoint {
  Spectrum spectrum;
  int special = -1;     ///< Its place among the diagram's points, if it is one.
  bool corner = false;  ///< The rates have a kink between it and a neighbouring row.
};

struct Branch {
  std::vector<BranchRow> rows;  ///< Their tangents point towards the last.
  std::array<Ending, 2> ends;
};

struct CurveRow : BranchRow {
  /// Of the normal form: quadratic, or cubic for a pitchfork, or the first Lyapunov coefficient.
  double coefficient = not_a_number;
};

/// Folds, branch points or Hopf points in two parameters. The last unknown of a Hopf curve is the frequency.
struct Curve {
  PointKind kind = PointKind::fold;
  std::string type;  ///< As of a special point.
  Index multiplicity = 1;
  std::vector<CurveRow> rows;
  std::array<Ending, 2> ends;
};

/// A periodic orbit. Its unknowns are those of a Collocation, and its spectrum holds the logarithms of its multipliers,
/// without the trivial one.
struct CycleRow : BranchRow {
  double trivial_error = 0;  ///< How far from 1 the trivial multiplier came out.
  bool is_marked = false;
};

struct CycleFamily {
  std::vector<CycleRow> rows;  ///< From a Hopf point on.
  std::array<Ending, 2> ends;
  std::string limit;                      ///< Where the period grows without bound: what the orbits seem to tend to,
  double limit_parameter = not_a_number;  ///< and where.
};

/// What went amiss or should be known.
struct Remarks {
  std::vector<std::string> notes;
  std::string search;
  bool partial = false;

  void note(std::string sentence) {
    if (std::ranges::count(notes, sentence) == 0) notes.push_back(std::move(sentence));
  }
  void fail(std::string sentence) {
    partial = true;
    note(std::move(sentence));
  }
};

struct Diagram {
  std::vector<Branch> branches;
  std::vector<Curve> curves;
  std::vector<CycleFamily> cycles;
  std::vector<SpecialPoint> points;
  std::vector<Continuum> families;
  Remarks remarks;
};

/// Puts the points in ascending order of the unknown `p`, the first parameter.
void sort_points(Diagram& diagram, Index p);

/// Turns a path round.
template <typename Row>
void reverse(std::vector<Row>& rows) {
  std::ranges::reverse(rows);
  for (Row& row : rows) row.reverse();
}

}  // namespace bifold
