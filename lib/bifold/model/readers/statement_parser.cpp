#include "bifold/model/readers/statement_parser.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/expression_parser.hpp"

namespace bifold {
namespace {

using Keyword = std::pair<std::string_view, Role>;

constexpr auto keywords = std::to_array<Keyword>({{"param", Role::parameter},
                                                  {"let", Role::let},
                                                  {"size", Role::size},
                                                  {"init", Role::init},
                                                  {"domain", Role::domain},
                                                  {"infected", Role::infected},
                                                  {"infection", Role::infection},
                                                  {"table", Role::function},
                                                  {"when", Role::event}});

class StatementParser {
 public:
  explicit StatementParser(const Source& source) : source_(source), parser_(source) {}

  std::vector<Statement> run() {
    while (parser_.peek().kind != TokenKind::end) {
      read_line();
      if (parser_.sees(")") || parser_.sees("]")) {
        source_.fail(parser_.peek().position, text("this '{}' closes no bracket", parser_.peek().text));
      }
      if (!parser_.peek().starts_line) parser_.unexpected("an operator or the end of the line");
    }
    return std::move(statements_);
  }

 private:
  void read_line() {
    const Token& first = parser_.peek();
    if (first.kind == TokenKind::sign || is_reserved(first.text)) {
      source_.fail(first.position,
                   text("a statement cannot start with '{}'; to continue a line, end that line in the operator, and "
                        "start a comment with '#'",
                        first.text));
    }
    if (starts_event()) return read_event();
    // A keyword is one only before a name, so that `size' = ...` is an equation.
    const Token& second = parser_.peek(1);
    if (first.kind != TokenKind::name || (second.kind != TokenKind::name && !second.starts_line)) return read_formula();
    const auto* keyword = std::ranges::find(keywords, first.text, &Keyword::first);
    if (keyword == keywords.end()) refuse_keyword(first);
    parser_.take();
    if (second.starts_line) parser_.unexpected("a name");
    do {
      read_item(keyword->second);
    } while (accept_comma());
  }

  /// A function or an array of states may be called `when` too, but its '=' comes before any ':'.
  [[nodiscard]] bool starts_event() const {
    if (parser_.peek().text != "when") return false;
    for (std::size_t ahead = 1;; ++ahead) {
      const Token& token = parser_.peek(ahead);
      if (token.text == ":" || token.kind == TokenKind::end || (ahead == 1 && token.kind != TokenKind::sign))
        return true;
      if (token.text == "=") return false;
    }
  }

  void read_event() {
    Statement statement = read_target(Role::event);
    statement.values.push_back(parser_.expression());
    if (parser_.sees("=")) source_.fail(parser_.peek().position, "a condition compares with '==', and ends in ':'");
    if (!parser_.accept(":")) parser_.unexpected("':' and the resets, as in 'when x > 1: x = 0'");
    do {
      statement.values.push_back(parser_.expression());
      if (!parser_.accept("=")) parser_.unexpected("'=' and the state's new value");
      statement.values.push_back(parser_.expression());
    } while (accept_comma());
    statements_.push_back(std::move(statement));
  }

  /// NAME = "FILE", or NAME = RULE("FILE") with perhaps two headings after the file.
  void read_table(Statement statement) {
    const auto refuse = [&](std::size_t position) {
      source_.fail(
          position,
          text(
              R"(write table {0} = linear("FILE.csv") or smooth("FILE.csv"), or with the headings of two columns: linear("FILE.csv", "day", "rate"))",
              statement.name));
    };
    if (parser_.sees("(")) (void)parser_.bracketed_list();
    if (!statement.subscripts.empty() || !parser_.accept("=")) refuse(parser_.peek().position);
    const Term value = parser_.expression();
    const std::string rule = value.form == Form::call ? value.operands.front().text : "linear";
    const std::span<const Term> words = value.form == Form::call ? value.arguments() : std::span(&value, 1);
    if ((rule != "linear" && rule != "smooth") || (words.size() != 1 && words.size() != 3) ||
        words[0].form != Form::string)
      refuse(value.position);
    TableSource& table = statement.table.emplace(TableSource{words[0].text, words[0].position, {}, rule == "smooth"});
    for (const Term& heading : words.subspan(1)) {
      if (heading.form != Form::string && heading.form != Form::name) refuse(heading.position);
      table.headings.push_back(heading.text);
    }
    statement.subscripts = statement.values = {Term{.form = Form::name, .position = statement.position, .text = "x"}};
    statements_.push_back(std::move(statement));
  }

