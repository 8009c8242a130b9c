#include "bifold/support/spelling.hpp"

#include <utility>

namespace bifold {

std::string canonical_name(std::string_view name) {
  using Spelling = std::pair<std::string_view, std::string_view>;
  std::string canonical(name);
  for (const auto& [twin, letter] : {Spelling{"\u00B5", "\u03BC"}, Spelling{"\u2126", "\u03A9"}}) {
    for (std::size_t at = canonical.find(twin); at != std::string::npos; at = canonical.find(twin, at)) {
      canonical.replace(at, twin.size(), letter);
    }
  }
  return canonical;
}

}  // namespace bifold
