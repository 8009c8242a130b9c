#pragma once

#include "bifold/model/vector_field.hpp"
#include "bifold/results/schema/result.hpp"
#include "bifold/results/study/request.hpp"

namespace bifold {

/// The model with its domain narrowed to what `init` can reach, anywhere in the ranges.
[[nodiscard]] Model reachable_part(Model model, std::span<const Range> ranges = {});

/// If some of what was found lies where `init` cannot reach, and no finite domain asks for it: adds the column
/// `reachable` to the tables, `reachable_stable` to the intervals, and a note.
void mark_unreachable(VectorField& field, std::span<const Range> ranges, Result& result);

}  // namespace bifold
