#pragma once

#include <string>
#include <string_view>

namespace bifold {

/// One spelling for names that look the same: the micro sign is read as mu, and the ohm sign as omega.
[[nodiscard]] std::string canonical_name(std::string_view name);

/// With its ASCII letters in lower case.
[[nodiscard]] std::string lowercase(std::string_view typed);

/// A name or a formula as the model read from `path` spells it: in lower case where the format ignores case.
[[nodiscard]] std::string as_spelled_in(std::string_view path, std::string_view typed);

}  // namespace bifold
