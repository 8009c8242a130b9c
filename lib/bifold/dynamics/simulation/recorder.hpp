#pragma once

#include "bifold/dynamics/simulation/trajectory.hpp"

namespace bifold {

/// All that is watched along a trajectory, at one time. Piecewise::readings gives the order.
struct Reading {
  Vector y, values, slopes;

  [[nodiscard]] double time() const { return y[y.size() - 1]; }
};

/// Takes readings within a stepper's last step, with the modes held.
class Gauge {
 public:
  Gauge(const Piecewise& piecewise, Stepper& stepper, Index states);

  void hold(std::span<const double> fixed) { evaluator_.emplace(tape_, fixed); }
  /// At reading.y, with the velocity that was last met.
  void evaluate(Reading& reading);
  void read(double t, Reading& reading);
  /// The time between two readings at which the slope of a value changes sign, given that it does.
  [[nodiscard]] double turning_time(Index value, const Reading& from, const Reading& to);
  [[nodiscard]] const Vector& sizes() const { return stepper_.sizes(); }

 private:
  const Tape& tape_;
  Stepper& stepper_;
  std::optional<Evaluator> evaluator_;
  Vector velocity_;
  Reading trial_;
};

/// Keeps the samples, checkpoints and extremes of a trajectory.
class Recorder {
 public:
  /// `curves` counts the states and the quantities.
  Recorder(Trajectory& trajectory, Gauge& gauge, const Schedule& schedule, Index curves);

  /// The start, or the far side of a switch.
  void add_corner(const Reading& reading);
  /// A smooth stretch within the last step.
  void add_stretch(const Reading& from, const Reading& to);
  /// Keeps this point, unless the samples are evenly spaced.
  void add_landmark(const Reading& reading);

 private:
  template <typename PointAt>
  void add_even_times(double reached, const PointAt& point_at);
  void add_value(Index curve, double value, double time);
  void add_turn(Index curve, const Reading& from, const Reading& to);
  [[nodiscard]] bool has_bent(const Reading& reading) const;

  Trajectory& trajectory_;
  Gauge& gauge_;
  Schedule schedule_;
  Index curves_;
  Reading kept_, between_;
  double least_spacing_ = 0;
};

/// No step is longer than this fraction of the run, and checkpoints are as far apart.
constexpr long least_steps = 256;

}  // namespace bifold
