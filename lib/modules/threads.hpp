#pragma once

#include <cstddef>

/// Calls step(context, k) for each k below `count`, on `threads` threads or, if that is 0, on all cores.
/// Returns 0, or 1 if the system's resources ran out.
extern "C" int bifold_parallel_for(std::size_t count, int threads, void (*step)(void*, std::size_t), void* context);
