#include "bifold/readers/sbml/screening.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <vector>

#include "bifold/support/text.hpp"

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

/// libSBML would take the leading number and drop the rest, reading 1,5 as 1.
void check_number(const Source& source, std::string_view tag, std::size_t start) {
  const std::string_view name = name_of(tag), xml = source.text;
  if (name != "cn" && name != "sep") return;
  std::string_view number = xml.substr(start, xml.find('<', start) - start);
  number.remove_prefix(std::min(number.find_first_not_of(" \t\n+"), number.size()));
  number = number.substr(0, number.find_last_not_of(" \t\n") + 1);
  const auto has_type = [&](std::string_view type) {
    return tag.find(text("\"{}\"", type)) != std::string_view::npos ||
           tag.find(text("'{}'", type)) != std::string_view::npos;
  };
  double value = 0;
  const bool is_read =
      std::from_chars(number.data(), number.data() + number.size(), value).ptr == number.data() + number.size();
  const bool must_be_whole = name == "sep" || has_type("integer") || has_type("rational");
  if (is_read &&
      (!must_be_whole || (value == std::floor(value) && number.find_first_of("eE") == std::string_view::npos)))
    return;
  source.fail(start, must_be_whole ? "a whole number in plain digits must stand here"
                                   : "one number, such as 1.5e-3, must stand here");
}

class Nesting {
 public:
  explicit Nesting(const Source& source) : source_(source) {}

  void open(std::string_view tag, std::size_t position) {
    if (!open_.empty() && open_.back().is_apply) ++open_.back().operands;
    open_.push_back({.position = position, .is_apply = name_of(tag) == "apply"});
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
    std::size_t position = 0, operands = 0, longest_inside = 0;
    bool is_apply = false;
  };

  const Source& source_;
  std::vector<Open> open_;
};

void check_markup(const Source& source) {
  const std::string_view xml = source.text;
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
      check_number(source, tag, at);
    }
  }
  nesting.finish();
}

}  // namespace

std::string screened(const Source& source) {
  const std::string_view xml = source.text;
  const std::size_t first = std::min(xml.find_first_not_of(" \t\n"), xml.size());
  if (!xml.substr(first).starts_with('<')) source.fail(first, "this is not SBML, which starts with <?xml or <sbml");
  check_markup(source);
  const std::size_t body = xml.substr(first).starts_with("<?xml") ? after(xml, first, "?>") : first;
  return text(R"(<?xml version="1.0" encoding="UTF-8"?>{}{})", std::string(source.line(body) - 1, '\n'),
              xml.substr(body));
}

}  // namespace bifold::sbml
