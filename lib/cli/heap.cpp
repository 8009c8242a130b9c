#include "cli/heap.hpp"

#include <cstdint>
#include <cstdlib>

#if defined(__GLIBC__) && defined(__linux__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

namespace bifold::cli {
namespace {

constexpr int megabyte = 1 << 20, huge_page = 2 * megabyte;

/// Skips to a boundary and asks for huge pages beyond it: one fault then does for 512. What is skipped is never
/// touched.
void start_on_huge_pages() {
  constexpr std::size_t header_room = 64;
  const std::size_t unused = mallinfo2().keepcost;
  char* const end = static_cast<char*>(sbrk(0));
  const std::size_t gap = huge_page - reinterpret_cast<std::uintptr_t>(end) % huge_page;
  mallopt(M_TOP_PAD, 24 * megabyte);
  [[maybe_unused]] static void* volatile const skipped = std::malloc(unused + gap - header_room);
  const std::ptrdiff_t gained = static_cast<char*>(sbrk(0)) - (end + gap);
  if (gained > 0) madvise(end + gap, gained, MADV_HUGEPAGE);
}

}  // namespace

void prepare_heap() {
  // Memory that is given back to the system is dear to get again.
  mallopt(M_TRIM_THRESHOLD, 64 * megabyte);
  mallopt(M_MMAP_THRESHOLD, 4 * megabyte);
  start_on_huge_pages();
  mallopt(M_TOP_PAD, megabyte);
}

}  // namespace bifold::cli

#else

void bifold::cli::prepare_heap() {}

#endif
