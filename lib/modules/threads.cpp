#include "modules/threads.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

extern "C" int bifold_parallel_for(std::size_t count, int threads, void (*step)(void*, std::size_t),
                                   void* context) try {
  const int cores = tbb::info::default_concurrency();
  // One index at a time, as their costs can differ a thousandfold.
  tbb::task_arena(threads > 0 ? std::min(threads, cores) : cores).execute([&] {
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t k) { step(context, k); }, tbb::simple_partitioner());
  });
  return 0;
} catch (...) {
  return 1;
}
