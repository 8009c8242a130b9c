#pragma once

#include <string>
#include <vector>

#include "bifold/readers/reader.hpp"

namespace bifold {

enum class Command { info, equilibria, diagram };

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

/// One computation. The command line, analysis files and sweeps all build this.
struct Request {
  Command command = Command::equilibria;
  std::string model;  ///< The path of the model file.
  Overrides overrides;
  std::vector<Range> vary;
  std::vector<Mark> at;
  bool from_init = false;
};

}  // namespace bifold
