#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "bifold/model/readers/source.hpp"
#include "bifold/support/error.hpp"

namespace bifold::xppaut {

/// Text that was cut and pasted from the source, and knows where each of its characters stood.
struct Excerpt {
  std::string text;
  std::vector<std::uint32_t> origins;
  std::size_t end = 0;  ///< In the source, just after the last character.

  [[nodiscard]] std::size_t origin(std::size_t at = 0) const { return at < origins.size() ? origins[at] : end; }
  [[nodiscard]] Excerpt slice(std::size_t from, std::size_t to = std::string::npos) const;
  [[nodiscard]] Excerpt trimmed() const;
  void append(std::string_view characters, std::size_t origin);
  void append(const Excerpt& more);
};

/// For a feature of XPPAUT that no system of ODEs has.
struct Unrepresentable : InputError {
  using InputError::InputError;
};

/// The errors and warnings about one file.
class Messages {
 public:
  explicit Messages(const Source& source) : source_(source) {}

  [[nodiscard]] const Source& source() const { return source_; }
  [[noreturn]] void fail(std::size_t position, std::string_view cause) const { source_.fail(position, cause); }
  /// Throws Unrepresentable.
  [[noreturn]] void refuse(std::size_t position, std::string_view feature) const;
  /// Once for each position, however often an array repeats it.
  void warn(std::size_t position, std::string_view cause);
  /// In the order of the file.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  const Source& source_;
  std::set<std::size_t> positions_;
  std::set<std::pair<std::size_t, std::string>> shown_;
};

[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
/// In lower-case text; any byte beyond ASCII counts as a letter.
[[nodiscard]] constexpr bool starts_name(char c) {
  return (c >= 'a' && c <= 'z') || c == '_' || static_cast<unsigned char>(c) > 0x7F;
}
[[nodiscard]] constexpr bool continues_name(char c) { return starts_name(c) || is_digit(c) || c == '.'; }
[[nodiscard]] bool is_name(std::string_view word);
/// The length of the unsigned decimal with which lower-case text starts; 0 if there is none.
[[nodiscard]] std::size_t decimal_length(std::string_view characters);

}  // namespace bifold::xppaut
