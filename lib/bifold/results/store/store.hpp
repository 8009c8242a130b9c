#pragma once

#include <cstdint>
#include <string>

#include "bifold/results/study/blocks.hpp"

namespace bifold {

/// The layout of docs/reference/results.md. Files of this and of every earlier version can be read.
inline constexpr std::int64_t format_version = 1;

/// Writes an HDF5 file, whole or not at all. The same result gives the same bytes. Throws InputError.
void write_result(const Result& result, const std::string& path);

/// The same in bounded memory. The result's first table gives only its name and columns, and `blocks` its `rows` rows.
void write_result(const Result& result, const std::string& path, const Blocks& blocks, std::size_t rows);

/// What write_result was given, with the attribute `format_version` added.
/// Throws InputError for a missing, damaged, foreign or newer file.
[[nodiscard]] Result read_result(const std::string& path);

/// For a short-lived program to call first: HDF5 then spends no time on freeing its memory at exit.
void skip_store_shutdown();

}  // namespace bifold
