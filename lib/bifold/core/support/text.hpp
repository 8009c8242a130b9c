#pragma once

#include <fmt/core.h>

#include <span>
#include <string>
#include <string_view>

namespace bifold {

[[nodiscard]] std::string format_arguments(fmt::string_view pattern, fmt::format_args arguments);

/// {fmt}'s format, compiled once: its header-only form costs seconds a file, and its shared library start-up time.
template <typename... Arguments>
[[nodiscard]] std::string text(fmt::format_string<const Arguments&...> pattern, const Arguments&... arguments) {
  return format_arguments(pattern, fmt::make_format_args(arguments...));
}

[[nodiscard]] std::string join(std::span<const std::string> parts, std::string_view separator);

/// "; did you mean 'beta'?" for the known name nearest to a mistyped one, or nothing if none is near.
[[nodiscard]] std::string did_you_mean(std::string_view name, std::span<const std::string> known);

}  // namespace bifold
