#pragma once

#include <string_view>

#include "bifold/study/request.hpp"

namespace bifold {

// The written forms of a request's options. Each throws InputError for a wrong form; run() judges the meaning.

/// P=LO:HI or P=LO:HI:log
[[nodiscard]] Range parse_range(std::string_view written);

/// P=VALUE
[[nodiscard]] Mark parse_mark(std::string_view written);

/// NAME=VALUE
[[nodiscard]] Setting parse_setting(std::string_view written);

[[nodiscard]] std::string_view name_of(Command command);

/// The words that give this request's options on the command line.
[[nodiscard]] std::vector<std::string> written_options(const Request& request);

}  // namespace bifold
