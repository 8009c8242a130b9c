#include "bifold/core/support/spelling.hpp"

#include <utility>

#include "bifold/core/support/files.hpp"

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

std::string lowercase(std::string_view typed) {
  std::string lower(typed);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string as_spelled_in(std::string_view path, std::string_view typed) {
  return lowercase_extension(path) == ".ode" ? lowercase(typed) : std::string(typed);
}

}  // namespace bifold
