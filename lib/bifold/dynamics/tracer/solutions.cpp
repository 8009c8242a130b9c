#include "bifold/dynamics/tracer/solutions.hpp"

#include "bifold/dynamics/tracer/ending.hpp"

namespace bifold {

std::optional<PathRow> Solutions::row_between(const CurvePoint& from, const CurvePoint& to, Section section) {
  constexpr double reach = 0.05;
  const auto [unknown, value] = section;
  Corrector corrector(system());
  std::optional<CurvePoint> point = from;
  point->y[unknown] = value;
  if ((value - from.y[unknown]) * (value - to.y[unknown]) < 0) {
    point = corrector.point_where(Arc(from, to), unknown, value);
  } else if (!corrector.correct_holding(*point, unknown, reach)) {
    point.reset();
  }
  return point ? std::optional(row_at(*point)) : std::nullopt;
}

Ending Solutions::explain_stall(const CurvePoint& point) { return ending_of_stall(field, point); }

void Solutions::report_failure(const PathRow& /*row*/, Remarks& remarks) {
  remarks.fail("Some eigenvalues could not be computed, so special points may be missing.");
}

}  // namespace bifold
