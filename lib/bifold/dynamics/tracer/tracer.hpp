#pragma once

#include "bifold/dynamics/tracer/solutions.hpp"

namespace bifold {

/// Follows one path, and does what all kinds need: it stops at the box's edges, keeps steps within the features of the
/// rates, turns corners, notices a loop or an arc that is held already, puts a row at each section, and enters each
/// special point in the diagram once.
class Tracer final : private Monitor {
 public:
  /// `number` is the path's, for messages. The sections are of the system's unknowns.
  Tracer(Solutions& solutions, Diagram& diagram, std::span<const Section> sections, std::size_t number);

  /// Goes on from a regular row along its tangent, after the rows that there are, and sets the path's last end.
  void run(const PathRow& start);
  /// The same in both senses.
  void run_both_ways(const PathRow& start);
  /// Adds a row at each section between the last row and this place.
  void mark_up_to(const CurvePoint& place);
  /// Adds an event's row. False if it is outside the box; the path then ends at the edge.
  bool append(Event event);

  Path path;

 private:
  /// The start of the last step that was not short.
  struct Foothold {
    PathRow row;
    std::size_t rows = 0;
    double step = 0;
  };

  StepVerdict review(const Arc& step, bool forced) override;
  StepVerdict end_with(Ending ending);
  [[nodiscard]] std::optional<CurvePoint> point_on_edge(const Arc& arc, Exit& exit);
  void land(const CurvePoint& outside, Exit exit);
  [[nodiscard]] bool closes(const Arc& step);
  [[nodiscard]] bool retraces(const CurvePoint& point);
  [[nodiscard]] bool kink_is_ahead(const CurvePoint& point);
  [[nodiscard]] bool turn_corner(CurvePoint& point);

  Solutions& solutions_;
  VectorField& field_;
  Diagram& diagram_;
  std::span<const Section> sections_;
  std::size_t number_, first_row_ = 0;
  Corrector corrector_;
  PathRow start_, last_;  ///< Of this run, and the last step's end.
  CurvePoint place_;      ///< Of the last row, among the present step's unknowns.
  Vector features_, next_features_;
  std::optional<Foothold> foothold_;
  std::optional<Vector> junction_;  ///< A known point or a corner just passed, beyond which the way may be held.
  bool has_stepped_aside_ = false, has_met_kink_ = false;
};

/// Whether a path whose rows make arcs goes through y.
[[nodiscard]] bool passes_through(Corrector& corrector, std::span<const PathRow> rows, const Vector& y);

/// The place among the points of one that is the same; their number if there is none.
[[nodiscard]] int place_among(const std::vector<SpecialPoint>& points, const SpecialPoint& point);

/// Remarks on a path's failed ends and spectra, and on any change of stability without a special point or a corner.
void audit(Solutions& solutions, const Path& path, std::size_t number, Remarks& remarks);

}  // namespace bifold
