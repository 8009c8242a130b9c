#include "bifold/workflows/sweep/plan.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/results/study/options.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

using Word = std::string_view;

std::size_t count_from(long least, Word word, Word what) {
  const long count = parse_count(word);
  if (count < least) throw InputError(text("{} is {}; give at least {}", what, count, least));
  return static_cast<std::size_t>(count);
}

Range checked_range(Word word) {
  Range range = parse_range(word);
  check_range(range);
  return range;
}

GridAxis parse_axis(Word word) {
  const bool is_log = word.ends_with(":log");
  const Word rest = word.substr(0, word.size() - (is_log ? 4 : 0));
  if (std::ranges::count(rest, ':') != 2) {
    throw InputError(text("in '{}': write a grid as P=LO:HI:N or P=LO:HI:N:log, such as beta=0.1:2:20", word));
  }
  const std::size_t colon = rest.rfind(':');
  return {checked_range(text("{}{}", rest.substr(0, colon), is_log ? ":log" : "")),
          count_from(2, rest.substr(colon + 1), text("in '{}': the number of values", word))};
}

/// Without a name, the formula is its own. A slash would start a group of HDF5.
Setting parse_value(Word word) {
  const std::size_t equals = word.find_first_of("=<>!\"(");
  const bool is_named = equals != Word::npos && word[equals] == '=' && !word.substr(equals).starts_with("==");
  Setting value = is_named ? parse_setting(word) : Setting{std::string(word), std::string(word)};
  for (std::size_t slash = 0; (slash = value.name.find('/')) != std::string::npos;) value.name.replace(slash, 1, "÷");
  if (value.name == ".") throw InputError("'.' cannot be the name of a value; use letters");
  return value;
}

constexpr auto options = std::to_array<SweepOption>({
    {"grid", "P=LO:HI:N[:log]", true, "N evenly spaced values of a parameter or an initial value",
     [](SweepPlan& plan, Word word) { plan.grid.push_back(parse_axis(word)); }},
    {"hypercube", "P=LO:HI[:log]", true, "A side of a Latin hypercube",
     [](SweepPlan& plan, Word word) { plan.hypercube.push_back(checked_range(word)); }},
    {"trials", "N", false, "The number of points in the hypercube; 1000 if not given",
     [](SweepPlan& plan, Word word) { plan.trials = count_from(1, word, "the number of trials"); }},
    {"seed", "N", false, "Chooses the hypercube; 1 if not given",
     [](SweepPlan& plan, Word word) { plan.seed = count_from(0, word, "the seed"); }},
    {"rows", "FILE.csv", false, "A table with a set of values in each row, under their names",
     [](SweepPlan& plan, Word word) { plan.rows = word; }},
    {"value", "[NAME=]FORMULA", true, "What to keep of each run, such as R0, count(stable) or fold[1].k",
     [](SweepPlan& plan, Word word) { plan.values.push_back(parse_value(word)); }},
});

}  // namespace

std::span<const SweepOption> sweep_options() { return options; }

std::vector<std::string> written_options(const SweepPlan& plan) {
  std::vector<std::string> words;
  const auto add = [&](const char* flag, const std::string& word) { words.insert(words.end(), {flag, word}); };
  const auto written = [](const Range& range, const std::string& size) {
    return text("{}={}:{}{}{}", range.parameter, range.lower, range.upper, size, range.logarithmic ? ":log" : "");
  };
  for (const GridAxis& axis : plan.grid) add("--grid", written(axis, text(":{}", axis.size)));
  for (const Range& side : plan.hypercube) add("--hypercube", written(side, ""));
  if (plan.trials) add("--trials", text("{}", *plan.trials));
  if (plan.seed) add("--seed", text("{}", *plan.seed));
  if (!plan.rows.empty()) add("--rows", plan.rows);
  for (const Setting& value : plan.values) {
    add("--value", parse_value(value.value).name == value.name ? value.value : value.name + "=" + value.value);
  }
  return words;
}

}  // namespace bifold
