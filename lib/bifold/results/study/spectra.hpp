#pragma once

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// How many eigenvalues an equilibrium has: one for each state, less one for each conserved total. A row of a large
/// model lists fewer, namely the unstable ones and whichever stable ones its run came upon.
[[nodiscard]] inline std::size_t whole_spectrum_size(const Result& result) {
  const Table *values = result.find("values"), *totals = result.find("totals");
  const std::size_t states = values != nullptr ? values->series("states").size() : 0;
  return totals != nullptr ? states - std::min(states, totals->rows) : states;
}

}  // namespace bifold
