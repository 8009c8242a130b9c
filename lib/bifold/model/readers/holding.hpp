#pragma once

#include <vector>

#include "bifold/model/readers/reader.hpp"

namespace bifold {

/// Whether the overrides hold or vary t.
[[nodiscard]] bool holds_time(const Overrides& overrides);

/// The quantities that are to be held or varied, with their values at the start. Throws InputError.
[[nodiscard]] std::vector<HeldLet> held_lets(Model& model, const Overrides& overrides);

/// Holds states and the time, gives what is held its value, and leaves out events and counters, as far as the
/// overrides ask for it. The reader has made parameters of the held `let`s. Throws InputError.
void take_subsystem(Model& model, const Overrides& overrides);

}  // namespace bifold
