#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bifold/model/readers/reader.hpp"

namespace bifold {

enum class Command { info, equilibria, diagram, r0, simulate, derive };

enum class Method { cvode, rk4, euler };

/// --vary P=LO:HI[:log]
struct Range {
  std::string parameter;
  double lower = 0;
  double upper = 1;
  bool logarithmic = false;
};

/// --at P=VALUE
struct Mark {
  std::string parameter;
  double value = 0;
};

/// How a trajectory is computed.
struct SimulationOptions {
  std::optional<double> until;
  std::optional<long> samples;  ///< That many even intervals; else the times are chosen to draw the curves well.
  Method method = Method::cvode;
  std::optional<double> step;  ///< Of rk4 and euler.
  std::vector<Setting> when;   ///< Named conditions, for the time at which each is first met.
};

/// One computation. The command line, analysis files and sweeps all build this.
struct Request {
  Command command = Command::equilibria;
  std::string model;  ///< The path of the model file.
  Overrides overrides;
  std::vector<Range> vary;
  std::vector<Mark> at;
  bool from_init = false;
  bool prove = false;
  bool cycles = false;
  SimulationOptions simulation;
  bool reachable = false;
  std::string solve_for;  ///< The parameter for which `derive` solves the conditions of special points.

  /// The overrides, with what the command needs of the reading.
  [[nodiscard]] Overrides reading() const {
    Overrides all = overrides;
    for (const Range& range : vary) all.varied.push_back(range.parameter);
    if (!solve_for.empty()) all.varied.push_back(solve_for);
    all.between_events = command != Command::simulate;
    return all;
  }
};

}  // namespace bifold
