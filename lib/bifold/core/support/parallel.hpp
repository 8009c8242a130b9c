#pragma once

#include <functional>
#include <string>

namespace bifold {

/// Calls body(0), ..., body(count - 1) in any order, on up to `threads` threads; 0 is one for each core. After an
/// exception no later index is begun, and that of the lowest index is thrown on.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body, int threads = 0);

/// Why parallel_for has only one thread; empty if it has more.
[[nodiscard]] const std::string& threads_failure();

}  // namespace bifold
