#include "bifold/model/readers/expression_parser.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "bifold/core/support/text.hpp"

namespace bifold {
namespace {

constexpr int deepest_nesting = 200;

/// From the loosest binding to the tightest.
enum Level : int { disjunctions, conjunctions, inverses, comparisons, sums, products, signs };

struct Infix {
  std::string_view spelling;
  Level level;
  Joint joint;
};

constexpr auto infixes = std::to_array<Infix>({{"or", disjunctions, Joint::disjunction},
                                               {"and", conjunctions, Joint::conjunction},
                                               {"<", comparisons, Joint::less},
                                               {"<=", comparisons, Joint::less_equal},
                                               {">", comparisons, Joint::greater},
                                               {">=", comparisons, Joint::greater_equal},
                                               {"==", comparisons, Joint::equal},
                                               {"!=", comparisons, Joint::unequal},
                                               {"+", sums, Joint::add},
                                               {"-", sums, Joint::subtract},
                                               {"*", products, Joint::multiply},
                                               {"/", products, Joint::divide}});

bool spells(const Token& token, std::string_view spelling) {
  return token.kind != TokenKind::string && token.text == spelling;
}

/// Makes `term` the first operand of a new term in its place.
void wrap(Term& term, Form form) {
  Term outer{.form = form, .position = term.position};
  outer.operands.reserve(2);
  outer.operands.push_back(std::move(term));
  term = std::move(outer);
}

void extend(Term& chain, Joint joint, Term operand) {
  operand.joint = joint;
  chain.operands.push_back(std::move(operand));
}

std::string significant_digits(std::string_view decimal) {
  std::string digits(decimal.substr(0, decimal.find_first_of("eE")));
  std::erase(digits, '.');
  digits.erase(digits.find_last_not_of('0') + 1);
  return digits.erase(0, digits.find_first_not_of('0'));
}

bool is_exactly(std::string_view decimal, double value) {
  if (decimal.size() <= 15 && decimal.find_first_of(".eE") == std::string_view::npos) return true;
  // The decimal expansion of a double has at most 767 significant digits.
  std::array<char, 800> all{};
  const char* end = std::to_chars(all.data(), all.data() + all.size(), value, std::chars_format::scientific, 767).ptr;
  return significant_digits(decimal) == significant_digits(std::string_view(all.data(), end));
}

}  // namespace

bool is_reserved(std::string_view word) { return word == "and" || word == "or" || word == "not"; }

Term parse_number(std::string_view decimal, const Source& source, std::size_t position) {
  Term term{.form = Form::number, .position = position};
  if (std::from_chars(decimal.data(), decimal.data() + decimal.size(), term.number).ec != std::errc()) {
    source.fail(position, "this number is outside the range of double precision, 1e-308 to 1e308; rescale the model");
  }
  term.exact = is_exactly(decimal, term.number);
  return term;
}

Term parse_expression(const Source& source) { return ExpressionParser(source).whole_text(); }

const Token& ExpressionParser::peek(std::size_t ahead) const {
  return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
}

const Token& ExpressionParser::take() {
  const Token& token = peek();
  if (token.kind != TokenKind::end) ++next_;
  return token;
}

bool ExpressionParser::sees(std::string_view spelling) const {
  return spells(peek(), spelling) && (open_brackets_ > 0 || !peek().starts_line);
}

bool ExpressionParser::accept(std::string_view spelling) {
  if (!sees(spelling)) return false;
  take();
  return true;
}

void ExpressionParser::unexpected(std::string_view expected) const {
  const Token& token = peek();
  const Token& before = tokens_[next_ > 0 ? next_ - 1 : 0];
  const auto is_value = [](const Token& one) {
    return one.kind == TokenKind::number || (one.kind == TokenKind::name && !is_reserved(one.text));
  };
  if (token.kind == TokenKind::end) source_.fail(token.position, text("expected {}, but the text ends", expected));
  if (token.starts_line && next_ > 0 && before.kind != TokenKind::sign) {
    source_.fail(before.position, text("expected {} after '{}', but the line ends", expected, before.text));
  }
  if (spells(token, ",") && before.kind == TokenKind::number && peek(1).kind == TokenKind::number) {
    source_.fail(token.position,
                 text("a number has a decimal point and no commas; did you mean {}.{}?", before.text, peek(1).text));
  }
  const bool after_value = next_ > 0 && (is_value(before) || spells(before, ")") || spells(before, "]"));
  if (expected.starts_with("an operator") && after_value && (is_value(token) || spells(token, "("))) {
    source_.fail(token.position, text("an operator is missing between '{0}' and '{1}'; a product is written {0}*{1}",
                                      before.text, token.text));
  }
  if (spells(token, ":"))
    source_.fail(
        token.position,
        "unexpected character ':'; a range is written 1..n, a choice if(c, a, b), and an event 'when x > 1: x = 0'");
  if (spells(token, "=") && open_brackets_ > 0) source_.fail(token.position, "unexpected '='; compare with '=='");
  if (spells(token, "'") && after_value) {
    source_.fail(token.position,
                 "a derivative stands only at the start of its equation; name a shared rate with 'let'");
  }
  source_.fail(token.position, text("expected {}, but found '{}'", expected, token.text));
}

Term ExpressionParser::expression() { return operation(disjunctions); }

Term ExpressionParser::whole_text() {
  for (Token& token : tokens_) token.starts_line = false;
  Term term = expression();
  if (peek().kind != TokenKind::end) unexpected("an operator");
  return term;
}

std::optional<Joint> ExpressionParser::joint_at(int level) const {
  for (const Infix& infix : infixes) {
    if (infix.level == level && sees(infix.spelling)) return infix.joint;
  }
  return std::nullopt;
}

Term ExpressionParser::operation(int level) {
  if (level == inverses || level == signs) return prefixed(level);
  Term term = operation(level + 1);
  if (!joint_at(level)) return term;
  wrap(term, Form::chain);
  while (const auto joint = joint_at(level)) {
    if (level == comparisons && term.operands.size() > 1) {
      source_.fail(peek().position, "comparisons cannot be chained; write 'a < x and x < b'");
    }
    take();
    extend(term, *joint, operation(level + 1));
  }
  return term;
}

Term ExpressionParser::prefixed(int level) {
  const Token& prefix = peek();
  if (level == inverses && !spells(prefix, "not")) return operation(comparisons);
  if (level == signs && !spells(prefix, "-") && !spells(prefix, "+")) return power();
  take();
  descend();
  Term term = prefixed(level);
  --depth_;
  if (prefix.text != "+") wrap(term, level == inverses ? Form::inverse : Form::negation);
  term.position = prefix.position;
  return term;
}

Term ExpressionParser::power() {
  Term term = postfix();
  if (!accept("^")) return term;
  wrap(term, Form::chain);
  descend();
  extend(term, Joint::power, prefixed(signs));
  --depth_;
  return term;
}

Term ExpressionParser::postfix() {
  Term term = primary();
  const int outer_depth = depth_;
  // Only names start a chain, so that 2(x) and (a)(b) are seen to lack an operator.
  const bool named = tokens_[next_ - 1].kind == TokenKind::name;
  while (named && !peek().starts_line && (sees("(") || sees("[") || sees("."))) {
    descend();
    if (accept(".")) {
      if (peek().kind != TokenKind::name) unexpected("a name after '.'");
      wrap(term, Form::member);
      term.position = peek().position;
      term.text = take().text;
    } else {
      wrap(term, sees("(") ? Form::call : Form::index);
      for (Term& item : bracketed_list()) term.operands.push_back(std::move(item));
    }
  }
  depth_ = outer_depth;
  return term;
}

Term ExpressionParser::primary() {
  const Token& token = peek();
  if (token.kind == TokenKind::number) return parse_number(take().text, source_, token.position);
  if (token.kind == TokenKind::string) return {.form = Form::string, .position = token.position, .text = take().text};
  if (token.kind == TokenKind::name && !is_reserved(token.text)) {
    if (token.starts_line && next_ > 0 && (spells(peek(1), "'") || peek(1).kind == TokenKind::name) &&
        !is_reserved(peek(1).text) && !peek(1).starts_line) {
      const Token& before = tokens_[next_ - 1];
      source_.fail(before.position, text("the line ends in '{}', but the next starts a new statement", before.text));
    }
    return {.form = Form::name, .position = token.position, .text = take().text};
  }
  if (spells(token, "/") && next_ > 0 && spells(tokens_[next_ - 1], "/")) {
    source_.fail(token.position, "unexpected '//'; a comment starts with '#'");
  }
  if (!spells(token, "(")) unexpected("a number, a name or '('");
  take();
  ++open_brackets_;
  descend();
  Term term = expression();
  --depth_;
  close(token);
  return term;
}

std::vector<Term> ExpressionParser::bracketed_list() {
  const Token& opening = take();
  ++open_brackets_;
  std::vector<Term> items;
  if (opening.text != "(" || !sees(")")) {
    do {
      items.push_back(argument());
    } while (accept(","));
  }
  close(opening);
  return items;
}

Term ExpressionParser::argument() {
  if (peek().kind != TokenKind::name || !spells(peek(1), "in")) {
    Term term = expression();
    if (sees("..")) source_.fail(term.position, "a range needs a name for its index, as in 'i in 1..n'");
    return term;
  }
  Term range{.form = Form::range, .position = peek().position, .text = take().text};
  take();
  range.operands.push_back(expression());
  if (!accept("..")) unexpected("'..', as in 'i in 1..n'");
  range.operands.push_back(expression());
  return range;
}

void ExpressionParser::close(const Token& opening) {
  const std::string_view closing = opening.text == "(" ? ")" : "]";
  if (!accept(closing)) {
    if (peek().starts_line || peek().kind == TokenKind::end) {
      source_.fail(opening.position, text("this '{}' is never closed; add '{}'", opening.text, closing));
    }
    unexpected(text("an operator or '{}'", closing));
  }
  --open_brackets_;
}

void ExpressionParser::descend() {
  if (++depth_ <= deepest_nesting) return;
  source_.fail(peek().position,
               text("the expression is nested more than {} deep; name parts of it with 'let'", deepest_nesting));
}

}  // namespace bifold
