#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bifold::figure {

constexpr double font_size = 10;  ///< In points.

/// Valid UTF-8 on one line: control characters become spaces and stray bytes U+FFFD.
[[nodiscard]] std::string printable(std::string_view words);

/// In points at font_size; a generous estimate for DejaVu Sans, which is wider than most sans-serif fonts.
[[nodiscard]] double text_width(std::string_view words);

/// Printable lines no wider than `width`; the last of `most` ends in an ellipsis if more would follow.
[[nodiscard]] std::vector<std::string> wrap(std::string_view words, double width, std::size_t most);

/// "⁻⁵" for -5.
[[nodiscard]] std::string superscript(int number);

/// "α" for "alpha", "β1" for "beta1", "μ_h" for "mu_h"; other names stay as they are.
[[nodiscard]] std::string with_greek(std::string_view name);

}  // namespace bifold::figure
