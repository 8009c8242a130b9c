#pragma once

#include <memory>
#include <optional>
#include <span>

#include "bifold/core/linear/vector.hpp"
#include "bifold/results/schema/result.hpp"

namespace bifold::comparing {

/// The model and the options that a result stores, to compute exactly what lies between its rows.
class Replay {
 public:
  /// Null if the stored model cannot be read, or does not fit the result.
  [[nodiscard]] static std::unique_ptr<Replay> of(const Result& result);
  ~Replay();

  /// The size below which a state is as good as 0, by its place among the states.
  [[nodiscard]] double floor(std::size_t state) const;

  // A point y of a branch is the states, then the parameter.

  /// The units of length in which the branches were followed. Nothing where the rates are undefined.
  [[nodiscard]] std::optional<Vector> scale_at(const Vector& y);
  /// The equilibrium that Newton's method reaches from y across the chord from `from` to `to`, as a table of one row.
  /// Its column `noise` tells how far each eigenvalue may be off.
  [[nodiscard]] std::optional<Table> across(const Vector& y, const Vector& from, const Vector& to, const Vector& scale);

  /// The trajectory, with a row for each of these times.
  [[nodiscard]] std::optional<Table> at_times(std::span<const double> times) const;

  /// The table `cycles_at` for these values of the first parameter.
  [[nodiscard]] std::optional<Table> orbits_at(std::span<const double> values) const;

 private:
  struct Work;
  explicit Replay(const Result& result);
  std::unique_ptr<Work> work_;
};

}  // namespace bifold::comparing
