#pragma once

#include <functional>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// A table that need not fit into memory. Each call shows all its rows in order, as one or more tables of `block_rows`
/// rows; the last may have fewer, or none. No column holds arrays.
using Blocks = std::function<void(const std::function<void(const Table&)>&)>;

inline constexpr std::size_t block_rows = 2048;

}  // namespace bifold
