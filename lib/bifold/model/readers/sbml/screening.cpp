#include "bifold/model/readers/sbml/screening.hpp"

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>
#include <cstdint>
#include <vector>

#include "bifold/core/support/text.hpp"

namespace bifold::sbml {
namespace {

constexpr std::size_t deepest_nesting = 1000;
/// libSBML holds a sum as a chain of pairs, so each operand adds a level.
constexpr std::size_t longest_chain = 10'000;
/// The parser compares each attribute of an element with all the others.
constexpr std::size_t most_attributes = 1000;

/// The place after the next `mark`, or the end.
std::size_t after(std::string_view xml, std::size_t from, std::string_view mark) {
  const std::size_t found = xml.find(mark, from);
  return found == std::string_view::npos ? xml.size() : found + mark.size();
}

/// The place after a tag, whose attributes may hold '>'.
std::size_t after_tag(const Source& source, std::size_t start) {
  const std::string_view xml = source.text;
  std::size_t at = start;
  for (std::size_t count = 0; count <= most_attributes; ++count) {
    at = xml.find_first_of("\"'>", at);
    if (at == std::string_view::npos) return xml.size();
    if (xml[at] == '>') return at + 1;
    at = after(xml, at + 1, xml.substr(at, 1));
  }
  source.fail(start, text("this element has over {} attributes, the most that are read", most_attributes));
}

/// Without its prefix.
std::string_view name_of(std::string_view tag) {
  const std::string_view name = tag.substr(1, tag.find_first_of(" \t\n/>") - 1);
  return name.substr(name.find(':') + 1);
}

std::string_view trimmed(std::string_view words, std::string_view leading = " \t\n") {
  words.remove_prefix(std::min(words.find_first_not_of(leading), words.size()));
  return words.substr(0, words.find_last_not_of(" \t\n") + 1);
}

/// The value of an attribute, or nothing.
std::string_view attribute(std::string_view tag, std::string_view name) {
  for (std::size_t at = tag.find_first_of(" \t\n"); at < tag.size();) {
    const std::size_t quote = tag.find_first_of("\"'", at);
    if (quote == std::string_view::npos) break;
    const std::size_t end = after(tag, quote + 1, tag.substr(quote, 1));
    const std::string_view key = tag.substr(at, quote - at);
    if (trimmed(key.substr(0, key.find('='))) == name) return tag.substr(quote + 1, end - quote - 2);
    at = end;
  }
  return {};
}

/// The text from `at` to the next markup that is no comment, which is where `at` is left.
std::string take_text(std::string_view xml, std::size_t& at) {
  std::string words;
  while (true) {
    const std::size_t end = std::min(xml.find('<', at), xml.size());
    words += xml.substr(at, end - at);
    at = end;
    if (!xml.substr(at).starts_with("<!--")) return words;
    at = after(xml, at + 4, "-->");
  }
}

/// 1.25e3 as 125e1. libSBML reads MathML in the calling program's locale, where a point may group the digits.
std::string without_point(std::string_view number, bool is_whole) {
  const std::size_t point = number.find('.'), mark = std::min(number.find_first_of("eE"), number.size());
  if (is_whole || point > mark) return std::string(number.substr(0, point));
  const std::string_view fraction = number.substr(point + 1, mark - point - 1);
  const std::string_view digits = trimmed(number.substr(mark), "eE+");
  // An exponent that overflows an int gives 0 or infinity just as well.
  int exponent = digits.empty() ? 0 : (digits.starts_with('-') ? INT_MIN : INT_MAX);
  std::from_chars(digits.data(), digits.data() + digits.size(), exponent);
  return text("{}{}e{}", number.substr(0, point), fraction, exponent - std::ssize(fraction));
}

/// The number that follows a <cn> or <sep/> at `at`, which is left after it, in a form that libSBML reads rightly and
/// on as many lines. It would take the leading number and drop the rest, reading 1,5 as 1.
std::string take_number(const Source& source, std::string_view tag, std::size_t& at) {
  const std::size_t start = at;
  const std::string words = take_text(source.text, at);
  const std::string_view number = trimmed(words, " \t\n+"), type = attribute(tag, "type");
  if (const std::string_view base = attribute(tag, "base"); !base.empty() && base != "10") {
    source.fail(start, "SBML has numbers in base 10 only");
  }
  double value = 0;
  const bool goes_on = source.text.compare(at, 2, "<!") == 0 || source.text.compare(at, 2, "<?") == 0;
  const bool is_read = !goes_on && std::from_chars(number.data(), number.data() + number.size(), value).ptr ==
                                       number.data() + number.size();
  const bool must_be_whole = name_of(tag) == "sep" || type == "integer" || type == "rational";
  if (!is_read ||
      (must_be_whole && (value != std::floor(value) || number.find_first_of("eE") != std::string_view::npos))) {
    source.fail(start, must_be_whole ? "a whole number in plain digits must stand here"
                                     : "one number, such as 1.5e-3, must stand here");
  }
  const std::string_view taken = std::string_view(source.text).substr(start, at - start);
  return without_point(number, must_be_whole) + std::string(std::ranges::count(taken, '\n'), '\n');
}

/// How many children libSBML reads of an element. It drops any further ones.
std::size_t room_in(std::string_view name, std::string_view parent) {
  if (parent == "piecewise") return name == "piece" ? 2 : 1;
  return parent == "apply" && (name == "degree" || name == "logbase") ? 1 : SIZE_MAX;
}

class Nesting {
 public:
  explicit Nesting(const Source& source) : source_(source) {}

