#pragma once

#include <string>
#include <string_view>

namespace bifold {

/// Text being read, and the messages that point into it. A position is an offset in bytes.
struct Source {
  std::string path;
  std::string text;      ///< As decode_text gives it.
  bool numbered = true;  ///< False for a formula that is no file, whose messages have no line and column.

  [[nodiscard]] std::size_t line(std::size_t position) const;
  /// "file:line:column: cause", then the line itself and a caret.
  [[nodiscard]] std::string describe(std::size_t position, std::string_view cause) const;
  /// Throws that description as an InputError.
  [[noreturn]] void fail(std::size_t position, std::string_view cause) const;
};

/// The decoded text of a file. Throws InputError.
[[nodiscard]] std::string load_text(const std::string& path);

/// UTF-8 with '\n' line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
/// Throws InputError, naming `path`, if the bytes are not text.
[[nodiscard]] std::string decode_text(std::string_view bytes, const std::string& path);

struct Character {
  char32_t code = 0;
  std::size_t bytes = 0;
};

/// The character at a position, or zero at the end. A byte that starts no UTF-8 character is read as Windows-1252.
[[nodiscard]] Character character_at(std::string_view bytes, std::size_t position);

}  // namespace bifold
