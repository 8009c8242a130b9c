#pragma once

#include <optional>

#include "bifold/results/schema/result.hpp"

// For readers of the tables of periodic orbits: where an orbit is, and how good its numbers are.

namespace bifold {

/// A row of `cycles/K` or of `cycles_at`.
struct OrbitRow {
  const Table* table = nullptr;
  std::size_t row = 0;

  [[nodiscard]] double parameter() const;
  [[nodiscard]] double period() const { return table->number("period", row); }
  /// The error that the method is held to: of the period, an extreme or an exponent.
  [[nodiscard]] double error(const Series& series) const;
  /// How far the parameter may be from that of the true orbit like this one. `scale` is the parameter's.
  [[nodiscard]] double drift(double scale) const;
  /// Of a row of a family: how fast the series changes with the parameter, towards the steeper neighbour.
  [[nodiscard]] double steepness(const Series& series) const;
};

/// Whether this row is a special point of periodic orbits. Its states are then only some point of the orbit.
[[nodiscard]] bool is_cycle_point(const Table& table, std::size_t row);

/// The row of a family that a row of `points`, of `cycles_at` or of a family stands for.
[[nodiscard]] std::optional<OrbitRow> on_family(const Result& result, const Table& table, std::size_t row);

}  // namespace bifold
