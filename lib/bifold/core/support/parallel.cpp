#include "bifold/core/support/parallel.hpp"

#include <atomic>
#include <exception>
#include <mutex>

#include "bifold/core/support/module.hpp"
#include "modules/threads.hpp"

namespace bifold {
namespace {

struct Threads {
  Module module{"threads"};
  decltype(bifold_parallel_for)* loop = module.function<decltype(bifold_parallel_for)>("bifold_parallel_for");
};

const Threads& loaded() {
  static const Threads threads;
  return threads;
}

/// No exception may cross the module, which has its own C++ runtime.
struct Loop {
  const std::function<void(std::size_t)>& body;
  std::atomic<std::size_t> end;
  std::exception_ptr failure;
  std::mutex mutex;

  static void step(void* context, std::size_t index) noexcept {
    Loop& loop = *static_cast<Loop*>(context);
    try {
      if (index < loop.end) loop.body(index);
    } catch (...) {
      const std::lock_guard lock(loop.mutex);
      if (index >= loop.end) return;
      loop.end = index;
      loop.failure = std::current_exception();
    }
  }
};

}  // namespace

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body, int threads) {
  if (threads == 1 || count < 2 || loaded().loop == nullptr) {
    for (std::size_t index = 0; index < count; ++index) body(index);
    return;
  }
  Loop loop{body, count};
  if (loaded().loop(count, threads, Loop::step, &loop) != 0) throw std::bad_alloc();
  if (loop.failure) std::rethrow_exception(loop.failure);
}

const std::string& threads_failure() { return loaded().module.failure(); }

}  // namespace bifold
