#include "bifold/model/readers/source.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t largest_file_megabytes = 64;
constexpr std::size_t shown_either_side = 100;
constexpr char32_t replacement = 0xFFFD;

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }
bool is_surrogate(char32_t code) { return code >= 0xD800 && code < 0xE000; }

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u32string_view from_0x80 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  return byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

void append_utf8(std::string& bytes, char32_t code) {
  if (code < 0x80) return bytes.push_back(static_cast<char>(code));
  const unsigned rest = code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3);
  bytes.push_back(static_cast<char>(0xFF80U >> rest | code >> (6 * rest)));
  for (unsigned k = rest; k-- > 0;) bytes.push_back(static_cast<char>(0x80U | (code >> (6 * k) & 0x3FU)));
}

struct Encoding {
  std::size_t width = 1;  ///< Of a code unit, in bytes.
  bool big_endian = false;
};

Encoding encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  // Without a mark, UTF-16 shows as a zero in most of the even bytes or most of the odd ones.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (4 * std::max(zeros[0], zeros[1]) > bytes.size()) return {2, zeros[0] > zeros[1]};
  return {};
}

Character wide_character_at(std::string_view bytes, std::size_t position, Encoding encoding) {
  const auto unit = [&](std::size_t at) {
    if (at + encoding.width > bytes.size()) return replacement;
    char32_t code = 0;
    for (std::size_t k = 0; k < encoding.width; ++k) {
      code = code << 8U | static_cast<unsigned char>(bytes[at + (encoding.big_endian ? k : encoding.width - 1 - k)]);
    }
    return code;
  };
  const char32_t first = unit(position);
  if (!is_surrogate(first)) return {first > 0x10FFFF ? replacement : first, encoding.width};
  const char32_t second = unit(position + encoding.width);
  if (first >= 0xDC00 || second < 0xDC00 || second >= 0xE000) return {replacement, encoding.width};
  return {0x10000 + ((first - 0xD800) << 10U) + (second - 0xDC00), 2 * encoding.width};
}

}  // namespace

Character character_at(std::string_view bytes, std::size_t position) {
  if (position >= bytes.size()) return {};
  const auto lead = static_cast<unsigned char>(bytes[position]);
  if (lead < 0x80) return {lead, 1};
  const Character single{from_windows_1252(lead), 1};
  const auto count = static_cast<std::size_t>(std::countl_one(lead));
  if (count < 2 || count > 4 || position + count > bytes.size()) return single;
  char32_t code = lead & (0x7FU >> count);
  for (const char byte : bytes.substr(position + 1, count - 1)) {
    if (!is_continuation(byte)) return single;
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<char32_t, 3> smallest{0x80, 0x800, 0x10000};
  return code < smallest[count - 2] || code > 0x10FFFF || is_surrogate(code) ? single : Character{code, count};
}

std::string decode_text(std::string_view bytes, const std::string& path) {
  const Encoding encoding = encoding_of(bytes);
  std::string decoded;
  decoded.reserve(bytes.size());
  char32_t previous = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    const auto [code, width] = encoding.width == 1 ? character_at(bytes, at) : wide_character_at(bytes, at, encoding);
    at += width;
    if (code == 0) throw InputError(text("{}: this is not a text file; save it as plain text", path));
    if (code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029) {
      decoded.push_back('\n');
    } else if (code != 0xFEFF && (code != '\n' || previous != '\r')) {
      append_utf8(decoded, code);
    }
    previous = code;
  }
  if (decoded.ends_with('\x1A')) decoded.pop_back();  // The end-of-file mark of DOS.
  return decoded;
}

std::string load_text(const std::string& path) {
  const auto refuse = [&] { return InputError(text("{}: cannot read the file: {}", path, std::strerror(errno))); };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), &std::fclose);
  if (!file) throw refuse();
  std::string bytes;
  std::array<char, 8192> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > largest_file_megabytes << 20U) {
      throw InputError(text("{}: the file is larger than {} MB, the most that is read", path, largest_file_megabytes));
    }
  }
  if (std::ferror(file.get()) != 0) throw refuse();
  return decode_text(bytes, path);
}

std::size_t Source::line(std::size_t position) const {
  return 1 + std::ranges::count(std::string_view(text).substr(0, position), '\n');
}

std::string Source::describe(std::size_t position, std::string_view cause) const {
  position = std::min(position, text.size());
  const std::size_t begin = position == 0 ? 0 : text.rfind('\n', position - 1) + 1;
  const std::size_t end = std::min(text.find('\n', position), text.size());
  const auto column =
      1 + std::count_if(text.data() + begin, text.data() + position, [](char byte) { return !is_continuation(byte); });

  std::size_t at = position - std::min(position - begin, shown_either_side);
  while (at < position && is_continuation(text[at])) ++at;
  std::string shown = at > begin ? "..." : "";
  std::string caret(shown.size(), ' ');
  while (at < std::min(end, position + shown_either_side)) {
    const auto [code, width] = character_at(text, at);
    const bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    append_utf8(shown, is_control ? ' ' : code);
    if (at < position) caret += ' ';
    at += width;
  }
  if (at < end) shown += "...";
  const std::string where = numbered ? bifold::text("{}:{}:{}", path, line(position), column) : path;
  return bifold::text("{}: {}\n  {}\n  {}^", where, cause, shown, caret);
}

void Source::fail(std::size_t position, std::string_view cause) const { throw InputError(describe(position, cause)); }

}  // namespace bifold
