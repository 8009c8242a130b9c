#define FMT_HEADER_ONLY
#include "bifold/core/support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace bifold {
namespace {

/// One value for each UTF-8 character, with ASCII letters in lower case.
std::u32string folded_characters(std::string_view name) {
  std::u32string characters;
  for (const unsigned char byte : name) {
    if ((byte & 0xC0U) == 0x80U && !characters.empty()) {
      characters.back() = (characters.back() << 8U) | byte;
    } else {
      characters.push_back(byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte);
    }
  }
  return characters;
}

/// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(const std::u32string& a, const std::u32string& b) {
  std::vector<std::size_t> before(b.size() + 1), previous(b.size() + 1), row(b.size() + 1);
  std::iota(previous.begin(), previous.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], before[j - 2] + 1);
    }
    before.swap(previous);
    previous.swap(row);
  }
  return previous.back();
}

}  // namespace

std::string format_arguments(fmt::string_view pattern, fmt::format_args arguments) {
  return fmt::vformat(pattern, arguments);
}

std::string join(std::span<const std::string> parts, std::string_view separator) {
  std::string joined;
  for (const std::string& part : parts) {
    if (&part != parts.data()) joined += separator;
    joined += part;
  }
  return joined;
}

std::string did_you_mean(std::string_view name, std::span<const std::string> known) {
  constexpr std::size_t longest_name = 200;
  if (name.size() > longest_name) return {};
  const std::u32string typed = folded_characters(name);
  std::size_t limit = (typed.size() + 1) / 3 + 1;
  const std::string* nearest = nullptr;
  for (const std::string& candidate : known) {
    if (candidate.size() > longest_name) continue;
    const std::size_t distance = edit_distance(typed, folded_characters(candidate));
    if (distance < limit) {
      limit = distance;
      nearest = &candidate;
    }
  }
  return nearest != nullptr ? text("; did you mean '{}'?", *nearest) : std::string();
}

}  // namespace bifold
