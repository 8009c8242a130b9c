#include "bifold/results/report/figure/lettering.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace bifold::figure {
namespace {

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xc0U) == 0x80; }

/// The bytes in the first character, or 0 if it is not one that XML allows in UTF-8.
std::size_t character_length(std::string_view words) {
  const auto lead = static_cast<unsigned char>(words[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || lead > 0xf4 || words.size() < length) return 0;
  char32_t code = lead & (0x7fU >> length);
  for (const char byte : words.substr(1, length - 1)) {
    if (!is_continuation(byte)) return 0;
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3fU);
  }
  const bool overlong = code < (length == 4 ? 0x10000U : length == 3 ? 0x800U : 0x80U);
  const bool excluded = (code >= 0xd800 && code < 0xe000) || code == 0xfffe || code == 0xffff || code > 0x10ffff;
  return overlong || excluded ? 0 : length;
}

/// In ems, for a character that begins with this byte.
double letter_width(char byte) {
  if (is_continuation(byte)) return 0;
  if (std::string_view("mwMW@%").find(byte) != std::string_view::npos) return 1;
  if (std::string_view(" fijlrtI.,:;'|!()[]-/").find(byte) != std::string_view::npos) return 0.37;
  const auto lead = static_cast<unsigned char>(byte);
  if (lead > 0xe2) return 1;
  return lead >= 0x80 || (byte >= 'A' && byte <= 'Z') ? 0.76 : 0.64;
}

/// The bytes that fit into the width: whole characters, and at least one.
std::size_t fitting(std::string_view words, double width) {
  std::size_t end = 0;
  for (double used = 0; end < words.size(); ++end) {
    used += font_size * letter_width(words[end]);
    if (used > width && end > 0 && !is_continuation(words[end])) break;
  }
  return end;
}

}  // namespace

std::string printable(std::string_view words) {
  std::string clean;
  while (!words.empty()) {
    const std::size_t length = character_length(words);
    const bool is_control = length == 1 && (words[0] < ' ' || words[0] == '\x7f');
    clean += length == 0 ? "\ufffd" : is_control ? " " : words.substr(0, length);
    words.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return clean;
}

double text_width(std::string_view words) {
  double ems = 0;
  for (const char byte : words) ems += letter_width(byte);
  return font_size * ems;
}

std::vector<std::string> wrap(std::string_view words, double width, std::size_t most) {
  const std::string clean = printable(words);
  std::vector<std::string> lines;
  for (std::string_view rest = clean; !rest.empty();) {
    std::size_t end = fitting(rest, width);
    if (end < rest.size() && lines.size() + 1 == most) {
      lines.push_back(std::string(rest.substr(0, fitting(rest, width - font_size))) + "…");
      break;
    }
    const std::size_t space = end < rest.size() ? rest.rfind(' ', end) : std::string_view::npos;
    if (space != std::string_view::npos) end = space;
    lines.emplace_back(rest.substr(0, end));
    rest.remove_prefix(end + (space == end ? 1 : 0));
  }
  return lines;
}

std::string superscript(int number) {
  constexpr std::array digits{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string raised;
  for (const char sign : std::to_string(number)) raised += sign == '-' ? "⁻" : digits.at(sign - '0');
  return raised;
}

std::string with_greek(std::string_view name) {
  static constexpr std::pair<std::string_view, std::string_view> letters[] = {
      {"alpha", "α"},  {"beta", "β"},  {"gamma", "γ"}, {"delta", "δ"},  {"epsilon", "ε"}, {"zeta", "ζ"},
      {"eta", "η"},    {"theta", "θ"}, {"kappa", "κ"}, {"lambda", "λ"}, {"mu", "μ"},      {"nu", "ν"},
      {"xi", "ξ"},     {"pi", "π"},    {"rho", "ρ"},   {"sigma", "σ"},  {"tau", "τ"},     {"phi", "φ"},
      {"chi", "χ"},    {"psi", "ψ"},   {"omega", "ω"}, {"Gamma", "Γ"},  {"Delta", "Δ"},   {"Theta", "Θ"},
      {"Lambda", "Λ"}, {"Pi", "Π"},    {"Sigma", "Σ"}, {"Phi", "Φ"},    {"Psi", "Ψ"},     {"Omega", "Ω"}};
  const std::string_view stem = name.substr(0, name.find_first_of("0123456789_["));
  for (const auto& [spelled, letter] : letters) {
    if (stem == spelled) return std::string(letter).append(name.substr(stem.size()));
  }
  return std::string(name);
}

}  // namespace bifold::figure
