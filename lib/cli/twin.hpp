#pragma once

#include "cli/arguments.hpp"

namespace bifold::cli {

/// Start-up is most of a small run, so the program is linked statically, and such a program can load no module. For a
/// call that may need one, it is replaced by its dynamically linked twin. Returns if that is not needed or not there.
void hand_over_if_needed(const Invocation& call, char** words);

}  // namespace bifold::cli
