#include "bifold/workflows/analysis/document.hpp"

#define TOML_ENABLE_FORMATTERS 0
#include <toml++/toml.h>

#include <algorithm>

#include "bifold/core/support/text.hpp"

namespace bifold::analysis {
namespace {

/// The place after the string that starts at `at`.
std::size_t after_string(std::string_view toml, std::size_t at) {
  const char mark = toml[at];
  const std::string quotes(toml.substr(at).starts_with(std::string(3, mark)) ? 3 : 1, mark);
  for (at += quotes.size(); at < toml.size() && !toml.substr(at).starts_with(quotes); ++at) {
    if (mark == '"' && toml[at] == '\\') ++at;
  }
  // A string in triple quotes may end in quotes of its own.
  return quotes.size() == 1 ? at + 1 : toml.find_first_not_of(mark, at);
}

/// The file with pasted spaces and minus signs made plain outside its strings, each character staying in its column.
std::string plain_toml(const Source& source) {
  // The TOML parser limits brackets, but overflows the stack on a key of very many parts.
  constexpr int most_parts = 16;
  constexpr std::u32string_view spaces = U"\u00A0\u2002\u2003\u2007\u2009\u200A\u202F", minus_signs = U"−–",
                                curly_quotes = U"“”„‘’";
  const std::string_view toml = source.text;
  std::string plain;
  int parts = 1;
  for (std::size_t at = 0, next = 0; at < toml.size(); at = next) {
    const Character character = character_at(toml, at);
    const auto is_among = [&](std::u32string_view set) { return set.find(character.code) != set.npos; };
    next = is_among(U"\"'") ? after_string(toml, at) : is_among(U"#") ? toml.find('\n', at) : at + character.bytes;
    if (is_among(curly_quotes)) source.fail(at, "a text needs straight quotation marks, as in \"this\"");
    if (is_among(U"=,\n")) parts = 1;
    if (is_among(U".") && ++parts > most_parts)
      source.fail(at, text("this key is nested more than {} deep", most_parts));
    plain += is_among(spaces) ? " " : is_among(minus_signs) ? "-" : toml.substr(at, next - at);
  }
  return plain;
}

/// Whether there is a comma between digits just before a place, or at it.
bool has_decimal_comma(std::string_view toml, std::size_t at) {
  const auto is_digit = [&](std::size_t place) {
    return place < toml.size() && toml[place] >= '0' && toml[place] <= '9';
  };
  const std::size_t comma = toml.find_last_not_of("0123456789 }", at);
  return comma != std::string_view::npos && toml[comma] == ',' && is_digit(comma - 1) && is_digit(comma + 1);
}

class Converter {
 public:
  explicit Converter(const Source& source) : source_(source) {
    for (std::size_t at = 0; (at = source.text.find('\n', at)) != std::string::npos;) line_starts_.push_back(++at);
  }

  [[nodiscard]] std::size_t offset(toml::source_position position) const {
    std::size_t at = line_starts_[std::clamp<std::size_t>(position.line, 1, line_starts_.size()) - 1];
    for (std::size_t column = 1; column < position.column; ++column) at += character_at(source_.text, at).bytes;
    return at;
  }

  [[nodiscard]] Entry convert(const toml::node& node, std::string_view key, toml::source_position position) const {
    Entry entry{.key = std::string(key), .source = &source_, .position = offset(position)};
    if (const toml::table* table = node.as_table()) {
      for (const auto& [name, item] : *table) entry.items.push_back(convert(item, name.str(), name.source().begin));
      std::ranges::stable_sort(entry.items, {}, &Entry::position);
    } else if (const toml::array* list = node.as_array()) {
      entry.type = Entry::Type::list;
      for (const toml::node& item : *list) entry.items.push_back(convert(item, key, item.source().begin));
    } else if (node.is_string()) {
      entry.type = Entry::Type::text;
      entry.written = node.as_string()->get();
    } else if (node.is_boolean()) {
      entry.type = Entry::Type::truth;
      entry.written = node.as_boolean()->get() ? "true" : "false";
    } else if (node.is_number()) {
      entry.type = Entry::Type::number;
      entry.number =
          node.is_integer() ? static_cast<double>(node.as_integer()->get()) : node.as_floating_point()->get();
      entry.written = text("{}", entry.number);
    } else {
      entry.fail("a date or a time means nothing here; put it in quotation marks");
    }
    return entry;
  }

 private:
  const Source& source_;
  std::vector<std::size_t> line_starts_{0};
};

}  // namespace

std::string Entry::place() const { return text("{}:{}", source->path, source->line(position)); }

const std::string& Entry::as_text() const {
  if (type != Type::text) fail(text("'{}' must be a text in quotation marks", key));
  return written;
}

double Entry::as_number() const {
  if (type != Type::number || !std::isfinite(number))
    fail(text("'{}' must be a finite number, without quotation marks", key));
  return number;
}

bool Entry::as_truth() const {
  if (type != Type::truth) fail(text("'{}' must be true or false", key));
  return written == "true";
}

Source Entry::as_formula() const { return {place(), type == Type::number ? written : as_text(), false}; }

const std::vector<Entry>& Entry::as_table() const {
  if (type != Type::table) fail(text("'{0}' must be a table, as in {0} = {{ NAME = ... }}", key));
  return items;
}

const Entry* Entry::find(std::string_view name) const {
  const auto found = std::ranges::find(as_table(), name, &Entry::key);
  return found == items.end() ? nullptr : &*found;
}

std::string Entry::text_of(std::string_view name) const {
  const Entry* found = find(name);
  return found != nullptr ? found->as_text() : std::string();
}

void Entry::allow_only(std::span<const std::string> known, std::string_view what) const {
  for (const Entry& item : as_table()) {
    if (std::ranges::count(known, item.key) > 0) continue;
    const std::string remedy = did_you_mean(item.key, known);
    item.fail(text("unknown key '{}' in {}{}", item.key, what,
                   remedy.empty() ? "; choose from " + join(known, ", ") : remedy));
  }
}

Entry parse_document(const Source& source) {
  const Converter converter(source);
  try {
    return converter.convert(toml::parse(plain_toml(source)), "", {1, 1});
  } catch (const toml::parse_error& error) {
    const std::size_t at = converter.offset(error.source().begin);
    if (has_decimal_comma(source.text, at))
      source.fail(at, "this looks like a decimal comma; write a point, as in 0.5");
    source.fail(at, text("this is not valid TOML: {}", error.description()));
  }
}

}  // namespace bifold::analysis
