#include "bifold/results/study/options.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

std::string_view trimmed(std::string_view word) {
  const std::size_t first = word.find_first_not_of(" \t");
  return first == std::string_view::npos ? "" : word.substr(first, word.find_last_not_of(" \t") + 1 - first);
}

/// NAME=VALUE as the user wrote it, and the form that it should have.
struct Option {
  std::string_view written;
  std::string_view form;

  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(text("in '{}': {}; write {}", written, cause, form));
  }

  [[nodiscard]] Setting split() const {
    const std::size_t equals = written.find('=');
    if (equals == std::string_view::npos) refuse("'=' is missing");
    Setting parts{std::string(trimmed(written.substr(0, equals))), std::string(trimmed(written.substr(equals + 1)))};
    if (parts.name.empty()) refuse("the name is missing");
    if (parts.value.empty()) refuse("the value is missing");
    return parts;
  }

  [[nodiscard]] double number(std::string_view word) const {
    word = trimmed(word);
    if (word.empty()) refuse("a number is missing");
    const char* last = word.data() + word.size();
    const bool has_plus = word.starts_with('+') && !word.starts_with("+-");
    double value = 0;
    const auto [end, error] = std::from_chars(word.data() + (has_plus ? 1 : 0), last, value);
    if (error == std::errc::result_out_of_range) refuse(text("'{}' is beyond double precision", word));
    if (error != std::errc() || end != last) refuse(text("'{}' is not a number", word));
    if (!std::isfinite(value)) refuse(text("'{}' is not a finite number", word));
    return value;
  }
};

}  // namespace

Range parse_range(std::string_view written) {
  const Option option{written, "a range as P=LO:HI or P=LO:HI:log, such as beta=0.1:2"};
  const Setting parts = option.split();
  const std::string_view ends = parts.value;
  const std::size_t first = ends.find(':');
  if (first == std::string_view::npos) option.refuse("':' is missing between the two ends");
  const std::size_t second = ends.find(':', first + 1);
  const bool has_scale = second != std::string_view::npos;
  if (has_scale && trimmed(ends.substr(second + 1)) != "log") {
    option.refuse("only ':log' may follow the two ends (steps are chosen automatically)");
  }
  return {.parameter = parts.name,
          .lower = option.number(ends.substr(0, first)),
          .upper = option.number(ends.substr(0, second).substr(first + 1)),
          .logarithmic = has_scale};
}

void check_range(const Range& range) {
  const auto refuse = [&](std::string_view cause) {
    throw InputError(text("the range of {}, from {} to {}, {}", range.parameter, range.lower, range.upper, cause));
  };
  if (!std::isfinite(range.upper - range.lower)) refuse("is not finite; give two finite ends");
  if (!(range.lower < range.upper)) refuse("is empty; give the lower end first");
  if (range.logarithmic && range.lower <= 0) refuse("cannot be logarithmic; give two positive ends");
  if (range.upper - range.lower < 1e-12 * std::max({std::abs(range.lower), std::abs(range.upper), 1e-280})) {
    refuse("is too narrow for double precision; widen it");
  }
}

long parse_count(std::string_view word) {
  const Option option{word, "a whole number, such as 100"};
  const double count = option.number(word);
  if (count != std::floor(count) || std::abs(count) > 1e15) option.refuse("it is not a whole number");
  return static_cast<long>(count);
}

Mark parse_mark(std::string_view written) {
  const Option option{written, "P=VALUE, such as beta=0.5"};
  const Setting parts = option.split();
  return {parts.name, option.number(parts.value)};
}

Setting parse_setting(std::string_view written) { return Option{written, "NAME=VALUE, such as gamma=0.1"}.split(); }

