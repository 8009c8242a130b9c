#include "bifold/model/readers/xppaut/declarations.hpp"

#include <algorithm>
#include <array>

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/expression_parser.hpp"
#include "bifold/model/readers/xppaut/directives.hpp"
#include "bifold/model/readers/xppaut/formula_parser.hpp"
#include "bifold/model/readers/xppaut/lines.hpp"
#include "bifold/model/readers/xppaut/old_layout.hpp"

namespace bifold::xppaut {
namespace {

constexpr std::size_t npos = std::string::npos;

/// By the start of the keyword, which is all that XPPAUT looks at.
constexpr auto refused_keywords = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"ex", "a call of compiled code (export)"},
    {"mksol", "an equation of the pHtools extension (mksol)"},
    {"ma", "a Markov process (markov)"},
    {"so", "an algebraic equation of a DAE (solv)"},
    {"sp", "a network function (special)"},
    {"v", "a Volterra equation (volt)"},
});

/// NAME=VALUE, or a bare name, in a list.
struct Item {
  Excerpt name;
  std::optional<Excerpt> value;
};

/// Commas and blanks both separate. "a = 1", which XPPAUT refuses, is one item; "a= 1" is two unless `is_lenient`.
std::vector<Item> split_items(const Excerpt& list, bool is_lenient) {
  const std::string& code = list.text;
  std::vector<Item> items;
  for (std::size_t at = code.find_first_not_of(", "); at != npos; at = code.find_first_not_of(", ", at)) {
    const std::size_t end = code.find_first_of(", =", at), equals = code.find_first_not_of(' ', end);
    Item& item = items.emplace_back(Item{list.slice(at, end)});
    at = end;
    if (equals == npos || code[equals] != '=') continue;
    const std::size_t begin = is_lenient || equals > end ? code.find_first_not_of(' ', equals + 1) : equals + 1;
    at = code.find_first_of(", ", begin);
    item.value = list.slice(begin, at);
  }
  return items;
}

class Reader {
 public:
  Reader(Messages& messages, DataFiles data) : messages_(messages), found_{.data = std::move(data)} {}

  Declarations run() {
    Lines lines(messages_);
    if (has_old_layout(messages_.source())) {
      for (const Line& line : modernised(lines, messages_)) statement(line);
    } else {
      for (auto line = lines.next(); line && statement(*line);) line = lines.next();
    }
    if (discrete_) messages_.refuse(*discrete_, "a discrete map (to XPPAUT, any method that starts with 'd')");
    std::set<std::string> names;
    for (const Declaration& declaration : found_.all) {
      if (declaration.kind != Kind::auxiliary) names.insert(declaration.name);
    }
    for (const Item& item : commented_) {
      if (!item.value || !is_name(item.name.text) || !names.insert(item.name.text).second) continue;
      messages_.warn(item.name.origin(), text("as in XPPAUT 6, '#' hides nothing in this line, so '{}' is a parameter; "
                                              "give the comment a line of its own",
                                              item.name.text));
      add_number(Kind::parameter, item);
    }
    for (const Excerpt& option : other_options_) {
      if (!names.contains(option.text) || is_common_option(option.text)) continue;
      messages_.warn(option.origin(), text("as in XPPAUT, an '@' line does not set the model's '{}'", option.text));
    }
    free_reset_parameters();
    return std::move(found_);
  }

 private:
  /// A parameter that an event sets is a state with the rate 0.
  void free_reset_parameters() {
    std::set<std::string> targets;
    for (const Declaration& one : found_.all) {
      for (const Action& action : one.actions) targets.insert(action.name);
    }
    std::vector<Declaration> starts;
    for (Declaration& one : found_.all) {
      if (one.kind != Kind::parameter || !targets.contains(one.name)) continue;
      starts.push_back({Kind::initial_number, one.name, one.position, std::exchange(one.value, Term{.exact = true})});
      one.kind = Kind::state;
      one.is_parameter = true;
    }
    std::ranges::move(starts, std::back_inserter(found_.all));
  }
  /// Options that models are apt to use as names too.
  static bool is_common_option(std::string_view name) {
    constexpr auto common = std::to_array<std::string_view>(
        {"total", "dt", "xp", "yp", "zp", "phi", "theta", "ds", "tol", "trans", "nout", "delay", "seed", "bound"});
    return std::ranges::count(common, name) > 0;
  }

  /// False at the end of the model.
  bool statement(const Line& line) {
    const Excerpt& code = line.code;
    if (code.text.starts_with('@')) {
      for (const Item& item : split_items(code.slice(1), false)) option(item);
      return true;
    }
    const std::size_t end = code.text.find_first_of(" =('/"), next = code.text.find_first_not_of(' ', end);
    if (next == npos || (code.text[end] == ' ' && code.text[next] != '=')) {
      if (!code.text.starts_with("! ")) return keyword(code.slice(0, end), code.slice(next), line.comment);
    }
    definition(line);
    return true;
  }

