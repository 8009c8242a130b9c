#include "bifold/study/options.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "bifold/support/error.hpp"
#include "bifold/support/text.hpp"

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

Mark parse_mark(std::string_view written) {
  const Option option{written, "P=VALUE, such as beta=0.5"};
  const Setting parts = option.split();
  return {parts.name, option.number(parts.value)};
}

Setting parse_setting(std::string_view written) { return Option{written, "NAME=VALUE, such as gamma=0.1"}.split(); }

std::string_view name_of(Command command) {
  constexpr auto names = std::to_array<std::string_view>({"info", "equilibria", "diagram"});
  return names[static_cast<std::size_t>(command)];
}

std::vector<std::string> written_options(const Request& request) {
  std::vector<std::string> words;
  const auto add = [&](const char* flag, std::string value) { words.insert(words.end(), {flag, std::move(value)}); };
  for (const Setting& setting : request.overrides.set) add("--set", setting.name + "=" + setting.value);
  for (const Range& range : request.vary) {
    add("--vary", text("{}={}:{}{}", range.parameter, range.lower, range.upper, range.logarithmic ? ":log" : ""));
  }
  for (const Mark& mark : request.at) add("--at", text("{}={}", mark.parameter, mark.value));
  if (request.from_init) words.emplace_back("--from-init");
  return words;
}

}  // namespace bifold
