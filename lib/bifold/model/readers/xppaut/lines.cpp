#include "bifold/model/readers/xppaut/lines.hpp"

#include <algorithm>
#include <charconv>
#include <numeric>

#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"

namespace bifold::xppaut {
namespace {

constexpr std::size_t most_characters = 4'000'000;

std::string without_blanks(std::string word) {
  std::erase(word, ' ');
  return word;
}

/// As C's atoi: the leading whole number, or 0.
int leading_integer(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  int value = 0;
  std::from_chars(word.data(), word.data() + word.size(), value);
  return value;
}

bool is_integer(std::string_view word) {
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  return !word.empty() && word.size() < 10 && std::ranges::all_of(word, is_digit);
}

bool is_comment(std::string_view line) { return line.empty() || line.starts_with('#') || line.starts_with('"'); }

/// Where int{...} or int[...]{...} starts. Its '#' is no comment, and its brackets are no index.
std::size_t find_integral(std::string_view code) {
  for (std::size_t at = code.find("int"); at != std::string_view::npos; at = code.find("int", at + 1)) {
    if (at > 0 && continues_name(code[at - 1])) continue;
    const std::size_t next = code.find_first_not_of(' ', at + 3);
    if (next != std::string_view::npos && (code[next] == '{' || code[next] == '['))
      return code.find('{', next) == std::string_view::npos ? std::string_view::npos : at;
  }
  return std::string_view::npos;
}

}  // namespace

Excerpt Lines::physical_line() {
  const std::string_view all = messages_.source().text;
  const std::size_t begin = std::min(position_, all.size()), end = std::min(all.find('\n', begin), all.size());
  position_ = end + 1;
  if (end - begin > most_characters) messages_.fail(begin, "this line is too long to be part of a model");
  Excerpt line{lowercase(all.substr(begin, end - begin)), std::vector<std::uint32_t>(end - begin), end};
  std::iota(line.origins.begin(), line.origins.end(), static_cast<std::uint32_t>(begin));
  std::ranges::replace_if(line.text, [](char c) { return c == '\t' || c == '\f' || c == '\v'; }, ' ');
  for (std::size_t at = line.text.find("\u00A0"); at != std::string_view::npos; at = line.text.find("\u00A0", at)) {
    line.text[at] = line.text[at + 1] = ' ';
  }
  return line;
}

Excerpt Lines::joined_line() {
  Excerpt line, part = physical_line();
  bool in_comment = part.trimmed().text.starts_with('"');
  for (std::size_t cut = part.text.find('\\'); cut != std::string_view::npos; cut = part.text.find('\\')) {
    in_comment = in_comment || part.text.find('#') < cut;
    const Excerpt next = physical_line();
    if (in_comment && !is_comment(next.trimmed().text)) {
      messages_.warn(part.origin(cut), "as in XPPAUT, this '\\' makes the next line part of the comment; remove it");
    } else if (!in_comment && !is_comment(part.slice(cut + 1).trimmed().text)) {
      messages_.warn(part.origin(cut), "as in XPPAUT, what follows '\\' on its line is dropped; move it to the next");
    }
    line.append(part.slice(0, cut));
    part = next;
  }
  line.append(part);
  return line.trimmed();
}

std::optional<Line> Lines::uncommented_line() {
  while (position_ < messages_.source().text.size()) {
    const Excerpt line = joined_line();
    if (line.text.starts_with("#include ") && line.slice(9).trimmed().text.find(' ') == std::string_view::npos) {
      messages_.fail(line.origin(), "'#include' is not supported; paste the other file's text here");
    }
    if (is_comment(line.text)) continue;
    const std::size_t hash = std::min(line.text.find('#'), line.text.size());
    return Line{line.slice(0, hash).trimmed(), line.slice(hash + 1)};
  }
  return std::nullopt;
}

std::optional<Lines::Range> Lines::find_range(const Excerpt& code) const {
  const std::size_t dots = code.text.find("..");
  if (dots == std::string_view::npos) return std::nullopt;
  const std::size_t open = code.text.rfind('[', dots), close = code.text.find(']', open);
  if (open == std::string_view::npos || close < dots) return std::nullopt;
  if (close == std::string_view::npos) messages_.fail(code.origin(open), "syntax error: this '[' is never closed");
  const std::string first = without_blanks(code.slice(open + 1, dots).text);
  const std::string last = without_blanks(code.slice(code.text.find_first_not_of('.', dots), close).text);
  if (!is_integer(first) || !is_integer(last)) {
    messages_.fail(code.origin(open), "XPPAUT misreads a range unless its bounds are plain whole numbers: [1..20]");
  }
  return Range{leading_integer(first), leading_integer(last), open, close};
}

long Lines::index_value(const Excerpt& code, std::size_t open, std::size_t close, std::optional<long> j) {
  const std::string index = without_blanks(code.slice(open + 1, close).text);
  if (index.find("..") != std::string_view::npos)
    messages_.fail(code.origin(open), "a line or a '%' block can have only one range");
  long value = leading_integer(index);
  bool is_plain = is_integer(index);
  // XPPAUT looks for the index before it folds case or drops blanks.
  if (messages_.source().text[code.origin(open + 1)] == 'j') {
    if (!j) messages_.fail(code.origin(open), "[j] needs a range on its line, such as [1..20], or a '%' block");
    std::string digits = index.substr(1);
    std::erase_if(digits, [](char c) { return c == '+' || c == '-' || c == '*'; });
    const long number = leading_integer(digits);
    const std::size_t sign = index.find_last_of("+-");
    value = *j + (sign != std::string_view::npos && index[sign] == '-' ? -number : number);
    if (index.find('*') != std::string_view::npos) value = *j * number;
    is_plain = index == "j" || (is_integer(digits) && index.substr(2) == digits);
  }
  if (!is_plain) {
    messages_.warn(code.origin(open), text("as in XPPAUT, this index is read as {}{}; the forms that work are [j], "
                                           "[j+1], [j-1], [j*2] and [7]",
                                           value, j ? text(" at j = {}", *j) : ""));
  }
  const std::size_t next = code.text.find_first_not_of(' ', close + 1);
  if (value < 0 && next != std::string_view::npos &&
      (code.text[next] == '^' || code.text.compare(next, 2, "**") == 0)) {
    messages_.warn(code.origin(next), text("as in XPPAUT, the index {} is pasted without brackets, so the power binds "
                                           "before its sign; write ([{}])",
                                           value, index));
  }
  return value;
}

Excerpt Lines::with_indices(const Excerpt& code, std::optional<long> j) {
  Excerpt result;
  std::size_t done = 0;
  for (std::size_t open = code.text.find('['); open != std::string_view::npos; open = code.text.find('[', done)) {
    const std::size_t close = code.text.find_first_of("[]", open + 1);
    if (close == std::string_view::npos || code.text[close] == '[') {
      messages_.fail(code.origin(open), "syntax error: this '[' is never closed");
    }
    result.append(code.slice(done, open));
    result.append(std::to_string(index_value(code, open, close, j)), code.origin(open));
    done = close + 1;
  }
  result.append(code.slice(done));
  return result;
}

std::vector<Line> Lines::block(const Line& head) {
  std::vector<Line> lines;
  while (std::optional<Line> line = uncommented_line()) {
    if (line->code.text.starts_with('%')) return lines;
    lines.push_back(std::move(*line));
  }
  messages_.fail(head.code.origin(), "this block is never closed; end it with a line that holds only '%'");
}

void Lines::repeat(const std::vector<Line>& lines, const Range& range) {
  const long step = range.first <= range.last ? 1 : -1;
  for (long j = range.first; j != range.last + step && !lines.empty(); j += step) {
    for (const Line& line : lines) {
      Excerpt code = line.code;
      if (line.has_range) {
        code = line.code.slice(0, range.open);
        code.append(std::to_string(j), line.code.origin(range.open));
        code.append(line.code.slice(range.close + 1));
      }
      written_ += line.code.text.size();
      if (written_ > most_characters) {
        messages_.fail(code.origin(), text("written out, the arrays take over {} characters; shorten their ranges, or "
                                           "use the arrays of a .model file",
                                           most_characters));
      }
      pending_.push_back({with_indices(code, j), j == range.first ? line.comment : Excerpt(), line.has_range});
    }
  }
}

std::optional<Line> Lines::next() {
  while (pending_.empty()) {
    std::optional<Line> line = uncommented_line();
    if (!line) return std::nullopt;
    const Excerpt& code = line->code;
    const bool is_block = code.text.starts_with('%');
    if (const std::size_t at = find_integral(code.text); at != std::string_view::npos && !is_block) {
      messages_.refuse(code.origin(at), "a Volterra integral (int{...})");
    }
    const std::optional<Range> range = find_range(code);
    if (range) {
      line->has_range = true;
      repeat(is_block ? block(*line) : std::vector{*line}, *range);
    } else if (!is_block) {
      return Line{with_indices(code, std::nullopt), line->comment};
    }
  }
  Line line = std::move(pending_.front());
  pending_.pop_front();
  return line;
}

}  // namespace bifold::xppaut
