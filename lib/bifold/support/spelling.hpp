#pragma once

#include <string>
#include <string_view>

namespace bifold {

/// One spelling for names that look the same: the micro sign is read as mu, and the ohm sign as omega.
[[nodiscard]] std::string canonical_name(std::string_view name);

}  // namespace bifold
