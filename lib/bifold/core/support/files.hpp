#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace bifold {

/// Writes a temporary file beside `path` and renames it, so that an existing file is replaced whole or not at all.
/// A symbolic link is followed, and an existing file keeps its permissions. Throws InputError.
void write_file(const std::string& path, std::string_view bytes);

/// The same for a file that `fill` writes under the temporary name. It is on the disk before it replaces another.
void replace_file(const std::string& path, const std::function<void(const std::string& temporary)>& fill);

/// Throws the InputError that write_file would for a missing or unwritable folder, before any work is spent.
void check_writable(const std::string& path);

/// ".svg" for "figures/A.SVG"; empty if the file's name has no dot.
[[nodiscard]] std::string lowercase_extension(std::string_view path);

}  // namespace bifold