  void skip(const Excerpt& start) {
    messages_.warn(start.origin(),
                   "as in XPPAUT, this line is not understood and is skipped; to continue the line before, end that "
                   "with '\\'");
  }

  bool keyword(const Excerpt& word, const Excerpt& rest, const Excerpt& comment) {
    const auto is = [&](std::string_view start, std::string_view in_full) {
      if (!word.text.starts_with(start)) return false;
      if (!in_full.starts_with(word.text.substr(0, 3))) {
        messages_.warn(word.origin(), text("as in XPPAUT, '{}' is read as the keyword '{}'", word.text, in_full));
      }
      return true;
    };
    if (word.text.starts_with('d')) {
      if (!std::string_view("done").starts_with(word.text.substr(0, 4)) || rest.text.find('=') != npos) {
        messages_.warn(word.origin(), text("as in XPPAUT, '{}' is read as 'done', and the model ends here", word.text));
      }
      return false;
    }
    if (word.text == "end" && rest.text.empty()) return true;
    for (const auto& [start, feature] : refused_keywords) {
      if (word.text.starts_with(start) && !rest.text.empty()) messages_.refuse(word.origin(), feature);
    }
    if (is("p", "par") || is("n", "number")) {
      for (const Item& item : split_items(rest, false)) add_parameter(item);
      std::ranges::move(split_items(comment, false), std::back_inserter(commented_));
    } else if (is("i", "init")) {
      for (Item& item : split_items(rest, true)) {
        if (item.name.text.ends_with("(0)")) item.name = item.name.slice(0, item.name.text.size() - 3);
        add_number(Kind::initial_number, item);
      }
    } else if (is("au", "aux")) {
      add_auxiliary(rest);
    } else if (!rest.text.empty() && is("g", "global")) {
      found_.all.push_back(read_global(rest, messages_));
    } else if (!rest.text.empty() && is("ta", "table")) {
      found_.all.push_back(read_lookup_table(rest, messages_, found_.data));
    } else if (!rest.text.empty() && is("w", "wiener")) {
      messages_.warn(word.origin(), "this noise (wiener) counts as 0: the results are those of the model without it");
      for (const Item& item : split_items(rest, false)) add_number(Kind::parameter, {item.name});
    } else if (is("op", "options")) {
      messages_.warn(word.origin(), "this file of options is not read; if it sets meth=discrete, the model is no ODE");
    } else if (word.text != "bdry" && word.text != "bdy" && !word.text.starts_with("bou") && !is("b", "bndry") &&
               !is("se", "set") && !is("on", "only")) {
      skip(word);
    }
    return true;
  }

  void option(const Item& item) {
    const std::string& name = item.name.text;
    const bool is_method = name.starts_with("meth");
    if (!item.value || item.value->text.empty() || item.value->origin() > item.name.end + 1) {
      if (is_method || name == "t0") {
        messages_.warn(item.name.origin(), "as in XPPAUT, this option is ignored; write it without blanks around '='");
      }
    } else if (is_method) {
      discrete_ = item.value->text.starts_with('d') ? std::optional(item.name.origin()) : std::nullopt;
    } else if (name == "t0") {
      found_.start_time = leading_number(*item.value, name);
    } else if (name == "fold") {
      messages_.warn(item.name.origin(), text("XPPAUT wraps '{}' onto a circle; bifold does not, which makes no other "
                                              "difference if the equations are periodic in it",
                                              item.value->text));
    } else if (name == "dt" && item.value->text.starts_with('-')) {
      messages_.warn(item.name.origin(), "with a negative step XPPAUT runs backwards in time; bifold runs forwards");
    } else {
      other_options_.push_back(item.name);
    }
  }

  /// As C's atof.
  Term leading_number(const Excerpt& value, std::string_view name) {
    const std::string_view code = value.text;
    const std::size_t sign = code.starts_with('-') || code.starts_with('+') ? 1 : 0;
    const std::size_t length = decimal_length(code.substr(sign));
    Term number = parse_number(length == 0 ? "0" : code.substr(sign, length), messages_.source(), value.origin());
    if (code.starts_with('-')) number.number = -number.number;
    if (code.empty()) {
      messages_.warn(value.origin(), text("as in XPPAUT, '{}' is 0, as no number comes directly after '='", name));
    } else if (length == 0 || code.find_first_not_of(",; ", sign + length) != npos) {
      messages_.warn(value.origin(), text("as in XPPAUT, '{}' is {}: only a leading number is read here, not a "
                                          "formula; write the number itself",
                                          name, number.number + 0.0));
    }
    return number;
  }

  void add(Kind kind, const Excerpt& name, Term value, std::vector<std::string> arguments = {}) {
    if (name.text.empty()) messages_.fail(name.origin(), "syntax error: a name is missing");
    if (kind != Kind::auxiliary && !is_name(name.text)) {
      messages_.fail(name.origin(), text("'{}' cannot be a name; use letters, digits and '_'", name.text));
    }
    found_.all.push_back({kind, name.text, name.origin(), std::move(value), std::move(arguments)});
  }

