#include "bifold/core/support/csv.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace bifold {
namespace {

std::string without_padding(std::string_view cell) {
  for (std::size_t before = 0; before != cell.size();) {
    before = cell.size();
    for (const std::string_view blank : {" ", "\t", "\u00a0", "\u200b", "\ufeff", "\x1a"}) {
      if (cell.starts_with(blank)) cell.remove_prefix(blank.size());
      if (cell.ends_with(blank)) cell.remove_suffix(blank.size());
    }
  }
  return std::string(cell);
}

/// "5e-1" for what is pasted from a paper as "5 × 10⁻¹" or "5e−1".
std::string in_ascii(std::string cell) {
  const auto replace = [&](std::string_view from, std::string_view to) {
    const std::size_t at = cell.find(from);
    if (at != std::string::npos) cell.replace(at, from.size(), to);
    return at != std::string::npos;
  };
  // A raised digit is an exponent only after "× 10".
  for (const std::string_view times : {"×10", "× 10", "·10", "· 10"}) {
    const std::size_t at = cell.find(times);
    if (at == std::string::npos) continue;
    const std::string_view power = std::string_view(cell).substr(at + times.size());
    if (power.empty() || (power[0] >= '0' && power[0] <= '9')) break;
    cell = without_padding(cell.substr(0, at)) + 'e' + std::string(power.substr(power.starts_with('^') ? 1 : 0));
    for (char digit = '0'; const std::string_view raised : {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"}) {
      for (int place = 0; place < 3; ++place) replace(raised, {&digit, 1});
      ++digit;
    }
    replace("⁻", "-");
  }
  for (const std::string_view minus : {"−", "−", "–", "–"}) replace(minus, "-");  // Of the number and of its exponent.
  return cell;
}

}  // namespace

std::optional<double> number_in(std::string cell) {
  if (std::ranges::any_of(cell, [](unsigned char byte) { return byte >= 0x80; })) cell = in_ascii(std::move(cell));
  if (cell.starts_with('+') && !cell.starts_with("+-")) cell.erase(0, 1);
  std::ranges::replace(cell, ',', '.');
  double value = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  const bool is_number = error == std::errc() && end == cell.data() + cell.size() && std::isfinite(value);
  return is_number ? std::optional(value) : std::nullopt;
}

bool may_group_thousands(std::string_view cell) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t mark = cell.find_first_of(",.");
  return mark >= 1 && mark <= 3 && cell.size() == mark + 4 && cell[0] != '0' &&
         cell.find_first_of("eE") == std::string_view::npos;
}

bool CsvRows::next() {
  while (!rest.empty()) {
    line = next_line;
    cells.clear();
    while (read_cell()) {
    }
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    if (!cells.empty()) return true;
  }
  return false;
}

bool CsvRows::read_cell() {
  std::string cell;
  bool is_quoted = false, has_more = false;
  while (!rest.empty()) {
    const char letter = rest.front();
    rest.remove_prefix(1);
    if (letter == '\n') ++next_line;
    if (letter == '"' && is_quoted && rest.starts_with('"')) {
      cell += letter;
      rest.remove_prefix(1);
    } else if (letter == '"' && (is_quoted || without_padding(cell).empty())) {
      is_quoted = !is_quoted;
    } else if (!is_quoted && (letter == separator || letter == '\n')) {
      has_more = letter == separator;
      break;
    } else {
      cell += letter;
    }
  }
  cells.push_back(without_padding(cell));
  return has_more;
}

}  // namespace bifold
