#include "bifold/model/readers/xppaut/formula_parser.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/expression_parser.hpp"

namespace bifold::xppaut {
namespace {

constexpr int deepest_nesting = 200;

/// From the loosest to the tightest. Each is read from left to right.
enum class Level : std::uint8_t { sum, product, power };

struct Operator {
  std::string_view spelling;
  Joint joint;
  Level level;
};

/// A spelling stands before those that it starts with.
constexpr auto operators = std::to_array<Operator>({
    {"**", Joint::power, Level::power},
    {"^", Joint::power, Level::power},
    {"<=", Joint::less_equal, Level::power},
    {">=", Joint::greater_equal, Level::power},
    {"==", Joint::equal, Level::power},
    {"!=", Joint::unequal, Level::power},
    {"<", Joint::less, Level::power},
    {">", Joint::greater, Level::power},
    {"*", Joint::multiply, Level::product},
    {"/", Joint::divide, Level::product},
    {"&", Joint::conjunction, Level::product},
    {"+", Joint::add, Level::sum},
    {"-", Joint::subtract, Level::sum},
    {"|", Joint::disjunction, Level::sum},
});

bool is_comparison(Joint joint) { return joint >= Joint::less && joint <= Joint::unequal; }
bool is_logic(Joint joint) { return joint >= Joint::conjunction; }

/// A term, and the place of a comparison or a logical operator in it that no brackets enclose.
struct Parsed {
  Term term;
  std::optional<std::size_t> comparison, logic;
};

class FormulaParser {
 public:
  FormulaParser(const Excerpt& formula, Messages& messages) : messages_(messages) {
    for (std::size_t k = 0; k < formula.text.size(); ++k) {
      if (formula.text[k] == ' ') continue;
      if (!code_.text.empty() && formula.text[k - 1] == ' ' && continues_name(code_.text.back()) &&
          continues_name(formula.text[k])) {
        messages.warn(formula.origin(k), "as in XPPAUT, the blank before this is dropped; a product needs '*'");
      }
      code_.append({&formula.text[k], 1}, formula.origin(k));
    }
    code_.end = formula.end;
  }

  Term whole() {
    Term term = chain(Level::sum).term;
    if (!rest().empty()) fail(rest().starts_with(')') ? "this ')' closes nothing" : "expected an operator");
    return term;
  }

 private:
  [[nodiscard]] std::string_view rest() const { return std::string_view(code_.text).substr(next_); }
  [[nodiscard]] std::size_t here() const { return code_.origin(next_); }
  [[noreturn]] void fail(std::string_view cause) const { messages_.fail(here(), text("syntax error: {}", cause)); }

  bool accept(std::string_view spelling) {
    if (!rest().starts_with(spelling)) return false;
    next_ += spelling.size();
    return true;
  }

  void expect(std::string_view spelling) {
    if (!accept(spelling)) fail(text("expected '{}'", spelling));
  }

  std::optional<Joint> accept_operator(Level level) {
    const auto* found = std::ranges::find_if(operators, [&](auto& one) { return rest().starts_with(one.spelling); });
    if (found == operators.end() || found->level != level) return std::nullopt;
    next_ += found->spelling.size();
    return found->joint;
  }

  void warn_of_binding(const Parsed& operand) {
    if (operand.comparison) {
      messages_.warn(*operand.comparison,
                     "as in XPPAUT, this comparison binds as tightly as '^', before the arithmetic beside it: a-1>b "
                     "is a-(1>b); add brackets");
    }
    if (operand.logic) {
      messages_.warn(*operand.logic, "as in XPPAUT, '&' binds like '*', and '|' like '+'; add brackets");
    }
  }

  Parsed operand_of(Level level) {
    if (level == Level::sum) return chain(Level::product);
    return prefixed(level);
  }

