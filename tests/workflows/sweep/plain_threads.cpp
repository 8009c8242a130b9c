// Stands in for modules/threads.cpp under the thread sanitiser, which cannot see how oneTBB's binary synchronises.

#include <atomic>
#include <thread>
#include <vector>

#include "modules/threads.hpp"

extern "C" int bifold_parallel_for(std::size_t count, int threads, void (*step)(void*, std::size_t), void* context) {
  std::atomic<std::size_t> next = 0;
  // Relaxed, so that taking an index orders nothing and hides no race.
  const auto work = [&] {
    for (std::size_t k = 0; (k = next.fetch_add(1, std::memory_order_relaxed)) < count;) step(context, k);
  };
  std::vector<std::jthread> helpers(threads > 0 ? threads - 1 : 3);
  for (std::jthread& helper : helpers) helper = std::jthread(work);
  work();
  return 0;
}
