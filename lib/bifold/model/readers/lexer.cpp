#include "bifold/model/readers/lexer.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "bifold/core/support/text.hpp"

namespace bifold {
namespace {

using Spelling = std::pair<std::string_view, std::string_view>;

/// Signs that are not one ASCII character, with what they are read as.
constexpr auto long_signs = std::to_array<Spelling>(
    {{"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"..", ".."}, {"−", "-"},  {"–", "-"},
     {"‐", "-"},  {"‑", "-"},   {"·", "*"},   {"×", "*"},   {"⋅", "*"},   {"∗", "*"},   {"∙", "*"},  {"÷", "/"},
     {"∕", "/"},  {"′", "'"},   {"’", "'"},   {"‘", "'"},   {"´", "'"},   {"≤", "<="},  {"≥", ">="}, {"≠", "!="}});

constexpr auto remedies =
    std::to_array<Spelling>({{";", "; put each statement on a line of its own, and commas between resets"},
                             {"%", "; a comment starts with '#'"},
                             {"&", "; write 'and'"},
                             {"|", "; write 'or', or abs(x) for an absolute value"},
                             {"!", "; write 'not'"},
                             {"{", "; group with round brackets"},

                             {"?", "; a choice is written if(c, a, b)"},
                             {"\\", "; to go on in the next line, end this one in an operator"},
                             {"√", "; write sqrt(x)"}});

constexpr std::u32string_view superscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹";

bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

bool is_space(char32_t code) {
  return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 || (code >= 0x2000 && code <= 0x200F) ||
         code == 0x202F || code == 0x205F || code == 0x2060 || code == 0x3000 || code == 0xFEFF;
}

/// Beyond ASCII, anything outside Unicode's blocks of punctuation and symbols.
bool is_letter(char32_t code) {
  if (code < 0xC0) return (code >= 'a' && code <= 'z') || (code >= 'A' && code <= 'Z') || code == '_' || code == U'µ';
  using Block = std::pair<char32_t, char32_t>;
  constexpr auto symbols = std::to_array<Block>({{0xD7, 0xD7},
                                                 {0xF7, 0xF7},
                                                 {0x2C6, 0x2C6},
                                                 {0x2000, 0x207F},
                                                 {0x20A0, 0x20CF},
                                                 {0x2150, 0x2BFF},
                                                 {0x3000, 0x303F},
                                                 {0xE000, 0xF8FF},
                                                 {0xFE00, 0xFE6F},
                                                 {0xFEFF, 0xFF20},
                                                 {0xFFF0, 0xFFFF},
                                                 {0x1F000, 0x1FFFF}});
  return std::ranges::none_of(symbols, [&](const Block& block) { return code >= block.first && code <= block.second; });
}

class Lexer {
 public:
  explicit Lexer(const Source& source) : source_(source) {}

  std::vector<Token> run() {
    for (skip_blanks(); at_ < source_.text.size(); skip_blanks()) {
      start_ = at_;
      read_token();
    }
    // The end stands just after the last token, where whatever is missing would go.
    tokens_.push_back({TokenKind::end, "", last_end_, true});
    return std::move(tokens_);
  }

 private:
  [[nodiscard]] char32_t peek(std::size_t ahead = 0) const { return character_at(source_.text, at_ + ahead).code; }
  [[nodiscard]] std::string spelled() const { return source_.text.substr(start_, at_ - start_); }
  void advance() { at_ += character_at(source_.text, at_).bytes; }

  bool accept(std::string_view spelling) {
    if (!std::string_view(source_.text).substr(at_).starts_with(spelling)) return false;
    at_ += spelling.size();
    return true;
  }

  void emit(TokenKind kind, std::string_view spelling) {
    tokens_.push_back({kind, std::string(spelling), start_, std::exchange(starts_line_, false)});
    last_end_ = at_;
  }

  void skip_blanks() {
    for (char32_t code = peek(); code == '#' || is_space(code); code = peek()) {
      starts_line_ = starts_line_ || code == '\n';
      advance();
      if (code == '#') at_ = std::min(source_.text.find('\n', at_), source_.text.size());
    }
  }

  void read_token() {
    const char32_t code = peek();
    if (is_letter(code)) return read_name();
    if (is_digit(code) || (code == '.' && is_digit(peek(1)))) return read_number();
    if (code == '"' || code == U'“') return read_string();
    if (code == U'⁻' || superscripts.find(code) != std::u32string_view::npos) return read_superscript();
    if (code == U'∞' && accept("∞")) return emit(TokenKind::name, "∞");
    read_sign();
  }

  void read_name() {
    while (is_letter(peek()) || is_digit(peek())) advance();
    emit(TokenKind::name, spelled());
  }

  void skip_digits() {
    while (is_digit(peek())) advance();
  }

  void read_number() {
    skip_digits();
    if (peek(1) != '.' && accept(".")) skip_digits();
    std::string number = spelled();
    const std::size_t mantissa_end = at_;
    if (accept("e") || accept("E")) {
      const bool negative = !accept("+") && (accept("-") || accept("−") || accept("–"));
      const std::size_t digits = at_;
      skip_digits();
      if (at_ > digits) {
        number += (negative ? "e-" : "e") + source_.text.substr(digits, at_ - digits);
      } else {
        at_ = mantissa_end;
      }
    }
    emit(TokenKind::number, number);
  }

  void read_string() {
    advance();
    const std::size_t first = at_;
    for (; peek() != '"' && peek() != U'”'; advance()) {
      if (peek() == '\n' || peek() == 0) source_.fail(start_, "this quotation mark is never closed");
    }
    const std::string contents = source_.text.substr(first, at_ - first);
    advance();
    emit(TokenKind::string, contents);
  }

  void read_superscript() {
    emit(TokenKind::sign, "^");
    if (accept("⁻")) emit(TokenKind::sign, "-");
    std::string digits;
    for (; superscripts.find(peek()) != std::u32string_view::npos; advance()) {
      digits += static_cast<char>('0' + superscripts.find(peek()));
    }
    if (digits.empty()) source_.fail(start_, "a superscript power needs digits; write other powers with '^'");
    emit(TokenKind::number, digits);
    skip_blanks();
    if (accept("^") || accept("**")) source_.fail(start_, "a power of a superscript power needs brackets: (x²)^3");
  }

  void read_sign() {
    for (const auto& [spelling, meaning] : long_signs) {
      if (spelling.front() == source_.text[at_] && accept(spelling)) return emit(TokenKind::sign, meaning);
    }
    const char32_t code = peek();
    advance();
    const std::string sign = spelled();
    if (std::string_view("+-*/^<>=()[],.':").find(sign) != std::string_view::npos) return emit(TokenKind::sign, sign);
    if (code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0xAD || (code >= 0x202A && code <= 0x202E)) {
      source_.fail(start_, text("unexpected invisible character U+{:04X}; delete it", static_cast<unsigned>(code)));
    }
    const auto* remedy = std::ranges::find(remedies, sign, &Spelling::first);
    source_.fail(start_, text("unexpected character '{}'{}", sign, remedy != remedies.end() ? remedy->second : ""));
  }

  const Source& source_;
  std::vector<Token> tokens_;
  std::size_t at_ = 0, start_ = 0, last_end_ = 0;
  bool starts_line_ = true;
};

}  // namespace

std::vector<Token> tokenize(const Source& source) { return Lexer(source).run(); }

}  // namespace bifold
