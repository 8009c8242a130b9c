#pragma once

#include "bifold/dynamics/simulation/piecewise.hpp"
#include "bifold/dynamics/simulation/stepper.hpp"

namespace bifold {

struct Extreme {
  double value = not_a_number;
  double time = not_a_number;
};

struct Firing {
  std::size_t event = 0;  ///< Its place in Model::events.
  double time = 0;
};

/// A point is y = (x, t).
struct Trajectory {
  std::vector<Vector> samples;
  std::vector<Vector> events;            ///< Where each condition is first met; all NaN if it never is.
  std::vector<Firing> firings;           ///< Of the events that reset states.
  std::vector<Extreme> least, greatest;  ///< Of each state, and then of each quantity.
  /// The states, and the sizes to which their errors are relative, at even times that all runs share.
  std::vector<Vector> checkpoints, checkpoint_sizes;
  std::string failure;                       ///< Why it ends early, if it does.
  bool is_out_of_steps = false;              ///< That is why.
  double error = not_a_number;               ///< An estimate, relative to each state's size at the time.
  double doubtful_from = infinity;           ///< The time from which the error exceeds `doubtful_error`.
  std::vector<std::size_t> doubtful_events;  ///< Those on whose time two runs disagree by more than that.
};

constexpr double doubtful_error = 1e-3;

struct Schedule {
  double until = 1;
  std::optional<long> samples;  ///< That many even intervals; else the times are chosen to draw the curves well.
  bool every_step = false;      ///< The chosen times are the ends of the steps.
  long most_steps = 0;
};

/// Follows the stepper from the field's start, stopping at each switch.
[[nodiscard]] Trajectory follow(VectorField& field, const Piecewise& piecewise, Stepper& stepper,
                                const Schedule& schedule);

/// By CVODE, with the error estimated from a second run, and the tolerance tightened if that asks for it.
[[nodiscard]] Trajectory follow_accurately(VectorField& field, const Piecewise& piecewise, const Schedule& schedule);

}  // namespace bifold
