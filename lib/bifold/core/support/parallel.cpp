#include "bifold/core/support/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace bifold {
namespace {

std::atomic<int> thread_limit = 0, running_workers = 0;

int usable_cores() {
#ifdef CPU_COUNT
  // A scheduler or taskset may grant only some of the machine's cores.
  if (cpu_set_t granted; sched_getaffinity(0, sizeof(granted), &granted) == 0) return CPU_COUNT(&granted);
#endif
  return std::max(static_cast<int>(std::thread::hardware_concurrency()), 1);
}

/// Threads beside the caller's.
int most_workers() {
  static const int cores = usable_cores();
  const int limit = thread_limit;
  return (limit > 0 ? std::min(limit, cores) : cores) - 1;
}

/// False if the limit is reached, or the system has no thread to give.
bool start_worker(std::vector<std::jthread>& workers, const std::function<bool()>& step) {
  int running = running_workers;
  if (running >= most_workers() || !running_workers.compare_exchange_strong(running, running + 1)) return false;
  try {
    workers.emplace_back([&step] {
      while (step()) continue;
      --running_workers;
    });
  } catch (const std::exception&) {
    --running_workers;
    return false;
  }
  return true;
}

}  // namespace

void limit_threads(int most) { thread_limit = most; }

int allowed_threads() { return 1 + std::max(most_workers() - running_workers, 0); }

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  std::atomic<std::size_t> next = 0, end = count;
  std::exception_ptr failure;
  std::mutex mutex;
  // One index at a time, as their costs can differ a thousandfold.
  const std::function<bool()> step = [&] {
    const std::size_t index = next.fetch_add(1, std::memory_order_relaxed);
    if (index >= end) return false;
    try {
      body(index);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (index < end) failure = std::current_exception();
      end = std::min<std::size_t>(end, index);
    }
    return true;
  };
  std::vector<std::jthread> workers;
  do {
    // Another loop may have set a thread free meanwhile.
    while (next + workers.size() + 1 < end && start_worker(workers, step)) continue;
  } while (step());
  workers.clear();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace bifold
