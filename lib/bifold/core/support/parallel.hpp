#pragma once

#include <functional>

namespace bifold {

/// For the whole process: the caller and all that parallel_for starts, nested or not, are at most so many threads.
/// There is never more than one for each core, and that is also the limit until one is set, or if `most` is 0.
void limit_threads(int most);

/// How many threads a parallel_for would get just now, the caller's among them: 1 inside a loop that has them all.
[[nodiscard]] int allowed_threads();

/// Calls body(0), ..., body(count - 1), on as many threads as are allowed; with one, in that order. No thread outlives
/// the call. After an exception no later index is begun, and that of the lowest index is thrown on.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

}  // namespace bifold
