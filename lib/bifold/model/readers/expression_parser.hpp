#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "bifold/model/readers/lexer.hpp"
#include "bifold/model/readers/syntax.hpp"

namespace bifold {

/// Reads expressions from a source's tokens, and lends its place among them to a parser of statements.
/// Outside brackets an expression ends with its line, unless an operand is still due. Throws InputError.
class ExpressionParser {
 public:
  explicit ExpressionParser(const Source& source) : source_(source), tokens_(tokenize(source)) {}

  [[nodiscard]] Term expression();
  /// An expression that goes on to the end of the text, over any line ends.
  [[nodiscard]] Term whole_text();
  /// Expressions and ranges, separated by commas, from the opening bracket that comes next to its partner.
  [[nodiscard]] std::vector<Term> bracketed_list();

  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
  const Token& take();
  /// Whether this sign or word comes next, and in the same statement.
  [[nodiscard]] bool sees(std::string_view spelling) const;
  bool accept(std::string_view spelling);
  /// Refuses the next token, naming the usual slips (2x, 0,5) where it shows one.
  [[noreturn]] void unexpected(std::string_view expected) const;

 private:
  [[nodiscard]] Term operation(int level);
  [[nodiscard]] Term prefixed(int level);
  [[nodiscard]] Term power();
  [[nodiscard]] Term postfix();
  [[nodiscard]] Term primary();
  [[nodiscard]] Term argument();
  [[nodiscard]] std::optional<Joint> joint_at(int level) const;
  void close(const Token& opening);
  void descend();

  const Source& source_;
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  int open_brackets_ = 0;
  int depth_ = 0;
};

/// The whole text as one expression, over any number of lines. Throws InputError.
[[nodiscard]] Term parse_expression(const Source& source);

/// The term of an unsigned decimal such as "1.5e-3". Throws InputError if a double cannot hold it.
[[nodiscard]] Term parse_number(std::string_view decimal, const Source& source, std::size_t position);

/// Whether a word is an operator, and so cannot be a name.
[[nodiscard]] bool is_reserved(std::string_view word);

}  // namespace bifold