  Parsed chain(Level level) {
    Parsed result = operand_of(level);
    std::size_t position = here();
    std::optional<Joint> joint = accept_operator(level);
    if (!joint) return result;
    Term joined{.form = Form::chain, .position = result.term.position};
    joined.operands.push_back(std::move(result.term));
    bool has_arithmetic = false;
    for (; joint; position = here(), joint = accept_operator(level)) {
      Parsed operand = operand_of(level);
      if (*joint == Joint::power && joined.operands.back().joint == Joint::power) {
        messages_.warn(position, "as in XPPAUT, a^b^c is (a^b)^c; add brackets");
      }
      if (is_logic(*joint)) operand.logic = position;
      if (!is_logic(*joint) && !is_comparison(*joint)) {
        has_arithmetic = true;
        warn_of_binding(result);
        warn_of_binding(operand);
      } else if (has_arithmetic && is_logic(*joint)) {
        warn_of_binding({.logic = position});
      }
      result.comparison = is_comparison(*joint) ? position : operand.comparison;
      if (operand.logic) result.logic = operand.logic;
      operand.term.joint = *joint;
      joined.operands.push_back(std::move(operand.term));
    }
    result.term = std::move(joined);
    return result;
  }

  /// Whether no operator is waiting for what comes next, but for those of a sum.
  [[nodiscard]] bool starts_product() const {
    const auto before = [&](std::size_t count) { return next_ >= count ? code_.text[next_ - count] : '('; };
    if (before(1) == '-') return before(2) == ')' || before(2) == '\'' || continues_name(before(2));
    return std::string_view("(,+|").find(before(1)) != std::string_view::npos;
  }

  /// Signs and `not` bind like '*'. XPPAUT takes no sign after an operator, so there the usual reading is free.
  Parsed prefixed(Level level) {
    if (++depth_ > deepest_nesting) fail(text("the formula is nested more than {} deep", deepest_nesting));
    Parsed result;
    const std::size_t position = here();
    const bool is_not = rest().starts_with("not(");
    if (is_not && !starts_product()) {
      messages_.warn(position,
                     "XPPAUT miscalculates not(...) after this operator, and bifold does not; write "
                     "(not(...)) for the two to agree");
    }
    if (accept("+")) {
      result = prefixed(level);
    } else if (accept(is_not ? "not" : "-")) {
      Parsed operand = prefixed(level);
      warn_of_binding(operand);
      result.term = {.form = is_not ? Form::inverse : Form::negation, .position = position};
      result.term.operands.push_back(std::move(operand.term));
    } else {
      result = level == Level::product ? chain(Level::power) : Parsed{primary()};
    }
    --depth_;
    return result;
  }

  /// What stands before the next closing bracket.
  Term enclosed() {
    Term term = chain(Level::sum).term;
    expect(")");
    return term;
  }

  Term primary() {
    const std::size_t position = here();
    if (accept("(")) return enclosed();
    if (const std::size_t length = decimal_length(rest()); length > 0) {
      Term number = parse_number(rest().substr(0, length), messages_.source(), position);
      number.text = rest().substr(0, length);
      next_ += length;
      return number;
    }
    if (accept(sum_index)) return {.form = Form::name, .position = position, .text = std::string(sum_index)};
    if (rest().empty() || !starts_name(rest().front())) fail("expected a number, a name or '('");
    Term name{.form = Form::name, .position = position};
    while (!rest().empty() && continues_name(rest().front())) name.text += code_.text[next_++];
    return accept("(") ? call(std::move(name)) : name;
  }

  Term call(Term function) {
    const std::string name = function.text;
    Term term{.form = Form::call, .position = function.position};
    term.operands.push_back(std::move(function));
    do {
      term.operands.push_back(chain(Level::sum).term);
    } while (accept(","));
    expect(")");
    const auto add_clause = [&](std::string_view opening) {
      expect(opening);
      term.operands.push_back(enclosed());
    };
    if (name == "sum") add_clause("of(");
    if (name == "if") {
      add_clause("then(");
      add_clause("else(");
    }
    return term;
  }

  Messages& messages_;
  Excerpt code_;
  std::size_t next_ = 0;
  int depth_ = 0;
};

}  // namespace

Term parse_formula(const Excerpt& formula, Messages& messages) { return FormulaParser(formula, messages).whole(); }

}  // namespace bifold::xppaut
