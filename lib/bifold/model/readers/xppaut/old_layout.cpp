#include "bifold/model/readers/xppaut/old_layout.hpp"

#include <charconv>

#include "bifold/core/support/text.hpp"

namespace bifold::xppaut {
namespace {

constexpr int most_arguments = 20;

int count_leading(std::string_view word) {
  word.remove_prefix(std::min(word.find_first_not_of(" \t"), word.size()));
  int count = 0;
  std::from_chars(word.data(), word.data() + word.size(), count);
  return count;
}

/// The first word, and what follows it.
std::pair<Excerpt, Excerpt> split_word(const Excerpt& code) {
  const std::size_t end = code.text.find_first_of(" ,");
  return {code.slice(0, end), code.slice(code.text.find_first_not_of(" ,", end))};
}

Line pasted(std::string_view before, const Excerpt& first, std::string_view between = "", const Excerpt& second = {}) {
  Line line;
  line.code.append(before, first.origin());
  line.code.append(first);
  if (between.empty()) return line;
  line.code.append(between, first.end);
  line.code.append(second);
  return line;
}

/// Adds the names in a list of NAME or NAME=VALUE.
void add_names(const Excerpt& list, std::vector<Excerpt>& names) {
  for (Excerpt rest = list; !rest.text.empty();) {
    auto [item, after] = split_word(rest);
    if (starts_name(item.text.front())) names.push_back(item.slice(0, item.text.find('=')));
    rest = std::move(after);
  }
}

Line user_function(const Excerpt& rest, Messages& messages) {
  const auto [name, after] = split_word(rest);
  const auto [count, formula] = split_word(after);
  const int arguments = count_leading(count.text);
  if (arguments < 1 || arguments > most_arguments)
    messages.fail(rest.origin(), "syntax error: write user NAME COUNT FORMULA, in arg1, arg2, ...");
  std::string list;
  for (int k = 1; k <= arguments; ++k) list += text("{}arg{}", k == 1 ? '(' : ',', k);
  return pasted("", name, list + ")=", formula);
}

}  // namespace

bool has_old_layout(const Source& source) { return count_leading(source.text) > 0; }

std::vector<Line> modernised(Lines& lines, Messages& messages) {
  std::vector<Line> modern;
  std::vector<Excerpt> states, fixed, outputs, formulas;
  (void)lines.next();
  for (auto line = lines.next(); line && !line->code.text.starts_with('d'); line = lines.next()) {
    const auto [word, rest] = split_word(line->code);
    switch (line->code.text.front()) {
      case 'v':
        add_names(rest, states);
        modern.push_back(pasted("init ", rest));
        break;
      case 'f': add_names(rest, fixed); break;
      case 'a': add_names(rest, outputs); break;
      case 'o': formulas.push_back(rest); break;
      case 'u': modern.push_back(user_function(rest, messages)); break;
      case 'c': modern.push_back(pasted("options ", rest)); break;
      case 't': modern.push_back(pasted("table ", rest)); break;
      case 'i':
      case 'k': messages.refuse(word.origin(), "a Volterra equation");
      case 'm':
      case 'r': messages.refuse(word.origin(), "a Markov process");
      case 'h':
      case 's':
      case 'x': break;
      default: modern.push_back(std::move(*line));
    }
  }
  const std::size_t needed = states.size() + fixed.size();
  if (formulas.size() < needed) {
    messages.fail(0, text("the file has XPPAUT's old layout, with {} variables and fixed quantities but {} 'ode' "
                          "lines; give each its line",
                          needed, formulas.size()));
  }
  for (std::size_t k = 0; k < formulas.size(); ++k) {
    if (k < needed) {
      const bool is_state = k < states.size();
      modern.push_back(pasted("", is_state ? states[k] : fixed[k - states.size()], is_state ? "'=" : "=", formulas[k]));
    } else if (k - needed < outputs.size()) {
      modern.push_back(pasted("aux ", outputs[k - needed], "=", formulas[k]));
    } else {
      modern.push_back(pasted(text("aux aux{}=", k - needed + 1), formulas[k]));
    }
  }
  return modern;
}

}  // namespace bifold::xppaut
