#pragma once

#include "bifold/results/study/request.hpp"
#include "bifold/workflows/analysis/document.hpp"

namespace bifold::analysis {

/// The sides of a `for_all`: NAME = [LO, HI], or [LO, HI, "log"]. Throws InputError.
[[nodiscard]] std::vector<Range> read_box(const Entry& for_all);

/// The corners of the box (64 of them at most), then a Latin hypercube of `count` points. Always the same.
[[nodiscard]] std::vector<std::vector<double>> sample_box(std::span<const Range> box, std::size_t count);

}  // namespace bifold::analysis
