#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bifold/model/readers/source.hpp"

namespace bifold {

enum class TokenKind { name, number, string, sign, end };

struct Token {
  TokenKind kind = TokenKind::end;
  /// A name as spelled, a string without its quotes, a number or a sign in ASCII ("^" for "**", "-" for "−").
  std::string text;
  std::size_t position = 0;
  bool starts_line = false;
};

/// The tokens of a text, the last of kind `end`. A superscript comes as "^" and a number. Throws InputError.
[[nodiscard]] std::vector<Token> tokenize(const Source& source);

}  // namespace bifold
