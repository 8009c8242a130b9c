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

enum class PointType { none, transcritical, pitchfork, multiple, degenerate };
enum class Criticality { none, supercritical, subcritical, degenerate };
/// What a family of orbits seems to tend to, where its period grows without bound.
enum class LimitKind { none, homoclinic, saddle_node, unknown };

[[nodiscard]] constexpr const char* name_of(PointType type) {
  return std::array{"", "transcritical", "pitchfork", "multiple", "degenerate"}[static_cast<std::size_t>(type)];
}
[[nodiscard]] constexpr const char* name_of(Criticality criticality) {
  return std::array{"", "supercritical", "subcritical", "degenerate"}[static_cast<std::size_t>(criticality)];
}
[[nodiscard]] constexpr const char* name_of(LimitKind kind) {
  return std::array{"", "homoclinic", "saddle_node", "unknown"}[static_cast<std::size_t>(kind)];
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
  PointType type = PointType::none;
  Criticality criticality = Criticality::none;
  std::vector<std::pair<std::string, double>> coefficients;  ///< Of its normal form.
  Matrix directions;  ///< At a branch point: the tangents of the two branches, or a basis of all that there may be.

  /// Whether just two branches cross there.
  [[nodiscard]] bool is_simple_crossing() const {
    return type == PointType::transcritical || type == PointType::pitchfork;
  }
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

/// A solution on a path. The unknowns of a periodic orbit are those of a Collocation, and its spectrum holds the
/// logarithms of its multipliers, without the trivial one.
struct PathRow : CurvePoint {
  Spectrum spectrum;
  int special = -1;        ///< Its place among the diagram's points, if it is one.
  bool corner = false;     ///< The path is not smooth between it and a neighbouring row.
  bool is_marked = false;  ///< It lies at a value that was asked for.
  double slack = 0;        ///< How far from such a value it may be, and still stand for it.
  /// On a curve, of the normal form: quadratic, or cubic for a pitchfork, or the first Lyapunov coefficient.
  double coefficient = not_a_number;
  double trivial_error = 0;  ///< Of an orbit: how far from 1 the trivial multiplier came out.
};

/// A value of an unknown, at which every path is to have a row.
struct Section {
  Index unknown = 0;
  double value = 0;

  [[nodiscard]] bool holds(const PathRow& row) const { return std::abs(row.y[unknown] - value) <= row.slack; }
};

struct Path {
  std::vector<PathRow> rows;  ///< Their tangents point towards the last.
  std::array<Ending, 2> ends;

  void reverse();
};

/// Equilibria in one parameter.
using Branch = Path;

/// Folds, branch points or Hopf points in two parameters. The last unknown of a Hopf curve is the frequency.
struct Curve : Path {
  PointKind kind = PointKind::fold;
  PointType type = PointType::none;
  Index multiplicity = 1;
};

/// Periodic orbits, from a Hopf point on, or from where they cross a family that exists at one value only.
struct CycleFamily : Path {
  Vector rest;  ///< The Hopf point, which decides the coordinates of the orbits.
  LimitKind limit = LimitKind::none;
  double limit_parameter = not_a_number;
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

}  // namespace bifold