  [[noreturn]] void refuse_keyword(const Token& word) const {
    std::vector<std::string> known;
    std::string remedy;
    for (const auto& [keyword, role] : keywords) {
      known.emplace_back(keyword);
      if (word.text.size() > 2 && (word.text.starts_with(keyword) || keyword.starts_with(word.text))) {
        remedy = text("; did you mean '{}'?", keyword);
      }
    }
    if (remedy.empty()) remedy = did_you_mean(word.text, known);
    if (remedy.empty()) remedy = "; a line is an equation or a function, or starts with one of " + join(known, ", ");
    source_.fail(word.position, text("unknown statement '{}'{}", word.text, remedy));
  }

  /// A comma before a number is left, to be reported as a decimal comma.
  bool accept_comma() { return parser_.peek(1).kind != TokenKind::number && parser_.accept(","); }

  Statement read_target(Role role) {
    const Token& name = parser_.peek();
    if (name.kind != TokenKind::name) parser_.unexpected("a name");
    if (is_reserved(name.text))
      source_.fail(name.position, text("'{}' is an operator; choose another name", name.text));
    Statement statement{role, parser_.take().text, name.position};
    if (parser_.sees("[")) statement.subscripts = parser_.bracketed_list();
    return statement;
  }

  void read_item(Role role) {
    if (role == Role::domain) return read_domain();
    Statement statement = read_target(role);
    if (role == Role::infected) return statements_.push_back(std::move(statement));
    if (role == Role::function) return read_table(std::move(statement));
    if (role == Role::let && parser_.sees("(")) read_arguments(statement);
    read_value(std::move(statement));
  }

  void read_value(Statement statement) {
    if (!parser_.accept("=")) parser_.unexpected(text("'=' and a value for '{}'", statement.name));
    statement.values.push_back(parser_.expression());
    statements_.push_back(std::move(statement));
  }

  void read_domain() {
    const std::size_t first = statements_.size();
    do {
      statements_.push_back(read_target(Role::domain));
    } while (parser_.accept(","));
    if (!parser_.accept("in")) parser_.unexpected("'in [lower, upper]'");
    const Token& opening = parser_.peek();
    const auto refuse = [&] {
      source_.fail(opening.position, "a domain is written [lower, upper], as in [0, inf]; its edges belong to it");
    };
    if (opening.text != "[") refuse();
    parser_.take();
    std::vector<Term> bounds;
    bounds.push_back(parser_.expression());
    if (!parser_.accept(",")) refuse();
    bounds.push_back(parser_.expression());
    if (parser_.peek().text != "]") refuse();
    parser_.take();
    for (Statement& statement : std::span(statements_).subspan(first)) statement.values = bounds;
  }

  /// An equation or a function.
  void read_formula() {
    Statement statement = read_target(Role::equation);
    if (parser_.accept("'")) {
      if (parser_.sees("'")) {
        source_.fail(statement.position,
                     text("equations are of first order; write {0}' = v and v' = ... for {0}''", statement.name));
      }
    } else if (parser_.accept("/")) {
      if (!statement.name.starts_with('d') || statement.name.size() == 1 || !parser_.accept("dt")) {
        source_.fail(statement.position, "an equation is written dx/dt = ... or x' = ...");
      }
      statement.name.erase(0, 1);
      ++statement.position;
    } else if (parser_.sees("(")) {
      read_arguments(statement);
    } else {
      source_.fail(statement.position,
                   text("say what '{0}' is: 'param {0} = ...' for a parameter, 'let {0} = ...' for a formula, or "
                        "{0}' = ... for a state",
                        statement.name));
    }
    read_value(std::move(statement));
  }

  void read_arguments(Statement& statement) {
    if (!statement.subscripts.empty()) source_.fail(statement.position, "a function takes arguments, not indices");
    statement.role = Role::function;
    statement.subscripts = parser_.bracketed_list();
    for (const Term& argument : statement.subscripts) {
      if (argument.form == Form::name) continue;
      source_.fail(
          argument.position,
          text("a function's arguments are names; an initial value is written 'init {} = ...'", statement.name));
    }
  }

  const Source& source_;
  ExpressionParser parser_;
  std::vector<Statement> statements_;
};

}  // namespace

std::vector<Statement> parse_statements(const Source& source) { return StatementParser(source).run(); }

}  // namespace bifold
