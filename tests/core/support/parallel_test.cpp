#include "bifold/core/support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>
#include "catch.hpp"

namespace bifold {

TEST_CASE("parallel_for takes each index once, and throws on the exception of the lowest") {
  std::vector<std::atomic<int>> visits(1000);
  parallel_for(visits.size(), [&](std::size_t k) { ++visits[k]; });
  CHECK(std::ranges::all_of(visits, [](const auto& count) { return count == 1; }));
  const auto fail = [](std::size_t k) {
    if (k >= 400) throw std::runtime_error(std::to_string(k));
  };
  CHECK_THROWS_WITH(parallel_for(1000, fail), "400");
}

TEST_CASE("nested loops share one limit, use it up, and give it back") {
  const int cores = allowed_threads(), limit = GENERATE(1, 2, 3);
  limit_threads(limit);
  std::atomic<int> running = 0;
  std::vector<int> together(40);
  parallel_for(4, [&](std::size_t outer) {
    parallel_for(10, [&](std::size_t inner) {
      together[10 * outer + inner] = ++running;
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
      --running;
    });
  });
  CHECK(std::ranges::max(together) == std::min(limit, cores));
  CHECK(allowed_threads() == std::min(limit, cores));
  limit_threads(0);
}

}  // namespace bifold
