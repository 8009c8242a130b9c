#pragma once

namespace bifold::cli {

/// Tunes the C library's allocator for a program whose time goes into first touches of memory. Call it first of all.
void prepare_heap();

}  // namespace bifold::cli
