#pragma once

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// How a result that was read departs from the schema in a way that its users rely on; empty if it does not.
/// Tables and columns that are not known there are left alone, so that later versions may add some.
[[nodiscard]] std::string layout_fault(const Result& result);

}  // namespace bifold
