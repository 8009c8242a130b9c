#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "bifold/support/error.hpp"

namespace bifold::fuzzing {

inline void require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

/// Gives the bytes to `read`, which may refuse them only by an InputError that names the file.
template <typename Read>
int feed(const std::uint8_t* data, std::size_t size, const std::string& path, Read read) {
  try {
    read(std::string(data, data + size), path);
  } catch (const InputError& error) {
    require(std::string_view(error.what()).starts_with(path), "a refusal names the file");
  }
  return 0;
}

}  // namespace bifold::fuzzing
