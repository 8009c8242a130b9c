#include "bifold/model/readers/xppaut/directives.hpp"

#include <charconv>
#include <cmath>
#include <sstream>

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/data_file.hpp"
#include "bifold/model/readers/xppaut/formula_parser.hpp"

namespace bifold::xppaut {
namespace {

constexpr double most_formula_points = 1e9;

/// As C's atof, but NaN if no number leads.
double number_leading(std::string_view word) {
  word.remove_prefix(std::min(word.find_first_not_of(" \t+"), word.size()));
  double value = NAN;
  std::from_chars(word.data(), word.data() + word.size(), value);
  return value;
}

void check_extent(Tabulation& table, double points, double most, const auto& refuse) {
  if (!(points >= 2 && points <= most)) refuse(text("this table can have from 2 to {:.0f} points", most));
  table.points = static_cast<std::size_t>(points);
  if (!(table.first < table.last) || !std::isfinite(table.last - table.first))
    refuse("a table needs two numbers as its ends, the lower one first");
}

/// A line each for the number of points, the two ends and the values. An 'i' or 's' in front asks for steps or cubics.
Tabulation parse_table_file(const std::string& contents, const std::string& name) {
  std::istringstream lines(contents);
  std::size_t count = 0;
  const auto refuse = [&](const std::string& cause) { throw InputError(text("{}:{}: {}", name, count, cause)); };
  Tabulation table;
  if (contents.starts_with('i') || contents.starts_with('s')) {
    table.rule = lines.get() == 'i' ? Interpolant::Rule::step : Interpolant::Rule::four_point;
  }
  const auto next = [&] {
    std::string line;
    std::getline(lines, line);
    ++count;
    const double value = number_leading(line);
    if (!std::isfinite(value))
      refuse("a number must stand here: a table has a line each for its number of points, its two ends and its values");
    return value;
  };
  const double points = next();
  table.first = next();
  table.last = next();
  check_extent(table, points, most_table_points, refuse);
  while (table.values.size() < table.points) table.values.push_back(next());
  return table;
}

}  // namespace

Declaration read_global(const Excerpt& rest, Messages& messages) {
  const std::string& code = rest.text;
  const std::size_t sign_end = code.find_first_of(" {"), begin = code.find_first_not_of(" {", sign_end);
  const std::size_t end = code.find_first_of("{}", begin), body = code.find_first_not_of(" {}", end);
  const double sign = number_leading(code.substr(0, sign_end));
  if (body == std::string::npos || (sign != 0 && std::abs(sign) != 1)) {
    messages.fail(
        rest.origin(),
        "syntax error: an event is written global SIGN CONDITION {x=FORMULA;y=FORMULA}, with the sign 1, -1 or 0");
  }
  Declaration event{.kind = Kind::event,
                    .position = rest.origin(),
                    .value = parse_formula(rest.slice(begin, end), messages),
                    .direction = static_cast<int>(sign)};
  const std::size_t close = std::min(code.find('}', body), code.size());
  for (std::size_t at = body; at < close;) {
    const std::size_t stop = std::min(code.find(';', at), close);
    const Excerpt action = rest.slice(at, stop).trimmed();
    at = stop + 1;
    if (action.text.empty()) continue;
    const std::size_t equals = action.text.find('=');
    if (equals == std::string::npos) messages.fail(action.origin(), "syntax error: expected NAME=FORMULA");
    const std::string name = action.slice(0, equals).trimmed().text;
    if (name == "arret")
      messages.warn(action.origin(), "XPPAUT halts the run here, and bifold goes on; --when gives the time");
    if (name == "arret" || name == "out_put" || name == "no_interp") continue;
    event.actions.push_back({name, action.origin(), parse_formula(action.slice(equals + 1), messages)});
  }
  return event;
}

Declaration read_lookup_table(const Excerpt& rest, Messages& messages, DataFiles& data) {
  Excerpt remainder = rest;
  const auto take_word = [&] {
    const std::size_t end = remainder.text.find(' ');
    Excerpt word = remainder.slice(0, end);
    remainder = remainder.slice(end).trimmed();
    return word;
  };
  const auto refuse = [&](const std::string& cause) { messages.fail(rest.origin(), cause); };
  Declaration declared{.kind = Kind::table, .name = take_word().text, .position = rest.origin()};
  if (!is_name(declared.name) || remainder.text.empty())
    refuse("syntax error: write table NAME FILE, or table NAME % POINTS FIRST LAST FORMULA");
  if (remainder.text.starts_with('@')) messages.refuse(remainder.origin(), "a table of two arguments");
  if (remainder.text.starts_with('%')) {
    remainder = remainder.slice(1).trimmed();
    const double points = number_leading(take_word().text);
    declared.table.first = number_leading(take_word().text);
    declared.table.last = number_leading(take_word().text);
    check_extent(declared.table, points, most_formula_points, refuse);
    declared.value = parse_formula(remainder, messages);
    return declared;
  }
  // A file's name keeps its capitals.
  const Excerpt file = remainder.text.starts_with('"') ? remainder.slice(1, remainder.text.find('"', 1)) : take_word();
  const std::string name = messages.source().text.substr(file.origin(), file.text.size());
  declared.table = parse_table_file(data_file(messages.source(), file.origin(), name, data), name);
  return declared;
}

}  // namespace bifold::xppaut
