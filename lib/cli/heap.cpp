#include "cli/heap.hpp"

#include <cstdint>
#include <cstdlib>
#include <new>

#if defined(__GLIBC__) && defined(__linux__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33) && !defined(BIFOLD_SANITISED)

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

namespace bifold::cli {
namespace {

constexpr int megabyte = 1 << 20, huge_page = 2 * megabyte, least_mapped = 4 * megabyte;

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
  mallopt(M_MMAP_THRESHOLD, least_mapped);
  start_on_huge_pages();
  mallopt(M_TOP_PAD, megabyte);
}

}  // namespace bifold::cli

// A large block is mapped apart from the heap, and must ask for its own huge pages.
void* operator new(std::size_t size) {
  auto* const block = static_cast<char*>(std::malloc(size));
  if (block == nullptr) throw std::bad_alloc();
  if (size >= bifold::cli::least_mapped) {
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(block) % static_cast<std::size_t>(getpagesize());
    madvise(block - offset, size + offset, MADV_HUGEPAGE);
  }
  return block;
}

void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { std::free(block); }

#else

void bifold::cli::prepare_heap() {}

#endif