  void open(std::string_view tag, std::size_t position) {
    if (!open_.empty()) adopt(open_.back(), name_of(tag), position);
    const std::size_t room = open_.empty() ? SIZE_MAX : room_in(name_of(tag), name_of(open_.back().tag));
    open_.push_back({.position = position, .room = room, .tag = tag});
    if (open_.size() > deepest_nesting) {
      source_.fail(position, text("elements are nested over {} deep; give parts of a formula rules of their own",
                                  deepest_nesting));
    }
    if (tag.ends_with("/>")) close();
  }

  void close() {
    if (open_.empty()) return;
    const Open last = open_.back();
    open_.pop_back();
    const std::size_t chain = last.operands + last.longest_inside;
    if (chain > longest_chain) {
      source_.fail(last.position,
                   text("this formula chains over {} operands; give parts of it rules of their own", longest_chain));
    }
    if (!open_.empty()) open_.back().longest_inside = std::max(open_.back().longest_inside, chain);
  }

  void finish() const {
    if (!open_.empty()) source_.fail(open_.back().position, "this element is never closed; the file may be cut short");
  }

 private:
  struct Open {
    std::size_t position = 0, room = 0, operands = 0, longest_inside = 0;
    std::string_view tag, operation;
  };

  /// libSBML knows a degree or a base only by its place, and passes over a <sep/> that it does not expect.
  void adopt(Open& parent, std::string_view name, std::size_t position) const {
    if (parent.room-- == 0)
      source_.fail(position, text("<{}> has no place for this element; remove it", name_of(parent.tag)));
    if (name == "sep" && name_of(parent.tag) == "cn") {
      const std::string_view type = attribute(parent.tag, "type");
      if (type == "e-notation" || type == "rational") return;
      source_.fail(position, R"(a number with <sep/> needs type="e-notation" or type="rational")");
    }
    if (name_of(parent.tag) != "apply") return;
    if (++parent.operands == 1) parent.operation = name;
    const bool qualifies =
        (parent.operation == "root" && name == "degree") || (parent.operation == "log" && name == "logbase");
    if (qualifies && parent.operands != 2) {
      source_.fail(position, text("<{}> must come straight after <{}/>", name, parent.operation));
    }
  }

  const Source& source_;
  std::vector<Open> open_;
};

/// Checks all of the text, and returns it from `copied` on with its numbers rewritten.
std::string checked_markup(const Source& source, std::size_t copied) {
  const std::string_view xml = source.text;
  std::string safe;
  Nesting nesting(source);
  for (std::size_t at = xml.find('<'); at != std::string_view::npos; at = xml.find('<', at)) {
    const std::size_t start = at;
    const std::string_view rest = xml.substr(at);
    if (rest.starts_with("<!--")) {
      at = after(xml, at + 4, "-->");
    } else if (rest.starts_with("<![CDATA[")) {
      at = after(xml, at, "]]>");
    } else if (rest.starts_with("<?")) {
      at = after(xml, at + 2, "?>");
    } else if (rest.starts_with("<!")) {
      source.fail(at, "a document type and its entities are not read, as SBML has none; remove this declaration");
    } else if (at = after_tag(source, at); rest.starts_with("</")) {
      nesting.close();
    } else {
      const std::string_view tag = xml.substr(start, at - start);
      nesting.open(tag, start);
      if (name_of(tag) != "cn" && name_of(tag) != "sep") continue;
      safe += xml.substr(copied, at - copied);
      safe += take_number(source, tag, at);
      copied = at;
    }
  }
  nesting.finish();
  return safe += xml.substr(copied);
}

}  // namespace

std::string screened(const Source& source) {
  const std::string_view xml = source.text;
  const std::size_t first = std::min(xml.find_first_not_of(" \t\n"), xml.size());
  if (!xml.substr(first).starts_with('<')) source.fail(first, "this is not SBML, which starts with <?xml or <sbml");
  const std::size_t body = xml.substr(first).starts_with("<?xml") ? after(xml, first, "?>") : first;
  return text(R"(<?xml version="1.0" encoding="UTF-8"?>{}{})", std::string(source.line(body) - 1, '\n'),
              checked_markup(source, body));
}

}  // namespace bifold::sbml
