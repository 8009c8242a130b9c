#pragma once

#include <string_view>

namespace bifold {

[[nodiscard]] std::string_view version();

}  // namespace bifold