  void add_number(Kind kind, const Item& item) {
    add(kind, item.name, item.value ? leading_number(*item.value, item.name.text) : Term{.exact = true});
  }

  void add_parameter(const Item& item) {
    const std::string& name = item.name.text;
    if (name.ends_with("(0)")) {
      return messages_.warn(item.name.origin(),
                            text("as in XPPAUT, '{}' sets no initial value in a list of parameters; use 'init'", name));
    }
    if (item.value || is_name(name)) return add_number(Kind::parameter, item);
    messages_.warn(item.name.origin(), text("as in XPPAUT, '{}' is taken for another name, with the value 0", name));
    if (decimal_length(name) == name.size()) found_.numbers_as_names.insert(name);
  }

  /// NAME(0)=VALUE. XPPAUT takes the leading number, but only of a well-formed formula.
  void add_initial(const Excerpt& name, const Excerpt& value) {
    const std::string_view written =
        std::string_view(messages_.source().text).substr(name.origin(), name.end - name.origin());
    if (const std::size_t open = written.find('['); open != npos && !written.substr(open).starts_with("[j")) {
      return messages_.warn(name.origin(), text("as in XPPAUT, this line has no effect; write {}(0)=...", name.text));
    }
    if (value.text.find(',') == npos) {
      Term formula = parse_formula(value, messages_);
      if (formula.form == Form::number && !value.text.starts_with('(')) {
        return add(Kind::initial_number, name, std::move(formula));
      }
    }
    add_number(Kind::initial_number, {name, value});
  }

  void add_auxiliary(const Excerpt& code) {
    const std::size_t equals = code.text.find('=');
    if (equals == npos) messages_.fail(code.origin(), "syntax error: expected aux NAME=FORMULA");
    Excerpt name = code.slice(0, equals).trimmed();
    std::ranges::replace(name.text, '/', '_');  // In a result, '/' parts a group from a name.
    add(Kind::auxiliary, name, parse_formula(code.slice(equals + 1), messages_));
  }

  void definition(const Line& line) {
    const std::size_t equals = line.code.text.find('=');
    if (equals == npos) return skip(line.code);
    const Excerpt left = line.code.slice(0, equals).trimmed(), right = line.code.slice(equals + 1).trimmed();
    const std::string& head = left.text;
    const auto define = [&](Kind kind, std::size_t from, std::size_t to) {
      add(kind, left.slice(from, to).trimmed(), parse_formula(right, messages_));
    };
    if (head == "0") messages_.refuse(left.origin(), "an algebraic equation of a DAE (0=...)");
    if (head.starts_with('!')) return define(Kind::derived, 1, npos);
    if (head.ends_with('\'')) return define(Kind::state, 0, head.size() - 1);
    if (const std::size_t slash = head.find("/d"); head.starts_with('d') && slash != npos) {
      if (head.substr(slash) != "/dt") {
        messages_.warn(left.origin(slash), "as in XPPAUT, this is a derivative with respect to t");
      }
      return define(Kind::state, 1, slash);
    }
    const std::size_t open = head.find('(');
    if (open == npos && head.ends_with(')')) return skip(line.code);
    if (open == npos || !head.ends_with(')')) return define(Kind::fixed, 0, npos);

    std::string inside = head.substr(open + 1, head.size() - open - 2);
    std::erase(inside, ' ');
    if (inside == "t+1") messages_.refuse(left.origin(), "a discrete map (x(t+1)=...)");
    if (inside == "0" && line.has_range) return define(Kind::initial_formula, 0, open);
    if (inside == "0" && (right.text.starts_with('-') || right.text.starts_with('+')) &&
        line.code.text[equals + 1] == ' ') {
      const Excerpt name = left.slice(0, open).trimmed();
      messages_.warn(
          right.origin(),
          text("as in XPPAUT, a signed value after a blank is ignored here, and '{0}' starts at 0; write {0}(0)={1}",
               name.text, right.text));
      return add_number(Kind::initial_number, {name});
    }
    if (inside == "0") return add_initial(left.slice(0, open), right);
    std::vector<std::string> arguments;
    for (const Item& item : split_items(left.slice(open + 1, head.size() - 1), false)) {
      if (!is_name(item.name.text)) messages_.fail(item.name.origin(), "syntax error: expected an argument's name");
      arguments.push_back(item.name.text);
    }
    add(Kind::function, left.slice(0, open), parse_formula(right, messages_), std::move(arguments));
  }

  Messages& messages_;
  Declarations found_;
  std::vector<Item> commented_;  ///< What follows '#' in lists of parameters.
  std::vector<Excerpt> other_options_;
  std::optional<std::size_t> discrete_;
};

}  // namespace

Declarations read_declarations(Messages& messages, DataFiles data) { return Reader(messages, std::move(data)).run(); }

}  // namespace bifold::xppaut
