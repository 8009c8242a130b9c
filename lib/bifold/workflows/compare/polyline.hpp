#pragma once

#include "bifold/workflows/compare/tolerances.hpp"

namespace bifold::comparing {

/// The rows of a table as points: its states, then its parameters.
struct Polyline {
  const Table* table = nullptr;
  std::vector<Vector> points;
};

/// One point for each row, from the named columns; NaN for a column that the table lacks.
[[nodiscard]] Polyline polyline_of(const Table& table, std::span<const Column* const> coordinates);

/// Where a point lies beside the chord between two neighbouring rows. Lengths are in the scale of the search.
struct Foot {
  const Polyline* line = nullptr;
  std::size_t from = 0, to = 0;
  double fraction = 0;  ///< Of the chord; outside [0, 1] if the point lies beyond it.
  double distance = 0;
  double length = 0;

  [[nodiscard]] bool is_past_end() const;
};

/// The nearest chords, the nearest first.
[[nodiscard]] std::vector<Foot> nearest_chords(std::span<const Polyline> lines, const Vector& y, const Vector& scale,
                                               std::size_t most);

struct Interpolated {
  double value = 0, error = 0;
};

/// A column of the foot's table, by the parabolas through the chord's ends and the row on either side.
class Interpolation {
 public:
  Interpolation(const Foot& foot, const Vector& scale);

  [[nodiscard]] Interpolated operator()(const Series& series) const;

 private:
  Foot foot_;
  std::vector<std::pair<std::size_t, double>> neighbours_;  ///< Rows, each with its place along the chord.
};

}  // namespace bifold::comparing
