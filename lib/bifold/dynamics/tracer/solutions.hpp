#pragma once

#include <optional>

#include "bifold/core/continuation/driver.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Something on a step that is worth a row.
struct Event {
  std::optional<SpecialPoint> point;
  PathRow row;
  CurvePoint place;  ///< The same among the step's unknowns, if the row has others.
};

/// What a step holds, and what follows from it.
struct Findings {
  std::vector<Event> events;  ///< In order.
  double next_step = infinity;
  std::optional<Ending> ending;
  std::optional<Event> last;  ///< Beyond the step, where the path ends.
};

/// Why a step is not even looked at: the path ends before it, or else a shorter one is to be tried.
struct Objection {
  double next_step = infinity;
  std::optional<Ending> ending;
};

/// A kind of solution, as the Tracer needs to know it: its defining system, its spectrum, and its test functions.
class Solutions {
 public:
  struct Traits {
    const char* noun = "branch";
    StepLimits limits;
    /// Each is a point of the field, so that its features can be watched and any two rows make an arc.
    bool are_points = true;
    /// The system is regular beyond the box and on each side of a kink, so it is followed across them.
    bool pass_edges = false;
    int leaps = 0;  ///< How often a stalled path is tried again, from further back and with a longer step.
  };

  Solutions(VectorField& field, Traits traits) : field(field), traits(traits) {}
  virtual ~Solutions() = default;

  [[nodiscard]] virtual System& system() = 0;
  /// Before steps from a point, which may be far from the last.
  virtual void begin(const CurvePoint& /*point*/) {}

  // These three are called in turn for a step, with the system factored at its end.
  [[nodiscard]] virtual std::optional<Objection> object_to(const Arc& step, bool forced) = 0;
  [[nodiscard]] virtual PathRow row_at(const CurvePoint& point) = 0;
  /// Nothing if the step must be shortened. Otherwise it is accepted, and `path` is still without it.
  [[nodiscard]] virtual std::optional<Findings> inspect(const Path& path, PathRow& from, PathRow& to, bool forced) = 0;

  /// The row at a section that lies between two places, or just before the first.
  [[nodiscard]] virtual std::optional<PathRow> row_between(const CurvePoint& from, const CurvePoint& to,
                                                           Section section);
  /// Makes a row that lies at a section as exact as one that was asked for should be.
  virtual void mark(PathRow& row) { row.is_marked = true; }
  /// Whether an earlier path goes through y.
  [[nodiscard]] virtual bool is_held(const Vector& /*y*/) { return false; }

  /// The field's unknown that is bounded by this entry of the system's box.
  [[nodiscard]] virtual Index unknown_at(Index coordinate) const { return coordinate; }
  [[nodiscard]] virtual std::string describe(const Vector& y) const { return field.describe(y); }
  /// For a point from which no step could be taken.
  [[nodiscard]] virtual Ending explain_stall(const CurvePoint& point);
  /// For the first row of a path whose spectrum has failed.
  virtual void report_failure(const PathRow& row, Remarks& remarks);

  VectorField& field;
  const Traits traits;
};

}  // namespace bifold