namespace {

using Words = std::vector<std::string>;

constexpr auto command_names =
    std::to_array<const char*>({"info", "equilibria", "diagram", "r0", "simulate", "derive"});
constexpr auto method_names = std::to_array<const char*>({"cvode", "rk4", "euler"});

template <typename Choice>
Choice choose(std::string_view what, std::string_view word, std::span<const char* const> names) {
  const auto found = std::ranges::find(names, word);
  if (found != names.end()) return static_cast<Choice>(found - names.begin());
  throw InputError(text("unknown {} '{}'; choose from {}", what, word, join(Words(names.begin(), names.end()), ", ")));
}

template <typename... Commands>
constexpr unsigned of(Commands... commands) {
  return ((1U << static_cast<unsigned>(commands)) | ...);
}
constexpr unsigned of_all = ~0U;

std::string written(double value) { return text("{}", value); }
std::string written(const Setting& setting) {
  return setting.value.empty() ? setting.name : setting.name + "=" + setting.value;
}
std::string written(const Mark& mark) { return text("{}={}", mark.parameter, mark.value); }
std::string written(const Range& range) {
  return text("{}={}:{}{}", range.parameter, range.lower, range.upper, range.logarithmic ? ":log" : "");
}

template <typename Item>
Words each(const std::vector<Item>& items) {
  Words words;
  words.reserve(items.size());
  for (const Item& item : items) words.push_back(written(item));
  return words;
}
template <typename Item>
Words each(const std::optional<Item>& item) {
  return item ? Words{written(*item)} : Words();
}
Words each(bool is_on) { return Words(is_on ? 1 : 0); }

double parse_number(std::string_view word) { return Option{word, "a number, such as 0.5"}.number(word); }

Setting parse_formula(std::string_view word) { return Option{word, "NAME=FORMULA, such as \"peak=I>100\""}.split(); }

Setting parse_domain(std::string_view word) { return Option{word, "NAME=LO:HI, such as S=0:inf"}.split(); }

Setting parse_hold(std::string_view word) {
  if (word.find('=') == std::string_view::npos && !trimmed(word).empty()) return {std::string(trimmed(word))};
  return Option{word, "NAME or NAME=VALUE, such as t=0"}.split();
}

/// The comma in u[1,2] separates nothing.
Words parse_names(std::string_view word) {
  Words names(1);
  for (const char c : word) {
    if (c == ',' && std::ranges::count(names.back(), '[') == std::ranges::count(names.back(), ']')) {
      names.emplace_back();
    } else {
      names.back() += c;
    }
  }
  for (std::string& name : names) {
    name = std::string(trimmed(name));
    if (name.empty()) Option{word, "names with commas between them, such as E,I"}.refuse("a name is missing");
  }
  return names;
}

using enum Command;
using Word = std::string_view;

constexpr auto options = std::to_array<RequestOption>({
    {"vary", "P=LO:HI[:log]", true, of(diagram), "A parameter, a state or a let, and its range",
     [](Request& r, Word word) { r.vary.push_back(parse_range(word)); }, [](const Request& r) { return each(r.vary); }},
    {"at", "P=VALUE", true, of(diagram), "Add an exact point on every branch",
     [](Request& r, Word word) { r.at.push_back(parse_mark(word)); }, [](const Request& r) { return each(r.at); }},
    {"from-init", "", false, of(diagram), "Follow only the branch that init leads to",
     [](Request& r, Word) { r.from_init = true; }, [](const Request& r) { return each(r.from_init); }},
    {"prove", "", false, of(equilibria, diagram), "Prove the results with interval arithmetic",
     [](Request& r, Word) { r.prove = true; }, [](const Request& r) { return each(r.prove); }},
    {"cycles", "", false, of(diagram), "Follow the periodic orbits of the Hopf points",
     [](Request& r, Word) { r.cycles = true; }, [](const Request& r) { return each(r.cycles); }},
    {"for", "P", false, of(derive), "The parameter to solve the conditions of special points for",
     [](Request& r, Word word) { r.solve_for = trimmed(word); },
     [](const Request& r) { return Words(r.solve_for.empty() ? 0 : 1, r.solve_for); }},
    {"until", "T", false, of(simulate), "The time at which to stop",
     [](Request& r, Word word) { r.simulation.until = parse_number(word); },
     [](const Request& r) { return each(r.simulation.until); }},
    {"samples", "N", false, of(simulate), "Give N + 1 evenly spaced times",
     [](Request& r, Word word) { r.simulation.samples = parse_count(word); },
     [](const Request& r) { return each(r.simulation.samples); }},
    {"method", "cvode|rk4|euler", false, of(simulate), "The integrator; rk4 and euler need --step",
     [](Request& r, Word word) { r.simulation.method = choose<Method>("method", word, method_names); },
     [](const Request& r) {
       return r.simulation.method == Method::cvode ? Words()
                                                   : Words{method_names[static_cast<int>(r.simulation.method)]};
     }},
    {"step", "H", false, of(simulate), "The step of rk4 or euler",
     [](Request& r, Word word) { r.simulation.step = parse_number(word); },
     [](const Request& r) { return each(r.simulation.step); }},
    {"when", "NAME=CONDITION", true, of(simulate), "Find the time at which a condition is first met",
     [](Request& r, Word word) { r.simulation.when.push_back(parse_formula(word)); },
     [](const Request& r) { return each(r.simulation.when); }},
    {"set", "NAME=VALUE", true, of_all, "Set a parameter, a size or an initial value",
     [](Request& r, Word word) { r.overrides.set.push_back(parse_setting(word)); },
     [](const Request& r) { return each(r.overrides.set); }},
    {"let", "NAME=FORMULA", true, of_all, "Add a quantity to the model",
     [](Request& r, Word word) { r.overrides.lets.push_back(parse_formula(word)); },
     [](const Request& r) { return each(r.overrides.lets); }},
    {"domain", "NAME=LO:HI", true, of_all, "Bound a state or an array; inf is allowed",
     [](Request& r, Word word) { r.overrides.domains.push_back(parse_domain(word)); },
     [](const Request& r) { return each(r.overrides.domains); }},
    {"infected", "A,B", false, of_all, "Name the infected compartments",
     [](Request& r, Word word) { r.overrides.infected = parse_names(word); },
     [](const Request& r) { return r.overrides.infected.empty() ? Words() : Words{join(r.overrides.infected, ",")}; }},
    {"hold", "NAME[=VALUE]", true, of_all, "Make a state or a let a parameter, or stop the clock t",
     [](Request& r, Word word) { r.overrides.held.push_back(parse_hold(word)); },
     [](const Request& r) { return each(r.overrides.held); }},
    {"reachable", "", false, of_all, "Narrow the domain to the bounds that the rates keep, from init",
     [](Request& r, Word) { r.reachable = true; }, [](const Request& r) { return each(r.reachable); }},
    {"no-counters", "", false, of_all, "Leave out the states on which no rate depends",
     [](Request& r, Word) { r.overrides.drops_counters = true; },
     [](const Request& r) { return each(r.overrides.drops_counters); }},
});

}  // namespace

std::string_view name_of(Command command) { return command_names[static_cast<std::size_t>(command)]; }

Command parse_command(std::string_view name) { return choose<Command>("command", name, command_names); }

std::span<const RequestOption> request_options() { return options; }

std::vector<std::string> written_options(const Request& request) {
  Words words;
  for (const RequestOption& option : options) {
    for (std::string& word : option.words(request)) {
      words.push_back(std::string("--") + option.name);
      if (!option.is_switch()) words.push_back(std::move(word));
    }
  }
  return words;
}

}  // namespace bifold
