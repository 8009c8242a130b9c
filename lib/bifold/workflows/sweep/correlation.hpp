#pragma once

#include "bifold/results/study/blocks.hpp"

namespace bifold::sweeping {

/// The table `correlations`: the partial rank correlation of each quantity with each parameter, over the samples that
/// have a value. `head` has the columns of the blocks, and `rows` is their total.
[[nodiscard]] Table rank_correlations(const Blocks& blocks, const Table& head, std::size_t rows);

}  // namespace bifold::sweeping
